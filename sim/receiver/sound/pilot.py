"""Decodes and measures the pilot of two-carrier sound (ITU-R BS.707)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...findings import Measurement, NotJudged
from ..judging import Averaging, about
from ..limits.sound import SoundLimits
from ..limits.sound_noise import BANDWIDTH
from ..standards import RASTERS
from ..systems import System
from .analogue import Detector

DEVIATION = 2_500
DUAL_LINES = 57

#: The length, in seconds, of the short-time windows that give the pilot's phasor.
_WINDOW = 0.8e-3
#: A still picture interferes with a spectral line 1.3 Hz from a sideband. In fewer seconds than
#: this the fit takes it for modulation, and its size can only be estimated from the other lines in
#: the residue.
_RESOLVING = 1.5


@dataclass(frozen=True)
class Identification:
    """The `mode` that the pilot signals: mono, stereo or dual."""

    mode: str
    measurements: list[Measurement]


def identify(
    second: Detector,
    system: System,
    line_rate: float | None,
    limits: SoundLimits,
    averaging: Averaging,
) -> Identification:
    """As a set does, looks for either tone on the pilot; with neither, or no pilot, it is mono.

    The pilot follows the picture's `line_rate`. With no picture, it may follow that of any raster.
    """
    rates = [line_rate] if line_rate else [raster.line_rate for raster in RASTERS.values()]
    line_rate = max(rates, key=lambda rate: abs(second.frequency.at(_near(second, 3.5 * rate))))
    nominal = 3.5 * line_rate
    frequency = _near(second, nominal)
    phasors = _short_time_phasors(second, frequency)
    lines = {"stereo": system.stereo_lines, "dual": DUAL_LINES}
    fits = {mode: _fit(*phasors, line_rate / divisor) for mode, divisor in lines.items()}
    mode = min(fits, key=lambda name: fits[name].residue)
    fit = fits[mode]

    def figure(
        name: str, found: _Estimate, unit: str, target: float, tolerance: float, by: Averaging
    ) -> Measurement:
        return about(name, found.value, unit, target, tolerance, found.uncertainty, by)

    size = fit.size.times(1 / float(second.droop(nominal)))
    found = [figure("Pilot deviation", size, "Hz", DEVIATION, limits.pilot_deviation, averaging)]
    if size.value < DEVIATION / 10:
        return Identification("mono", found)
    drift = fit.drift._replace(value=frequency - nominal + fit.drift.value)
    tolerance, slopes = limits.pilot_frequency, replace(averaging, order=1.5)
    found.append(figure("Pilot against line rate", drift, "Hz", 0, tolerance, slopes))
    if fit.depth.value < 0.25:
        return Identification("mono", found)
    depth = _Estimate(fit.depth.value, max(fit.depth.uncertainty, fit.interference)).times(100)
    if fit.interference > limits.depth / 2:
        averaging = replace(averaging, shortest=_RESOLVING + 0.1)
    swing = figure("Pilot modulation depth", depth, "%", 50, 100 * limits.depth, averaging)
    why = swing.not_judged
    if (
        why
        and not why.seconds
        and fit.interference
        and _noise_allows_depth(system, nominal, averaging.longest, limits)
    ):
        swing = replace(swing, not_judged=NotJudged(why.reason, seconds=averaging.longest))
    found += [
        swing,
        figure("Identification tone against line rate", fit.tone_drift, "Hz", 0, tolerance, slopes),
    ]
    return Identification(mode, found)


def _noise_allows_depth(system: System, pilot: float, seconds: float, limits: SoundLimits) -> bool:
    """Whether quantising noise lets the depth be judged in `seconds`, once a still picture's
    spectral lines are resolved from the sidebands."""
    if limits.carrier_to_noise is None:
        return False
    noise = 10 ** ((system.carrier_ratio - limits.carrier_to_noise) / 20)
    return 3 * pilot * noise * np.sqrt(3 / BANDWIDTH / seconds) / DEVIATION < limits.depth


def _near(second: Detector, nominal: float) -> float:
    return second.frequency.peak(nominal - 20, nominal + 20)


def _short_time_phasors(second: Detector, frequency: float) -> tuple[np.ndarray, np.ndarray]:
    """Times from the middle of the recording, and the pilot's phasor at each."""
    size = round(_WINDOW * second.rate)
    window = np.hanning(size) / np.hanning(size).sum()

    def windowed(samples: np.ndarray) -> np.ndarray:
        return np.lib.stride_tricks.sliding_window_view(samples, size)[:: size // 2] @ window

    time = np.arange(len(second.deviation)) / second.rate
    phasors = 2 * windowed(second.deviation * np.exp(-2j * np.pi * frequency * time))
    return windowed(time - time.mean()), phasors


class _Estimate(NamedTuple):
    value: float
    uncertainty: float

    def times(self, scale: float) -> "_Estimate":
        return _Estimate(self.value * scale, self.uncertainty * scale)


@dataclass(frozen=True)
class _Fit:
    """Drifts are in hertz. Each uncertainty is three times the rms error that the residue would
    cause if it were noise. A picture's spectral lines are not noise, and may add up to
    `interference` to the depth."""

    residue: float
    size: _Estimate
    drift: _Estimate
    depth: _Estimate
    tone_drift: _Estimate
    interference: float


def _fit(time: np.ndarray, phasors: np.ndarray, tone: float) -> _Fit:
    """Least squares for a carrier and two sidebands, each with a slope in time."""
    weights = np.sqrt(np.hanning(len(time) + 2)[1:-1])
    cycles = tone * _WINDOW
    gain = np.sinc(cycles) / (1 - cycles**2)
    sideband = gain * np.exp(2j * np.pi * tone * time)
    steady = np.stack([np.ones_like(sideband), sideband, sideband.conj()], axis=1)
    model = np.hstack([steady, steady * 2 * np.pi * time[:, None]]) * weights[:, None]
    inverse = np.linalg.pinv(model)
    parts = inverse @ (phasors * weights)
    rest = phasors * weights - model @ parts
    residue = float(np.std(rest))
    size = abs(parts[0]) + 1e-9
    errors = 3 * residue * np.linalg.norm(inverse, axis=1) / size

    resolved = np.ptp(time) >= _RESOLVING
    interference = 0 if resolved else residue / size / 2
    noise = min(_noise_floor(rest, weights) / residue, 1) if resolved and residue else 1

    # Only the part of the sidebands whose phases are those of AM counts.
    _, upper, lower, slope, upper_slope, lower_slope = parts * parts[0].conj() / size**2
    swing, swing_slope = upper + lower.conj() + 1e-9, upper_slope + lower_slope.conj()
    return _Fit(
        residue,
        _Estimate(float(size), float(errors[0] * size)),
        _Estimate(float(slope.imag), float(errors[3])),
        _Estimate(float(abs(swing)), float(noise * np.hypot(*errors[1:3]))),
        _Estimate(float((swing_slope / swing).imag), float(np.hypot(*errors[4:]) / abs(swing))),
        float(interference),
    )


def _noise_floor(rest: np.ndarray, weights: np.ndarray) -> float:
    """The rms of the noise floor of `rest`, between its spectral lines."""
    power = abs(np.fft.fft(rest * weights)) ** 2
    near = abs(np.fft.fftfreq(len(rest), _WINDOW / 2)) < 400
    return float(np.sqrt(np.median(power[near]) / np.log(2) / np.sum(weights**4) / 2))
