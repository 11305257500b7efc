"""The vertical blanking interval (VBI): test lines, teletext, WSS, time code and captions."""

from .allocation import allocate
from .caption_text import caption_memory
from .interval import BlankingInterval
from .teletext.bytecode import page_memory

__all__ = ["BlankingInterval", "allocate", "caption_memory", "page_memory"]
