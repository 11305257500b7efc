"""A reader of the page and caption memory, joined to that memory."""

from amaranth import Module
from amaranth.lib import wiring
from monoscope.gateware.ports import Passthrough
from monoscope.gateware.vbi.captions import CaptionEncoder
from monoscope.gateware.vbi.memory import VbiMemory
from monoscope.gateware.vbi.teletext.builtin import BUILT_IN_PAGES


class WithMemory(wiring.Component):
    """Has the reader's other members, and the memory's write ports."""

    def __init__(self, reader, caption="", teletext_bytes=1024):
        memory = VbiMemory(BUILT_IN_PAGES, caption, teletext_bytes)
        self._parts = reader, memory
        owners = {name: reader for name in reader.signature.members if name != "memory"}
        self._ports = Passthrough(owners | {"page_write": memory, "caption_write": memory})
        super().__init__(self._ports.members)

    def elaborate(self, platform):
        m = Module()
        m.submodules.reader, m.submodules.memory = reader, memory = self._parts
        self._ports.connect(m, self)
        captions = isinstance(reader, CaptionEncoder)
        m.d.comb += memory.reading_captions.eq(captions)
        wiring.connect(m, reader.memory, memory.caption_read if captions else memory.page_read)
        return m
