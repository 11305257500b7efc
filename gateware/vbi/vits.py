"""The insertion test lines (ITU-T J.63): 17, 18, 330 and 331, and the NTC-7 pair at 525 lines."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, exp, hypot, pi, sqrt

from amaranth import Module, Mux, Value

from ..dsp.delay import register
from ..formats import CHROMA
from ..standards import Standard
from ..timing.rasters import LINES_525
from .events import Event, Scaling
from .shaper import ENVELOPE
from .waveforms import Waveform

#: The whole length of an integrated sine-squared step, divided by its rise time, and divided by
#: the standard deviation of its slope.
_LENGTH_PER_RISE = 2.074
_LENGTH_PER_SIGMA = 5.53
#: The standard deviation of the impulse response of the encoder's chroma filter, in seconds.
_FILTER_SIGMA = 100e-9
#: U = 1/2 and V = 7/8 lie at 60.3 degrees, and have this length.
_VECTOR_LENGTH = hypot(1 / 2, 7 / 8)


class _LineBuilder:
    """Collects a line's events, from left to right.

    Times are in `unit` seconds, levels are fractions of white, and subcarrier amplitudes are peak
    to peak. `chroma_gain` cancels the gain of `chroma_axes`.
    """

    def __init__(self, standard: Standard, rate: int, unit: float, chroma_gain: float) -> None:
        self.events: list[Event] = []
        self._white = float(standard.levels.white)
        self._peak = chroma_gain * self._white / float(standard.levels.picture) / 2
        self._rate, self._unit = rate, unit
        self._luma = self._chroma = Scaling()

    def steps(self, length: float, levels: dict[int, float]) -> None:
        for time, level in levels.items():
            before, self._luma = self._luma.offset, Scaling(level * self._white)
            luma = replace(self._luma, amplitude=before - self._luma.offset)
            self._centred(time, length, Waveform.EDGE, luma, self._chroma)

    def subcarrier(self, rise: float, sizes: dict[int, float]) -> None:
        # The encoder's chroma filter will slow each edge, so it is made faster by as much.
        length = sqrt((rise * _LENGTH_PER_RISE) ** 2 - (_FILTER_SIGMA * _LENGTH_PER_SIGMA) ** 2)
        for time, size in sizes.items():
            before, self._chroma = self._chroma.offset, Scaling(size * self._peak)
            chroma = replace(self._chroma, amplitude=before - self._chroma.offset)
            self._centred(time, length, Waveform.EDGE, self._luma, chroma)

    def pulse(self, time: int, width: float) -> None:
        self._centred(time, 2 * width, Waveform.PULSE, Scaling(0, self._white), Scaling())

    def modulated_pulse(self, time: int, width: float) -> None:
        # The envelope is a constant plus one cycle of a cosine, which is raised here by as much
        # as the encoder's chroma filter will attenuate it.
        swing = self._peak * exp((pi / width * _FILTER_SIGMA) ** 2 / 2)
        chroma = Scaling((self._peak - swing) / 2, swing)
        self._centred(time, 2 * width, Waveform.PULSE, Scaling(0, self._white / 2), chroma)
        self.events.append(Event(time * self._unit + width, Waveform.FLAT))

    def bursts(self, size: float, bursts: Sequence[tuple[int, float, int]]) -> None:
        """Each burst is a start, a frequency in MHz and a number of cycles."""
        for time, megahertz, cycles in bursts:
            hertz = megahertz * 1e6
            first = round(time * self._unit * self._rate)
            last = first + ceil(cycles / hertz * self._rate)
            luma = replace(self._luma, amplitude=size * self._white)
            self.events.append(Event(first / self._rate, Waveform.SINE, hertz, luma))
            self.events.append(Event(last / self._rate, Waveform.FLAT, luma=self._luma))

    def _centred(
        self, time: int, length: float, waveform: Waveform, luma: Scaling, chroma: Scaling
    ) -> None:
        self.events.append(
            Event(time * self._unit - length / 2, waveform, 1 / length, luma, chroma)
        )


def events(standard: Standard, rate: int, second_field: bool, line: int) -> list[Event]:
    """The test line numbered `line` in the first field, or its counterpart in the second."""
    if standard.raster is LINES_525:
        builder = _LineBuilder(
            standard, rate, float(LINES_525.line / 128), 1 if second_field else -1
        )
        (_combination if second_field else _composite)(builder)
    else:
        builder = _LineBuilder(standard, rate, 1e-6, 1 / _VECTOR_LENGTH)
        (_pulse_and_bar if line == 17 else _pedestal)(builder, second_field)
    return builder.events


def _pulse_and_bar(line: _LineBuilder, second_field: bool) -> None:
    """Lines 17 and 330. The staircase's edges have a null at 4.43 MHz."""
    stair = 2 / 4.43e6
    line.steps(400e-9, {12: 1, 22: 0})
    line.pulse(26, 200e-9)
    if second_field:
        line.subcarrier(1e-6, {30: 0.4})
    else:
        line.modulated_pulse(32, 2e-6)
    line.steps(stair, {40: 0.2, 44: 0.4, 48: 0.6, 52: 0.8, 56: 1})
    if second_field:
        line.subcarrier(1e-6, {60: 0})
    line.steps(stair, {62: 0})


def _pedestal(line: _LineBuilder, second_field: bool) -> None:
    """Lines 18 and 331."""
    if second_field:
        line.steps(400e-9, {12: 0.5})
        line.subcarrier(1e-6, {14: 1, 28: 0, 34: 0.6, 60: 0})
    else:
        line.steps(400e-9, {12: 0.8, 16: 0.2, 20: 0.5})
        bursts = (24, 0.5, 2), (30, 1, 5), (36, 2, 11), (42, 4, 22), (48, 4.8, 26), (54, 5.8, 32)
        line.bursts(0.6, bursts)
    line.steps(400e-9, {62: 0})


def _composite(line: _LineBuilder) -> None:
    """NTC-7's line 17."""
    stair = 250e-9 * _LENGTH_PER_RISE
    line.steps(125e-9 * _LENGTH_PER_RISE, {24: 1, 60: 0})
    line.pulse(68, 250e-9)
    line.modulated_pulse(75, 1.57e-6)
    line.subcarrier(400e-9, {84: 0.4})
    line.steps(stair, {92: 0.18, 98: 0.36, 104: 0.54, 110: 0.72, 116: 0.9})
    line.subcarrier(400e-9, {122: 0})
    line.steps(stair, {124: 0})


def _combination(line: _LineBuilder) -> None:
    """NTC-7's line 280."""
    edge = 125e-9 * _LENGTH_PER_RISE
    line.steps(edge, {24: 1, 32: 0.5})
    bursts = (36, 0.5, 2), (48, 1, 3), (56, 2, 7), (64, 3, 10), (72, 3.58, 12), (80, 4.2, 15)
    line.bursts(0.5, bursts)
    line.subcarrier(400e-9, {92: 0.2, 100: 0.4, 108: 0.8, 120: 0})
    line.steps(edge, {124: 0})


def chroma_axes(
    m: Module, envelope: Value, ntc7: Value, second_field: Value
) -> tuple[Value, Value]:
    """U and V one clock later: at 60 degrees, or for NTC-7 on U in field 1 and on V in field 2."""
    u = Mux(ntc7, Mux(second_field, 0, envelope), envelope.shift_right(1))
    v = Mux(ntc7, Mux(second_field, envelope, 0), envelope - envelope.shift_right(3))
    return (
        register(m, CHROMA.convert(u, ENVELOPE), "u"),
        register(m, CHROMA.convert(v, ENVELOPE), "v"),
    )
