"""Wide-screen signalling (EN 300 294)."""

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ..dsp.select import select
from ..ports import Component
from .events import nrz
from .links import SERIAL
from .settings import WSS_FORMATS, WSS_MODES

EVENTS = [nrz(11e-6, 5_000_000, 0.5)]

_RUN_IN_AND_START = f"{0x1F1C71C7:029b}{0x1E3C1F:024b}"
_ZERO = "000111"  # the bi-phase code of a data bit; a 1 is the inverse
_ELEMENTS = _RUN_IN_AND_START + 14 * _ZERO


class WssEncoder(Component):
    """Sends the 137 elements of line 23. All data bits but those of the aspect ratio are 0.

    Members
    -------
    mode: an index in `WSS_MODES`.
    wide: chooses 16:9 or 4:3 in the modes that do not name a format.
    o: one symbol for each element.
    """

    mode: In(range(len(WSS_MODES)))
    wide: In(1)
    o: Out(SERIAL)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        forced = {WSS_MODES.index(name): bits for name, bits in WSS_FORMATS.items()}
        automatic = Mux(self.wide, WSS_FORMATS["16:9"], WSS_FORMATS["4:3"])
        aspect = Mux(self.mode.matches(*forced), select(self.mode, forced), automatic)

        count = Signal(8, reset_less=True)
        # `_ELEMENTS` has every data bit at 0. This shift register holds a 0 for the run-in, then
        # the aspect bits and their odd parity. While its lowest bit is 1 the elements are inverted.
        inverts = Signal(5, reset_less=True)
        element, boundary, ended = (Signal(reset_less=True) for _ in range(3))
        shift_at = [len(_RUN_IN_AND_START) - 1 + len(_ZERO) * bit for bit in range(len(inverts))]
        m.d.sync += [
            element.eq(Const(int(_ELEMENTS[::-1], 2)).bit_select(count, 1)),
            boundary.eq(count.matches(*shift_at)),
            ended.eq(count == len(_ELEMENTS)),
        ]
        m.d.comb += self.o.bit.eq(element ^ inverts[0])
        with m.If(~self.o.active):
            m.d.sync += [count.eq(0), inverts.eq(Cat(0, aspect[:3], ~aspect.xor()))]
        with m.Elif(self.o.advance & ~ended):
            m.d.sync += count.eq(count + 1)
            with m.If(boundary):
                m.d.sync += inverts.eq(inverts >> 1)
        return m
