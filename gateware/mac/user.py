"""A user's own data in the packet multiplex."""

from amaranth import Module, Signal
from amaranth.lib import stream
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..dsp.ram import ram
from ..ports import Component
from .links import DUMMY, PACKET_BYTES, PACKETS
from .multicycle import multicycle_source

__all__ = ["UserPackets"]

#: From a step to the next bit.
_PIPELINE = Pipeline(queue=ram, bit=register)


class UserPackets(Component):
    """Makes a packet of every 91 bytes. The first of them is the packet type.

    A packet is offered only when all of it is in the FIFO, so bytes may come at any pace.

    Parameters
    ----------
    address: of the packets, from 0 to 1022.

    Members
    -------
    data: a stream of bytes, which waits while the multiplex is full.
    subframe: 0 or 1.
    packets: for `PacketFramer`.
    """

    data: In(stream.Signature(8))
    subframe: In(1)
    packets: Out(PACKETS)

    def __init__(self, address: int) -> None:
        if address not in range(DUMMY):
            raise ValueError(f"a packet address is 0 to {DUMMY - 1}, not {address}")
        self._address = address
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.queue = queue = SyncFIFOBuffered(width=8, depth=256)
        m.d.comb += [queue.w_en.eq(self.data.valid), queue.w_data.eq(self.data.payload)]
        m.d.comb += self.data.ready.eq(queue.w_rdy)

        sent, sends = Signal(range(8 * PACKET_BYTES)), Signal()
        bit_index = sent[:3]
        advance = multicycle_source(m, self.packets, sends, _PIPELINE.latency)
        whole = register(m, queue.r_level >= PACKET_BYTES)
        last = register(m, sent == 8 * PACKET_BYTES - 1)
        with m.If(advance):
            m.d.sync += [sent.eq(sent + sends), sends.eq(sends | whole)]
            with m.If(last):
                m.d.sync += [sent.eq(0), sends.eq(0)]
        m.d.sync += self.packets.payload.bit.eq(queue.r_data.bit_select(bit_index, 1))
        m.d.comb += [
            queue.r_en.eq(advance & bit_index.all()),
            self.packets.payload.address.eq(self._address),
            self.packets.payload.subframe.eq(self.subframe),
        ]
        return m
