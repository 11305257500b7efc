"""A phase accumulator whose frequency is an exact ratio of the clock."""

from dataclasses import dataclass
from fractions import Fraction

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .arithmetic import loaded
from .delay import register


@dataclass(frozen=True)
class Tuning:
    """A phase increment of `step + remainder / modulus`."""

    step: int
    remainder: int
    modulus: int

    @classmethod
    def of(cls, cycles_per_clock: Fraction, phase_bits: int) -> "Tuning":
        step, rest = divmod(cycles_per_clock * 2**phase_bits, 1)
        return cls(int(step), rest.numerator, rest.denominator)


class Nco(wiring.Component):
    """phase = start + n * (step + remainder / modulus) within one count, n clocks after a load.

    A rounded step would drift for ever. This carries the remainder, so the whole state returns
    exactly when the ratio says it should.

    Members
    -------
    step, remainder: of a `Tuning`.
    shortfall: its remainder minus its modulus.
    load: sets `phase` to `start` on the next clock. Do so after changing the modulus.
    phase: a turn is 2**phase_bits.
    """

    step: Signal
    remainder: Signal
    shortfall: Signal
    load: Signal
    start: Signal
    phase: Signal

    def __init__(self, phase_bits: int, largest_modulus: int) -> None:
        bits = largest_modulus.bit_length()
        super().__init__(
            {
                "step": In(phase_bits),
                "remainder": In(bits),
                "shortfall": In(signed(bits + 1)),
                "load": In(1),
                "start": In(phase_bits),
                "phase": Out(phase_bits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # `owed` is negative until the remainders add up to a carry.
        owed = Signal(self.shortfall.shape(), reset_less=True)
        carry = ~owed[-1]
        moved = self.phase + self.step + carry
        phase = register(m, loaded(self.load, self.start, moved), "phase", len(self.phase))
        m.d.comb += self.phase.eq(phase)
        m.d.sync += owed.eq(owed + Mux(carry, self.shortfall, self.remainder))
        with m.If(self.load):
            m.d.sync += owed.eq(-1)
        return m
