"""What the field-blanking lines carry: test lines, teletext, WSS, time code and captions."""

from .allocation import Service, allocate
from .caption_text import DEFAULT_CAPTION, caption_memory
from .interval import PAGE_BYTES, BlankingInterval
from .settings import VbiSettings
from .teletext.builtin import BUILT_IN_PAGES
from .teletext.page import Page
from .teletext.program import page_memory

__all__ = [
    "BUILT_IN_PAGES",
    "DEFAULT_CAPTION",
    "PAGE_BYTES",
    "BlankingInterval",
    "Page",
    "Service",
    "VbiSettings",
    "allocate",
    "caption_memory",
    "page_memory",
]
