"""The power-on reset, which waits for the PLL to lock."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from .pll import MHZ


class StartupReset(wiring.Component):
    """Holds the design in reset from power-on until the PLL has been locked for at least 15 us.

    The wait is needed because an iCE40's block RAM reads as zero for its first microseconds.

    Parameters
    ----------
    sample_rate: the clock, in hertz.

    Members
    -------
    locked: the PLL's lock signal, which may be asynchronous. Losing it restarts the wait.
    reset: for the `sync` domain.
    """

    locked: In(1)
    reset: Out(1)

    def __init__(self, sample_rate: int) -> None:
        self._clocks = 15 * sample_rate // MHZ
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        locked = Signal()
        count = Signal(self._clocks.bit_length() + 1, reset_less=True)
        reset = Signal(init=1, reset_less=True)
        m.submodules.synchroniser = FFSynchronizer(self.locked, locked)
        with m.If(~locked):
            m.d.sync += count.eq(0)
        with m.Elif(~count[-1]):
            m.d.sync += count.eq(count + 1)
        m.d.sync += reset.eq(~count[-1])
        m.d.comb += self.reset.eq(reset)
        return m
