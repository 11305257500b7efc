"""Sends teletext packets either to the VBI or to the MAC encoder."""

from amaranth import Module
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ...ports import Component
from ..links import TELETEXT_PACKETS


class PacketRouter(Component):
    """Shares one stream of packets between two takers, combinationally.

    Members
    -------
    i: the packets.
    mac: the standard is MAC.
    vbi_packets: always offers them. In MAC no line is allocated, so none is taken here.
    mac_packets: offers their bytes while `mac` is high.
    """

    i: In(TELETEXT_PACKETS)
    mac: In(1)
    vbi_packets: Out(TELETEXT_PACKETS)
    mac_packets: Out(stream.Signature(8))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.comb += [
            self.i.ready.eq(self.vbi_packets.ready | self.mac_packets.ready & self.mac),
            self.vbi_packets.valid.eq(self.i.valid),
            self.vbi_packets.payload.eq(self.i.payload),
            self.mac_packets.valid.eq(self.i.valid & self.mac),
            self.mac_packets.payload.eq(self.i.payload.byte),
        ]
        return m
