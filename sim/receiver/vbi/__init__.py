"""Reads the vertical blanking interval (VBI): test lines, teletext, WSS, time code and captions."""

from .reception import VbiReception as VbiReception
from .reception import receive_vbi as receive_vbi
from .teletext import teletext_section as teletext_section
