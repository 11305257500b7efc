"""Teletext packets as data in MAC's VBI lines."""

from amaranth import Const, Module, Mux, Signal
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..ports import Component

_PREAMBLE = Const(0x27_55_55, 24)  # clock run-in and framing code
_PREAMBLE_BYTES = len(_PREAMBLE) // 8
_BYTES = _PREAMBLE_BYTES + 42
TELETEXT_BITS = 8 * _BYTES


class TeletextLine(Component):
    """Sends the 360 bits of a teletext line: the preamble and one packet.

    Members
    -------
    data: 42 bytes for each packet.
    start: a strobe that begins a line. The line stays empty unless a byte is then on offer.
    send: a strobe that asks for the next bit. At most one in four clocks.
    bit: `latency` clocks after a `send`, and otherwise 0.
    """

    data: In(stream.Signature(8))
    start: In(1)
    send: In(1)
    bit: Out(1)

    latency = register.latency

    def elaborate(self, platform: object) -> Module:
        m = Module()
        position, busy = Signal(range(TELETEXT_BITS)), Signal()
        bit_index, byte_index = position[:3], position[3:]
        byte, in_packet = Signal(8, reset_less=True), Signal()
        byte_end = register(m, bit_index.all())
        last = register(m, byte_index == _BYTES - 1)
        loads = register(m, (in_packet | (byte_index == _PREAMBLE_BYTES - 1)) & ~last)
        bit = register(m, Mux(in_packet, byte[0], _PREAMBLE.bit_select(position[:5], 1)))

        m.d.sync += self.bit.eq(self.send & busy & bit)
        with m.If(self.start):
            m.d.sync += [position.eq(0), in_packet.eq(0), busy.eq(self.data.valid)]
        with m.Elif(self.send & busy):
            m.d.sync += [position.eq(position + 1), byte.eq(byte >> 1), busy.eq(~(byte_end & last))]
            with m.If(byte_end & loads):
                m.d.comb += self.data.ready.eq(1)
                m.d.sync += [byte.eq(self.data.payload), in_packet.eq(1)]
        return m
