"""The two sound carriers, and their sum."""

from collections.abc import Callable
from fractions import Fraction

from amaranth import Cat, Module, Mux, Signal, Value

from ..dsp.arithmetic import product
from ..dsp.delay import register
from ..formats import LEVEL
from ..systems import SYSTEMS, System
from .oscillator import PEAK, Oscillator
from .plan import Plan

#: Peaks in `LEVEL` steps. The second carrier, 22 mV, is its oscillator's output as it comes; NICAM
#: has the same power. FM is 7 dB above that, and AM leaves room for 100 % modulation.
SECOND_AMPLITUDE = PEAK
FM_AMPLITUDE = SECOND_AMPLITUDE * 10 ** (7 / 20)
AM_AMPLITUDE = 430

#: Beside AM, NICAM is shifted down by this many bits, to 17 dB below it.
AM_NICAM_SHIFT = 2

#: Without video, the carriers are shifted up by this many bits, to 95 % of the DAC's range at most.
SIF_ONLY_SHIFT = 3

_PRODUCT_SHIFT = 12
AMPLITUDE_ONE = 2**_PRODUCT_SHIFT / (2 * PEAK)


def first_oscillator(
    m: Module, plan: Plan, sample_rate: int, deviation: Value, nudge: Value
) -> Oscillator:
    """The FM or AM carrier."""
    frequencies, tuning = _tunings(plan, lambda system: system.first)
    m.submodules.first = oscillator = Oscillator(frequencies, sample_rate)
    m.d.comb += [
        oscillator.tuning.eq(tuning),
        oscillator.deviation.eq(deviation),
        oscillator.nudge.eq(nudge),
    ]
    return oscillator


def second_oscillator(
    m: Module, plan: Plan, sample_rate: int, deviation: Value, nudge: Value, *, nicam: bool
) -> Oscillator:
    """The A2 carrier. NICAM is never sent with it, so that takes it over, unmodulated."""
    frequencies, tuning = _tunings(plan, lambda system: system.second)
    if nicam:
        digital, digital_tuning = _tunings(plan, lambda system: system.nicam)
        tuning = Mux(plan.digital, digital_tuning + len(frequencies), tuning)
        frequencies += digital
        deviation, nudge = (Mux(plan.digital, 0, each) for each in (deviation, nudge))
    m.submodules.second = oscillator = Oscillator(frequencies, sample_rate)
    m.d.comb += [
        oscillator.tuning.eq(register(m, tuning) if nicam else tuning),
        oscillator.deviation.eq(register(m, deviation, "deviation")),
        oscillator.nudge.eq(nudge),
    ]
    return oscillator


def at_amplitude(m: Module, sine: Value, amplitude: Value) -> Value:
    """One of `sines` in `LEVEL` steps, with a peak of `amplitude` / `AMPLITUDE_ONE`."""
    scaled = product(m, Cat(1, sine).as_signed(), amplitude[:13])
    return scaled[_PRODUCT_SHIFT : _PRODUCT_SHIFT + 11].as_signed()


def summed(m: Module, first: Value, second: Value, *, on: Value, sif_only: Value) -> Signal:
    """The sum of the carriers as a `LEVEL`, or 0."""
    total = register(m, first + second, "total", range(-1024, 1024))
    return register(m, Mux(on, Mux(sif_only, total << SIF_ONLY_SHIFT, total), 0), "carriers", LEVEL)


def _tunings(
    plan: Plan, carrier: Callable[[System], Fraction | None]
) -> tuple[list[Fraction], Value]:
    """The frequencies that `carrier` has in any system, and the index of the one in use."""
    frequencies = sorted({each for system in SYSTEMS.values() if (each := carrier(system))})
    return frequencies, plan.of_system(
        lambda system: frequencies.index(carrier(system) or frequencies[0])
    )
