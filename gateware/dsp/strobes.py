"""Strobes, which are high for one clock, and the gates that they open and close."""

from collections.abc import Sequence
from fractions import Fraction

from amaranth import Module, Mux, Signal, Value

from .delay import register
from .pipeline import takes
from .select import select


@takes(1)
def gate(m: Module, opens: Value, closes: Value) -> Signal:
    """A set-reset flip-flop: high from the clock after `opens` to the clock of `closes`."""
    high = Signal(name="gate")
    m.d.sync += high.eq(opens | high & ~closes)
    return high


@takes(1)
def periodic_strobe(
    m: Module, on: Value, periods: Sequence[int], choice: Value | int = 0
) -> Signal:
    """A strobe a clock after `on` rises, and every `periods[choice]` clocks while it is high."""
    timer = Signal(range(max(periods)), reset_less=True)
    last = select(Value.cast(choice), {n: period - 1 for n, period in enumerate(periods)})
    m.d.sync += timer.eq(Mux(on & (timer != last), timer + 1, 0))
    return register(m, on & (timer == 0), "strobe")


def fractional_strobe(m: Module, per_clock: Fraction) -> Value:
    """A fractional clock divider: the nth strobe is at clock ceil(n / per_clock)."""
    step, modulus = per_clock.numerator, per_clock.denominator
    accumulator = Signal(range(-modulus, modulus), init=-modulus)
    m.d.sync += accumulator.eq(accumulator + Mux(accumulator[-1], step, step - modulus))
    return ~accumulator[-1]


class Alternation:
    """Tells apart two signals that share a pipeline, one on even clocks and one on odd clocks.

    The flag need not travel with them, because a delayed toggle is itself or its inverse.
    """

    def __init__(self, m: Module) -> None:
        self._toggle = Signal(name="toggle")
        m.d.sync += self._toggle.eq(~self._toggle)

    def at(self, clocks: int) -> Value:
        """High for the second signal's samples, as they are `clocks` down the pipeline."""
        return ~self._toggle if clocks % 2 else self._toggle
