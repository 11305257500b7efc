"""A reader of the page and caption memory, joined to that memory."""

from amaranth import Module
from amaranth.lib import wiring
from monoscope.gateware.vbi.captions import Captions
from monoscope.gateware.vbi.store import Store
from monoscope.gateware.vbi.teletext.builtin import BUILT_IN_PAGES


class WithStore(wiring.Component):
    """Has the reader's other members, and the store's write ports."""

    def __init__(self, reader, caption="", teletext_bytes=1024):
        self._parts = reader, Store(BUILT_IN_PAGES, caption, teletext_bytes)
        inner = {"address", "data", "captions", "page_address", "caption_address"}
        owners = {
            name: part
            for part in self._parts
            for name in part.signature.members
            if name not in inner
        }
        super().__init__({name: part.signature.members[name] for name, part in owners.items()})
        vars(self).update({name: getattr(part, name) for name, part in owners.items()})

    def elaborate(self, platform):
        m = Module()
        m.submodules.reader, m.submodules.store = reader, store = self._parts
        m.d.comb += [
            store.captions.eq(isinstance(reader, Captions)),
            store.page_address.eq(reader.address),
            store.caption_address.eq(reader.address),
            reader.data.eq(store.data),
        ]
        return m
