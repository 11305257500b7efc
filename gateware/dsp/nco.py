"""A numerically controlled oscillator (NCO) whose frequency is an exact ratio of the clock."""

from dataclasses import dataclass
from fractions import Fraction

from amaranth import Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from ..ports import Component
from .delay import register
from .ice40 import load_mux


@dataclass(frozen=True)
class Tuning:
    """A tuning word: a phase increment of `step + remainder / modulus`."""

    step: int
    remainder: int
    modulus: int

    @classmethod
    def of(cls, cycles_per_clock: Fraction, phase_bits: int) -> "Tuning":
        step, rest = divmod(cycles_per_clock * 2**phase_bits, 1)
        return cls(int(step), rest.numerator, rest.denominator)


class NCO(Component):
    """phase = start + n * (step + remainder / modulus) within one count, n clocks after a load.

    A rounded step would drift for ever. A second accumulator, modulo the modulus, carries the
    remainder, so the phase repeats exactly when the ratio says it should.

    Parameters
    ----------
    phase_bits: a cycle is 2**phase_bits.
    largest_modulus: of the `Tuning`s that it will be given.

    Members
    -------
    step, remainder: of a `Tuning`.
    shortfall: its remainder minus its modulus.
    load, start: `load` sets `phase` to `start`. Use it after changing the modulus.
    phase: the phase accumulator, `latency` clocks behind the inputs.
    """

    step: In
    remainder: In
    shortfall: In
    load: In(1)
    start: In
    phase: Out

    latency = register.latency

    def __init__(self, phase_bits: int, largest_modulus: int) -> None:
        bits = largest_modulus.bit_length()
        phases = dict.fromkeys(("step", "start", "phase"), phase_bits)
        super().__init__(remainder=bits, shortfall=signed(bits + 1), **phases)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # It is negative until the remainders add up to a carry.
        fraction = Signal(self.shortfall.shape(), reset_less=True)
        carry = ~fraction[-1]
        moved = self.phase + self.step + carry
        phase = register(m, load_mux(self.load, self.start, moved), "phase", len(self.phase))
        m.d.comb += self.phase.eq(phase)
        m.d.sync += fraction.eq(fraction + Mux(carry, self.shortfall, self.remainder))
        with m.If(self.load):
            m.d.sync += fraction.eq(-1)
        return m
