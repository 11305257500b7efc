"""The packet multiplex: packets in, the bits of the data bursts out."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ram import ram
from .codes import GOLAY, protect

__all__ = ["PacketFramer"]

#: One bit of a packet's 91 bytes, which go least significant bit first. `address` and `subframe`
#: (0 or 1) count only with the first bit. Address 1023 belongs to dummy packets.
PACKET_BIT = data.StructLayout({"bit": 1, "address": 10, "subframe": 1})
PACKET_BYTES = 91
DUMMY = 1023

_PACKETS = 82
_BITS = 751
_HEADER, _CHECKED_HEADER = 12, 23
_COLUMNS = 94  # a packet is written by rows of this length and sent by columns of 8


class PacketFramer(wiring.Component):
    """Fills each frame of one or two subframes with 82 interleaved packets of 751 bits.

    For each slot it takes a packet from the first source that offers one for that subframe, or
    else makes a dummy packet. It adds the address, that address's continuity index and their Golay
    check bits. Other sources wait, so nothing is dropped.

    A packet is taken while the one before it is sent. Once its first bit is taken, a source must
    give the rest within `750 / subframes` of that subframe's `send` strobes. A packet offered
    within 64 clocks of the end of another is in time for the next choice.

    Members
    -------
    packets: a stream of `PACKET_BIT` for each source, the most urgent first. A stream gives at
        most one bit in two clocks.
    frame: a strobe before the first bit of each frame.
    send: a strobe for each subframe, asking for its next bit. At most one in two clocks.
    bit: `latency` clocks after a `send`; 0 at other times and after a frame's last packet.
    """

    packets: Any
    frame: Signal
    send: Signal
    bit: Signal

    latency = 2

    def __init__(self, sources: int = 1, subframes: int = 1) -> None:
        if sources < 1 or subframes not in (1, 2):
            raise ValueError("a packet framer has at least one source, and one or two subframes")
        super().__init__(
            {
                "packets": In(stream.Signature(PACKET_BIT)).array(sources),
                "frame": In(1),
                "send": In(subframes),
                "bit": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = len(self.send)
        # Each subframe sends from one bank while its other is filled.
        read, write = ram(m, "buffer", 1, 2048 * count)
        banks, free = Signal(count), Signal(count, init=2**count - 1)
        self._fill(m, write, banks, free)

        sending = Signal(count)
        for subframe, send in enumerate(self.send):
            place, sent = Signal(10), Signal(range(_PACKETS))
            last_bit = register(m, place == _BITS - 1)
            last_packet = register(m, sent == _PACKETS - 1)
            with m.If(send):
                m.d.sync += place.eq(Mux(last_bit, 0, place + 1))
            with m.If(send & last_bit):
                m.d.sync += sent.eq(sent + 1)
                with m.If(last_packet):
                    m.d.sync += sending[subframe].eq(0)
            with m.If(self.frame):
                m.d.sync += [place.eq(0), sent.eq(0), sending[subframe].eq(1)]
            with m.If(self.frame | send & last_bit & ~last_packet & sending[subframe]):
                m.d.sync += [banks[subframe].eq(~banks[subframe]), free[subframe].eq(1)]
            with m.If(send | (subframe == 0)):
                m.d.comb += read.addr.eq(Cat(place, banks[subframe], subframe))
        m.d.sync += self.bit.eq(read.data & register(m, (self.send & sending).any()))
        return m

    def _fill(self, m: Module, write: Any, banks: Signal, free: Signal) -> None:
        """Write one packet into each bank as it comes `free`."""
        subframe = Signal(range(len(free)))
        chosen = Signal(len(self.packets))  # one-hot, or 0 for a dummy packet
        header = Signal(_HEADER, reset_less=True)
        row, column = Signal(3), Signal(7)

        index, counted = ram(m, "continuity", 2, 1024 * len(free))
        m.d.comb += [port.addr.eq(Cat(header[:10], subframe)) for port in (index, counted)]
        m.d.comb += counted.data.eq(index.data + 1)

        step, in_check, in_body = Signal(), Signal(), Signal()
        offered = (Cat(each.valid for each in self.packets) & chosen).any()
        given = (Cat(each.payload.bit for each in self.packets) & chosen).any()
        for each, selected in zip(self.packets, chosen, strict=True):
            m.d.comb += each.ready.eq(step & in_body & selected)
        head = protect(m, GOLAY, header[0], in_check, step & ~in_body)
        m.d.comb += [
            write.addr.eq(Cat(row, column, ~banks.bit_select(subframe, 1), subframe)),
            write.data.eq(Mux(in_body, given, head)),
            write.en.eq(step),
        ]

        def reached(bit: int) -> Value:
            return register(m, column == bit % _COLUMNS - 1, "reached")

        row_end = register(m, column == _COLUMNS - 1)
        done = register(m, (column == (_BITS - 1) % _COLUMNS) & row.all())
        header_end, check_end = reached(_HEADER), reached(_CHECKED_HEADER)
        with m.If(step):
            m.d.sync += [header.eq(header >> 1), column.eq(Mux(row_end, 0, column + 1))]
            m.d.sync += [row.eq(row + row_end), in_check.eq(in_check | header_end)]
            m.d.sync += in_body.eq(in_body | check_end)

        with m.FSM():
            with m.State("wait"):
                m.d.sync += [row.eq(0), column.eq(0), in_check.eq(0), in_body.eq(0)]
                m.d.sync += subframe.eq(subframe + 1)
                with m.If(free.bit_select(subframe, 1)):
                    m.d.sync += [subframe.eq(subframe), free.bit_select(subframe, 1).eq(0)]
                    m.next = "choose"
            with m.State("choose"):
                m.d.sync += chosen.eq(0)
                for number, each in reversed(list(enumerate(self.packets))):
                    here = (each.payload.subframe == subframe) | (len(free) == 1)
                    with m.If(each.valid & here):
                        m.d.sync += chosen.eq(1 << number)
                m.next = "address"
            with m.State("address"):
                m.d.sync += header[:10].eq(DUMMY)
                for each, selected in zip(self.packets, chosen, strict=True):
                    with m.If(selected):
                        m.d.sync += header[:10].eq(each.payload.address)
                m.next = "look up"
            with m.State("look up"):
                m.next = "count"
            with m.State("count"):
                m.d.comb += counted.en.eq(1)
                m.d.sync += header[10:].eq(index.data)
                m.next = "write"
            with m.State("write"):
                m.d.sync += step.eq(~step & (offered | ~in_body | ~chosen.any()))
                with m.If(step & done):
                    m.d.sync += column.eq(0)
                    m.next = "pause"
            with m.State("pause"):
                m.d.sync += column.eq(column + 1)
                with m.If(column[6]):
                    m.next = "wait"


def paced(m: Module, packets: Any, sends: Value, settling: int) -> Signal:
    """Drive `packets.valid` for a source that works in slow steps, and give its step strobe.

    After each strobe, `sends` and the payload have `settling` clocks to follow the source's state.
    A step that `sends` then waits for its bit to be taken.
    """
    advance, age = Signal(), Signal(settling)
    settled = age[-1] & ~advance
    taken = packets.valid & packets.ready
    m.d.sync += [
        age.eq(Mux(advance, 0, Cat(1, age))),
        packets.valid.eq(settled & sends & ~taken),
        advance.eq(taken | settled & ~sends),
    ]
    return advance
