"""A linear fade between nothing and a level."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ..ports import Component
from .ice40 import add_with_carry


class Fader(Component):
    """`o` rises by `step` on each of `clocks` clocks while `on` is high, and falls likewise.

    Parameters
    ----------
    width: of `step`.
    clocks: the length of a fade.

    Members
    -------
    on: fades in while high, and out while low.
    step: must hold still from the start of a rise to the end of the fall.
    o: the envelope.
    empty, full: `o` is 0, and `clocks * step`.
    """

    on: In(1)
    step: In
    o: Out
    empty: Out(1)
    full: Out(1)

    def __init__(self, width: int, clocks: int) -> None:
        self._clocks = clocks
        super().__init__(step=width, o=range(clocks << width))

    @property
    def group_delay(self) -> float:
        """Clocks from an edge of `on` to the half-height point of `o`."""
        return (self._clocks + 1) / 2

    def elaborate(self, platform: object) -> Module:
        m = Module()
        taken = Signal(range(self._clocks + 1))
        step = Cat(self.step, 0).as_signed()
        m.d.comb += [self.empty.eq(taken == 0), self.full.eq(taken == self._clocks)]
        with m.If(~self.on & self.empty):
            m.d.sync += self.o.eq(0)
        with m.Elif(~(self.on & self.full)):
            m.d.sync += [
                taken.eq(taken + Mux(self.on, 1, -1)),
                self.o.eq(add_with_carry(self.o, Mux(self.on, step, ~step), ~self.on)),
            ]
        return m
