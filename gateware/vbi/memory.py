"""The memory of teletext pages and caption text. No raster has both, so they share its ports."""

from collections.abc import Sequence

from amaranth import Module, Mux
from amaranth.lib.wiring import In

from ..dsp.ram import ram
from ..interfaces import memory_write
from ..ports import Component
from .caption_text import CAPTION_BYTES, caption_memory
from .links import memory_read
from .teletext.bytecode import page_memory
from .teletext.page import Page


class VbiMemory(Component):
    """One RAM with `teletext_bytes` of pages, followed by the caption's `CAPTION_BYTES`.

    Each port's addresses count from the start of its own part.

    Parameters
    ----------
    pages, caption: the contents at power-on.
    teletext_bytes: the room for pages.

    Members
    -------
    reading_captions: `caption_read` is served while this is high, and `page_read` while it is low.
    page_read, caption_read: the read ports.
    page_write, caption_write: the write ports. Use one at a time.
    """

    reading_captions: In(1)
    page_read: In
    caption_read: In(memory_read(CAPTION_BYTES))
    page_write: In
    caption_write: In(memory_write(CAPTION_BYTES))

    def __init__(self, pages: Sequence[Page], caption: str, teletext_bytes: int) -> None:
        self._teletext_bytes = teletext_bytes
        bytecode = page_memory(pages, teletext_bytes).ljust(teletext_bytes, b"\0")
        self._contents = bytecode + caption_memory(caption)
        super().__init__(
            page_read=memory_read(teletext_bytes), page_write=memory_write(teletext_bytes)
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        caption_at, page, caption = self._teletext_bytes, self.page_write, self.caption_write
        read, write = ram(m, "memory", 8, caption_at + CAPTION_BYTES, self._contents)
        caption_address = caption_at + self.caption_read.addr
        m.d.comb += [
            read.addr.eq(Mux(self.reading_captions, caption_address, self.page_read.addr)),
            self.page_read.data.eq(read.data),
            self.caption_read.data.eq(read.data),
            write.en.eq(page.en | caption.en),
            write.addr.eq(Mux(caption.en, caption_at + caption.addr, page.addr)),
            write.data.eq(Mux(caption.en, caption.data, page.data)),
        ]
        return m
