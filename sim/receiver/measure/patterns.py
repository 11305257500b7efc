"""The figures that the service patterns are made for: response, pulse, linearity and noise.

Places across the picture are those in docs/patterns.md.
"""

import numpy as np
from scipy import fft

from ...dsp import summit
from ...findings import Measurement, Section
from ..judging import holds, within
from ..standards import MV, US
from ..video import Video

RATE = 81e6
#: Shares of the picture's height between which no caption or inset lies.
CLEAR = (0.41, 0.46)
#: The limits are for a DAC step no larger than this, that of 10 bits; coarser signals only inform.
FINE_STEP = 1.5 * MV
NOISE_BAND = 5e6


def measure_service_pattern(video: Video, pattern: str) -> list[Section]:
    """A section if `pattern` has figures of its own and nothing else in the signal hides them."""
    method = _METHODS.get(pattern)
    secam = video.colour and video.subcarrier is None
    if not method or secam or video.sound or not video.lock.numbered:
        return []
    found = method(_Probe(video))
    return [Section("Pattern", found)] if found else []


class _Probe:
    def __init__(self, video: Video) -> None:
        self.video = video
        numbers = video.raster.picture_lines
        rows = video.lock.rows(*numbers[slice(*(round(each * len(numbers)) for each in CLEAR))])
        self.rows = rows[rows < len(video.lines)]
        self.lines = video.lock.lines(self.rows, RATE)
        self.swing = video.raster.white - video.black
        self.step = video.lock.recording.volts_per_code or np.inf

    def span(self, start: float, end: float) -> tuple[float, float]:
        """The times of two shares of the picture's width."""
        left, right = self.video.raster.picture
        return left + start * (right - left), left + end * (right - left)

    def level(self, start: float, end: float) -> float:
        return float(self.lines.level(*self.span(start, end)).mean())

    def limit(self, value: float) -> float | None:
        return value if self.step < FINE_STEP else None


def _multiburst(probe: _Probe) -> list[Measurement]:
    reference = probe.level(2.5 / 64, 6 / 64) - probe.level(7 / 64, 10.5 / 64)
    narrow = probe.video.raster.lines in (262, 405, 525)
    found = [holds("Reference steps found", reference > probe.swing / 2)]
    for n, megahertz in enumerate(
        (0.5, 1, 2, 3, 3.58, 4.2) if narrow else (0.5, 1, 2, 4, 4.8, 5.8)
    ):
        part = probe.lines.average().between(
            *probe.span((13.7 + 8.5 * n) / 64, (19.7 + 8.5 * n) / 64)
        )
        gain = 2 * part.fitted_sine(megahertz * 1e6) / reference
        found.append(within(f"Response at {megahertz:g} MHz", gain, "%", 1, probe.limit(0.005)))
    return found


def _pulse_and_bar(probe: _Probe) -> list[Measurement]:
    black = probe.level(0.4, 0.47)
    bar = probe.level(0.6, 0.8) - black
    pulse = probe.lines.average().between(*probe.span(0.33, 0.39))
    top = int(np.clip(pulse.volts[0].argmax(), 1, len(pulse.time) - 2))
    _, peak = summit(pulse.volts[0] - black, top)
    time, half = float(pulse.time[top]), black + peak / 2
    width = pulse.crossing(half, time, time + US / 4) - pulse.crossing(half, time - US / 4, time)
    return [
        within("2T pulse to bar", peak / bar, "%", 1, probe.limit(0.005)),
        within("2T pulse width", np.nan_to_num(width), "ns"),
    ]


def _modulated_staircase(probe: _Probe) -> list[Measurement]:
    if not probe.video.subcarrier:
        return []
    frequency = probe.video.subcarrier.frequency
    spans = [probe.span((step + 0.2) / 6, (step + 0.8) / 6) for step in range(6)]
    phasors = np.array([probe.lines.phasor(frequency, *span) for span in spans])
    if abs(phasors[0]).mean() < 100 * MV:
        return []
    steps = (phasors / phasors[0]).mean(axis=1)
    return [
        within("Differential gain", np.ptp(abs(steps)), "%", 0, probe.limit(0.003)),
        within("Differential phase", np.ptp(np.angle(steps, deg=True)), "°", 0, probe.limit(0.3)),
    ]


def _shallow_ramp(probe: _Probe) -> list[Measurement]:
    part = probe.lines.between(*probe.span(0.05, 0.95))
    along = np.linspace(-1, 1, len(part.time))
    offset, slope = np.polynomial.polynomial.polyfit(along, part.volts.T, 1)
    noise = part.volts - offset[:, None] - slope[:, None] * along
    window = np.hanning(len(along))
    power = abs(np.asarray(fft.rfft(noise * window))) ** 2 / (len(along) * np.sum(window**2) / 2)
    in_band = power[:, fft.rfftfreq(len(along), 1 / part.rate) <= NOISE_BAND].sum(axis=1).mean()
    least = 72 if probe.step < FINE_STEP else 62 if probe.step < 4 * FINE_STEP else None
    return [
        holds("Ramp found", bool(slope.mean() > probe.swing / 40)),
        Measurement("Signal to noise", float(10 * np.log10(0.7**2 / in_band)), "dB", low=least),
    ]


_METHODS = {
    "multiburst": _multiburst,
    "pulse-bar": _pulse_and_bar,
    "mod-staircase": _modulated_staircase,
    "shallow-ramp": _shallow_ramp,
}
