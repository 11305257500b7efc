"""Puts a teletext packet on a line (EN 300 706, sections 5 and 6)."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ...ports import Component
from ...timing.rasters import LINES_625
from ..events import Event, Scaling
from ..links import SERIAL, TELETEXT_PACKETS
from ..waveforms import ENTRY, TELETEXT_SWING, TELETEXT_ZERO, WINDOW, Waveform

_RATE = float(444 * LINES_625.line_rate)
_VOLTS_A_STEP = 0.66 * 0.7 / TELETEXT_SWING  # of the waveform table; a 1 is 66 % of white
_RUN_IN, _FRAMING_CODE = 0x55, 0x27

#: The timing reference: the middle of the 13th bit, 12 periods after that of the first.
_REFERENCE_TIME, _REFERENCE_BIT = 12e-6, 12
#: Bit periods from the start of the waveform to the middle of the first bit. The shaper takes that
#: bit at the end of one period, and then it moves to the middle of the window.
_LEAD = 1 + WINDOW // 2

EVENTS = [
    Event(
        _REFERENCE_TIME - (_REFERENCE_BIT + _LEAD) / _RATE,
        Waveform.TELETEXT,
        _RATE,
        Scaling(-TELETEXT_ZERO * _VOLTS_A_STEP, ENTRY.one * _VOLTS_A_STEP),
    )
]


class TeletextSerialiser(Component):
    """Sends the clock run-in, the framing code and one packet on a line.

    Members
    -------
    packets: the line stays empty unless a packet is on offer when `o.active` rises.
    o: one symbol for each bit.
    """

    packets: In(TELETEXT_PACKETS)
    o: Out(SERIAL)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        packets = self.packets
        bits, sent = Signal(8, reset_less=True), Signal(range(8), reset_less=True)
        # A 1 for each byte of the preamble that is still to be loaded into `bits`.
        preamble, more = Signal(2, reset_less=True), Signal(reset_less=True)
        m.d.comb += self.o.bit.eq(bits[0])
        m.d.sync += packets.ready.eq(0)
        with m.If(~self.o.active):
            m.d.sync += [bits.eq(Mux(packets.valid, _RUN_IN, 0)), more.eq(packets.valid)]
            m.d.sync += [sent.eq(0), preamble.eq(0b11)]
        with m.Elif(self.o.advance):
            m.d.sync += [bits.eq(Cat(bits[1:], 0)), sent.eq(sent + 1)]
            with m.If(sent.all() & more):
                m.d.sync += preamble.eq(preamble >> 1)
                with m.If(preamble[0]):
                    m.d.sync += bits.eq(Mux(preamble[1], _RUN_IN, _FRAMING_CODE))
                with m.Else():
                    m.d.sync += [bits.eq(packets.payload.byte), packets.ready.eq(1)]
                    m.d.sync += more.eq(~packets.payload.last)
        return m
