"""What the field-blanking lines carry: test lines, teletext, WSS, time code and captions."""

from .allocation import allocate
from .caption_text import caption_memory
from .interval import BlankingInterval
from .teletext.program import page_memory

__all__ = ["BlankingInterval", "allocate", "caption_memory", "page_memory"]
