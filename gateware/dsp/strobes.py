"""Strobes, which are high for one clock, and the gates and counters that they drive."""

from collections.abc import Sequence
from fractions import Fraction

from amaranth import Module, Mux, Signal, Value

from .delay import register
from .select import select


def gate(m: Module, opens: Value, closes: Value) -> Signal:
    """High from the clock after `opens` to the clock of `closes`."""
    high = Signal(name="gate")
    m.d.sync += high.eq(opens | high & ~closes)
    return high


def beats(m: Module, on: Value, periods: Sequence[int], choice: Value | int = 0) -> Signal:
    """A strobe a clock after `on` rises, and every `periods[choice]` clocks while it is high."""
    timer = Signal(range(max(periods)), reset_less=True)
    last = select(Value.cast(choice), {n: period - 1 for n, period in enumerate(periods)})
    m.d.sync += timer.eq(Mux(on & (timer != last), timer + 1, 0))
    return register(m, on & (timer == 0), "beat")


def ticks(m: Module, density: Fraction) -> Value:
    """Strobes, exactly `density` a clock. The nth is at clock ceil(n / density)."""
    gain, cost = density.numerator, density.denominator
    owed = Signal(range(-cost, cost), init=-cost)
    m.d.sync += owed.eq(owed + Mux(owed[-1], gain, gain - cost))
    return ~owed[-1]


def count(m: Module, counter: Signal, step: Value, *jumps: tuple[Value, Value | int]) -> None:
    """Add `step` to `counter`, or take the value of the one jump whose strobe is high.

    Written as gates: a choice between constants becomes sets and resets, of which an iCE40's carry
    chain cannot have both.
    """
    following = counter + step
    for strobe, _ in jumps:
        following &= ~strobe.replicate(len(counter))
    for strobe, start in jumps:
        following |= strobe.replicate(len(counter)) & start
    m.d.sync += counter.eq(following)
