"""NICAM's modulator: differential QPSK with root-raised-cosine shaping (EN 300 163)."""

from fractions import Fraction
from math import sqrt

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.cordic import Cordic
from ..dsp.delay import delayed, register
from ..dsp.rom import look_up
from ..dsp.strobes import fractional_strobe
from .nicam import BIT_RATE
from .oscillator import ANGLE_BITS

#: The filter spans two groups of `_GROUP` symbols, and is evaluated `_PHASES` times a symbol.
_GROUP = 4
_PHASES = 16
_ROLL_OFFS = (0.4, 1.0)

#: Bits that the CORDIC has below the filter's steps, and below the output's.
_FILTER_GUARD = 2
_OUTPUT_GUARD = 1


def _half_pulse(roll_off: float) -> np.ndarray:
    """The rise of the filter's response to one symbol, by symbol and phase. Its mean power is 1."""
    time = (np.arange(_GROUP * _PHASES) + 0.5) / _PHASES - _GROUP
    frequency = (np.arange(512) + 0.5) / 512
    slope = np.clip((frequency - (1 - roll_off) / 2) / roll_off, 0, 1)
    pulse = np.cos(2 * np.pi * np.outer(time, frequency)) @ np.cos(np.pi / 2 * slope)
    return (pulse / np.sqrt(2 * np.sum(pulse**2) / _PHASES)).reshape(_GROUP, _PHASES)


def _table(rms: float) -> list[int]:
    """The newer group's share of a rail, by roll-off, its symbols' signs, and phase."""
    signs = 1 - 2 * (np.arange(2**_GROUP)[:, None] >> np.arange(_GROUP) & 1)
    shares = np.array([signs @ _half_pulse(roll_off) for roll_off in _ROLL_OFFS])
    return np.rint(shares * rms).astype(int).ravel().tolist()


def _smoothed(m: Module, rail: Value) -> Signal:
    """`rail` with `_FILTER_GUARD` more bits, through a low-pass filter.

    Its steps come at 5.824 MHz, and would beat with the carrier into the picture's coarsest detail.
    """
    level = Signal(signed(len(rail) + _FILTER_GUARD), reset_less=True)
    m.d.sync += level.eq(level + register(m, rail - (level >> _FILTER_GUARD), "rise"))
    return level


class Dqpsk(wiring.Component):
    """Modulates the carrier whose phase is `angle`. `o` has the power of a sine of `amplitude`.

    Members
    -------
    bit, advance: to a `NicamFramer`. The first bit after reset is the first of a pair.
    full_roll_off: 1.0, in place of 0.4.
    """

    bit: Signal
    advance: Signal
    full_roll_off: Signal
    angle: Signal
    o: Signal

    def __init__(self, sample_rate: int, amplitude: float) -> None:
        self._sample_rate, self._amplitude = sample_rate, amplitude
        super().__init__(
            {
                "bit": In(1),
                "advance": Out(1),
                "full_roll_off": In(1),
                "angle": In(ANGLE_BITS),
                "o": Out(signed(10)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        tick = fractional_strobe(m, Fraction(BIT_RATE // 2 * _PHASES, self._sample_rate))
        phase = Signal(range(_PHASES))
        with m.If(tick):
            m.d.sync += phase.eq(phase + 1)
        m.d.comb += self.advance.eq(tick & phase[:-1].all())

        # Pairs 00, 01, 11 and 10 turn the carrier by 0, 1, 2 and 3 quarters clockwise. Each rail
        # keeps the signs of its last symbols, the newest first.
        first = Signal()
        i, q = Signal(2 * _GROUP), Signal(2 * _GROUP)
        odd = first ^ self.bit
        with m.If(self.advance):
            m.d.sync += first.eq(self.bit)
            with m.If(phase[-1]):
                m.d.sync += [
                    i.eq(Cat(Mux(odd, q[0], i[0]) ^ first, i)),
                    q.eq(Cat(Mux(odd, i[0], q[0]) ^ self.bit, q)),
                ]

        m.submodules.cordic = cordic = Cordic(len(self.o) + _OUTPUT_GUARD, 7, ANGLE_BITS)
        rms = self._amplitude / sqrt(2) / cordic.gain * 2 ** (_OUTPUT_GUARD - _FILTER_GUARD)
        in_phase, quadrature = self._shape(m, tick, phase, (i, q), rms)
        m.d.comb += [
            cordic.x.eq(~_smoothed(m, quadrature)),
            cordic.y.eq(_smoothed(m, in_phase)),
            cordic.angle.eq(self.angle),
            self.o.eq(cordic.o >> _OUTPUT_GUARD),
        ]
        return m

    def _shape(
        self, m: Module, tick: Value, phase: Value, rails: tuple[Signal, Signal], rms: float
    ) -> tuple[Signal, Signal]:
        """Look up both groups of both rails, on the four clocks after each `tick`. The pulse is
        symmetrical, so the older group is the newer one with time reversed."""
        part = Signal(2)
        m.d.sync += part.eq(Mux(tick, 0, part + 1))
        signs = Mux(part[1], rails[1], rails[0])
        newer, older = Cat(phase, signs[:_GROUP]), Cat(~phase, signs[_GROUP:][::-1])
        address = Cat(Mux(part[0], older, newer), self.full_roll_off)
        shares = _table(rms)
        share = look_up(m, "table", range(min(shares), max(shares) + 1), shares, address)

        rail = register(m, share + register(m, share), "rail")
        early, in_phase, quadrature = (Signal.like(rail) for _ in range(3))
        with m.If(has_in_phase := delayed(m, tick, 4)):
            m.d.sync += early.eq(rail)
        with m.If(delayed(m, has_in_phase, 2)):
            m.d.sync += [in_phase.eq(early), quadrature.eq(rail)]
        return in_phase, quadrature
