"""The memory of teletext pages and caption text. No raster has both, so they share its ports."""

from collections.abc import Sequence

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import WritePort
from amaranth.lib.wiring import In, Out

from ..dsp.ram import ram
from ..interfaces import memory_write
from .caption_text import CAPTION_BYTES, caption_memory
from .teletext.page import Page
from .teletext.program import page_memory


class Store(wiring.Component):
    """`teletext_bytes` of pages, followed by the caption's `CAPTION_BYTES`.

    Members
    -------
    data: one clock later, the byte at `caption_address` if `captions`, else at `page_address`.
    page_write, caption_write: each counts from its own part's start. Use one at a time.
    """

    captions: Signal
    page_address: Signal
    caption_address: Signal
    data: Signal
    page_write: WritePort
    caption_write: WritePort

    def __init__(self, pages: Sequence[Page], caption: str, teletext_bytes: int) -> None:
        self._teletext_bytes = teletext_bytes
        program = page_memory(pages, teletext_bytes).ljust(teletext_bytes, b"\0")
        self._contents = program + caption_memory(caption)
        super().__init__(
            {
                "captions": In(1),
                "page_address": In(range(teletext_bytes)),
                "caption_address": In(range(CAPTION_BYTES)),
                "data": Out(8),
                "page_write": In(memory_write(teletext_bytes)),
                "caption_write": In(memory_write(CAPTION_BYTES)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        after, page, caption = self._teletext_bytes, self.page_write, self.caption_write
        read, write = ram(m, "memory", 8, after + CAPTION_BYTES, self._contents)
        m.d.comb += [
            read.addr.eq(Mux(self.captions, after + self.caption_address, self.page_address)),
            self.data.eq(read.data),
            write.en.eq(page.en | caption.en),
            write.addr.eq(Mux(caption.en, after + caption.addr, page.addr)),
            write.data.eq(Mux(caption.en, caption.data, page.data)),
        ]
        return m
