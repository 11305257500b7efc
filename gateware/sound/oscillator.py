"""The oscillators of the sound carriers."""

from collections.abc import Sequence
from fractions import Fraction
from math import pi, sin

from amaranth import Cat, Module, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.select import select
from ..interfaces import NUDGE_BITS

#: The peak of `sines`.
PEAK = 254.5

ANGLE_BITS = 10


def phase_bits(sample_rate: int) -> int:
    """Enough for steps of 3.2 Hz or less, and no more, so that 50 kHz fits 16 signed bits."""
    return int(sample_rate / 3.2).bit_length()


def frequency_step(sample_rate: int) -> float:
    """The unit of deviation, in hertz."""
    return sample_rate / 2 ** phase_bits(sample_rate)


class Oscillator(wiring.Component):
    """Runs at `frequencies[tuning]` plus `deviation` times `frequency_step`.

    Members
    -------
    nudge: -1, 0 or 1 nudges on this clock.
    angle: a turn is 2**ANGLE_BITS.
    """

    tuning: Signal
    deviation: Signal
    nudge: Signal
    angle: Signal

    def __init__(self, frequencies: Sequence[Fraction], sample_rate: int) -> None:
        self._frequencies, self._sample_rate = frequencies, sample_rate
        super().__init__(
            {
                "tuning": In(range(len(frequencies))),
                "deviation": In(signed(16)),
                "nudge": In(signed(2)),
                "angle": Out(ANGLE_BITS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits, step = phase_bits(self._sample_rate), frequency_step(self._sample_rate)
        centres = {
            index << 2 | nudge & 3: round(frequency / step * (1 + nudge / 2**NUDGE_BITS))
            for index, frequency in enumerate(self._frequencies)
            for nudge in (0, 1, -1)
        }
        centre = register(m, select(Cat(self.nudge, self.tuning), centres), "centre")
        increment = register(m, centre + self.deviation, "increment", bits)
        phase = Signal(bits, reset_less=True)
        m.d.sync += phase.eq(phase + increment)
        m.d.comb += self.angle.eq(phase[-ANGLE_BITS:])
        return m


def sines(m: Module, *angles: Value) -> list[Value]:
    """The sine of each angle, two clocks later, where a value v stands for v + 1/2.

    They share a table, which takes one block RAM on a chip whose blocks have two read ports.
    """
    size = 2 ** (ANGLE_BITS - 1)
    half_wave = [int(PEAK * sin(pi * (index + 0.5) / size)) for index in range(size)]
    m.submodules.sines = table = Memory(shape=8, depth=size, init=half_wave)

    def sine(angle: Value) -> Value:
        port = table.read_port()
        m.d.comb += port.addr.eq(angle[:-1])
        negative = register(m, angle[-1], "negative")
        return register(m, Cat(port.data ^ negative.replicate(8), negative), "sine", signed(9))

    return [sine(each) for each in angles]
