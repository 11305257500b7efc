"""Line-21 captions (CTA-608)."""

from amaranth import Cat, Const, Module, Signal
from amaranth.lib.wiring import In, Out

from ..ports import Component
from ..timing.rasters import LINES_525
from .caption_text import CAPTION_BYTES
from .events import Event, Scaling, nrz
from .links import SERIAL, memory_read
from .waveforms import Waveform

_BIT = float(LINES_525.line / 32)
_FIRST_RISE = 10.5e-6
_VOLTS = 50 / 140  # 50 IRE
_SYMBOLS_A_BIT = 5  # an edge takes one symbol
_DATA_BITS = 16

#: Seven cycles of clock run-in, two bit periods at blanking level, and then the start bit.
EVENTS = [
    Event(_FIRST_RISE - _BIT / 4, Waveform.PULSES, 1 / _BIT, Scaling(0, _VOLTS)),
    Event(_FIRST_RISE + 6.75 * _BIT, Waveform.FLAT),
    nrz(_FIRST_RISE + 8.5 * _BIT, _SYMBOLS_A_BIT / _BIT, _VOLTS),
]


class CaptionEncoder(Component):
    """Sends the start bit and the next two bytes of the caption on each of its lines.

    A zero byte, which odd parity rules out as data, ends the caption. It is then sent again.

    Members
    -------
    enable: low returns to the start of the caption.
    memory: reads what `caption_memory` gave.
    o: five symbols for each bit.
    """

    enable: In(1)
    memory: Out(memory_read(CAPTION_BYTES))
    o: Out(SERIAL)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pair = Signal(range(CAPTION_BYTES // 2))
        symbol = Signal(range(_SYMBOLS_A_BIT), reset_less=True)
        # The bit's index runs from -1, for the start bit, to 16, where it stops. Those two alone
        # are `outside` the data, and their lowest bits are the 1 and the 0 to send.
        index = Signal(range(_DATA_BITS + 1), reset_less=True)
        bit_in_byte, byte_in_pair, outside = index[:3], index[3], index[4]
        was_active, at_end = Signal(), Signal()
        m.d.comb += self.memory.addr.eq(Cat(byte_in_pair, pair))
        m.d.sync += [was_active.eq(self.o.active), at_end.eq(self.memory.data == 0)]
        with m.If(outside):
            m.d.sync += self.o.bit.eq(index[0])
        with m.Else():
            m.d.sync += self.o.bit.eq(self.memory.data.bit_select(bit_in_byte, 1))

        with m.If(~self.o.active):
            m.d.sync += [symbol.eq(0), index.eq(Const(-1))]
        with m.Elif(self.o.advance & (index != _DATA_BITS)):
            m.d.sync += symbol.eq(symbol + 1)
            with m.If(symbol == _SYMBOLS_A_BIT - 1):
                m.d.sync += [symbol.eq(0), index.eq(index + 1)]
        with m.If(~self.enable | at_end):
            m.d.sync += pair.eq(0)
        with m.Elif(was_active & ~self.o.active):
            m.d.sync += pair.eq(pair + 1)
        return m
