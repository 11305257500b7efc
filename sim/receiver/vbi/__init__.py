"""Reads the field-blanking interval: test lines, teletext, WSS, time code and captions."""

from .interval import Interval as Interval
from .interval import read_interval as read_interval
from .teletext import teletext_section as teletext_section
