"""The packet multiplex: packets in, the bits of the data bursts out."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import reached
from ..dsp.pipeline import Pipeline
from ..dsp.ram import ram
from ..ports import Component
from .codes import GOLAY, protect
from .links import DUMMY, PACKET_BIT, PACKETS

__all__ = ["PacketFramer"]

_PACKETS_A_FRAME = 82
_BITS = 751
_ADDRESS_BITS = PACKET_BIT["address"].width
#: The header is the address and a 2-bit continuity index, and then their Golay check bits.
_HEADER = _ADDRESS_BITS + 2
_CHECKED_HEADER = _HEADER + GOLAY.crc_width
#: The interleaver: a packet is written by rows, and sent by columns.
_ROWS, _COLUMNS = 8, 94
#: The clocks after a packet in which its source can offer another, before the next is chosen.
_PAUSE = 64


class PacketFramer(Component):
    """Fills each frame of one or two subframes with 82 interleaved packets of 751 bits.

    For each slot it takes a packet from the first source that offers one for that subframe, or
    else makes a dummy packet. It adds the address, that address's continuity index and their Golay
    check bits. Other sources wait, so nothing is dropped.

    A packet is taken while the one before it is sent. Once its first bit is taken, a source must
    give the rest within `750 / subframes` of that subframe's `send` strobes. A packet offered
    within 64 clocks of the end of another is in time for the next slot.

    Parameters
    ----------
    sources: the number of packet streams.
    subframes: 1 for D2-MAC, or 2 for D-MAC.

    Members
    -------
    packets: a stream for each source, in order of priority, taken at one bit in two clocks at most.
        The payload's `bit` runs through a packet's 91 bytes, least significant bit first. Its
        `address` and `subframe` count only with the first bit.
    frame: a strobe before the first bit of each frame.
    send: a strobe for each subframe, asking for its next bit. At most one in two clocks.
    bit: `latency` clocks after a `send`; 0 at other times and after a frame's last packet.
    """

    packets: In
    frame: In(1)
    send: In
    bit: Out(1)

    latency = Pipeline(buffer=ram, output=register).latency

    def __init__(self, sources: int = 1, subframes: int = 1) -> None:
        if sources < 1 or subframes not in (1, 2):
            raise ValueError("a packet framer has at least one source, and one or two subframes")
        super().__init__(packets=In(PACKETS).array(sources), send=subframes)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = len(self.send)
        # Each subframe is double-buffered: it sends from one bank while the other is filled.
        read, write = ram(m, "buffer", 1, 2 * 2 ** _BITS.bit_length() * count)
        banks, free = Signal(count), Signal(count, init=2**count - 1)
        self._fill(m, write, banks, free)

        sending = Signal(count)
        for subframe, send in enumerate(self.send):
            position, sent = Signal(range(_BITS)), Signal(range(_PACKETS_A_FRAME))
            last_bit = register(m, position == _BITS - 1)
            last_packet = register(m, sent == _PACKETS_A_FRAME - 1)
            with m.If(send):
                m.d.sync += position.eq(Mux(last_bit, 0, position + 1))
            with m.If(send & last_bit):
                m.d.sync += sent.eq(sent + 1)
                with m.If(last_packet):
                    m.d.sync += sending[subframe].eq(0)
            with m.If(self.frame):
                m.d.sync += [position.eq(0), sent.eq(0), sending[subframe].eq(1)]
            with m.If(self.frame | send & last_bit & ~last_packet & sending[subframe]):
                m.d.sync += [banks[subframe].eq(~banks[subframe]), free[subframe].eq(1)]
            with m.If(send | (subframe == 0)):
                m.d.comb += read.addr.eq(Cat(position, banks[subframe], subframe))
        m.d.sync += self.bit.eq(read.data & register(m, (self.send & sending).any()))
        return m

    def _fill(self, m: Module, write: Any, banks: Signal, free: Signal) -> None:
        """Write one packet into each bank as it becomes `free`."""
        subframe = Signal(range(len(free)))
        chosen = Signal(len(self.packets))  # one-hot, or 0 for a dummy packet
        header = Signal(_HEADER, reset_less=True)
        row, column = Signal(range(_ROWS)), Signal(range(_COLUMNS))

        address, continuity = header[:_ADDRESS_BITS], header[_ADDRESS_BITS:]
        index, next_index = ram(m, "continuity", len(continuity), 2**_ADDRESS_BITS * len(free))
        m.d.comb += [port.addr.eq(Cat(address, subframe)) for port in (index, next_index)]
        m.d.comb += next_index.data.eq(index.data + 1)

        step, in_check, in_body = Signal(), Signal(), Signal()
        offered = (Cat(source.valid for source in self.packets) & chosen).any()
        body_bit = (Cat(source.payload.bit for source in self.packets) & chosen).any()
        for source, selected in zip(self.packets, chosen, strict=True):
            m.d.comb += source.ready.eq(step & in_body & selected)
        header_bit = protect(m, GOLAY, header[0], in_check, step & ~in_body)
        m.d.comb += [
            write.addr.eq(Cat(row, column, ~banks.bit_select(subframe, 1), subframe)),
            write.data.eq(Mux(in_body, body_bit, header_bit)),
            write.en.eq(step),
        ]

        def last_of(bits: int) -> Value:
            """The last of a packet's first `bits`, which lie in its first row, is next."""
            return register(m, column == bits - 1, "last_of")

        row_end = register(m, column == _COLUMNS - 1)
        done = register(m, (column == (_BITS - 1) % _COLUMNS) & row.all())
        header_end, check_end = last_of(_HEADER), last_of(_CHECKED_HEADER)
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
                for number, source in reversed(list(enumerate(self.packets))):
                    here = (source.payload.subframe == subframe) | (len(free) == 1)
                    with m.If(source.valid & here):
                        m.d.sync += chosen.eq(1 << number)
                m.next = "address"
            with m.State("address"):
                m.d.sync += address.eq(DUMMY)
                for source, selected in zip(self.packets, chosen, strict=True):
                    with m.If(selected):
                        m.d.sync += address.eq(source.payload.address)
                m.next = "look up"
            with m.State("look up"):
                m.next = "count"
            with m.State("count"):
                m.d.comb += next_index.en.eq(1)
                m.d.sync += continuity.eq(index.data)
                m.next = "write"
            with m.State("write"):
                m.d.sync += step.eq(~step & (offered | ~in_body | ~chosen.any()))
                with m.If(step & done):
                    m.d.sync += column.eq(0)
                    m.next = "pause"
            with m.State("pause"):
                m.d.sync += column.eq(column + 1)
                with m.If(reached(column, _PAUSE)):
                    m.next = "wait"
