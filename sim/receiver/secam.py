"""The SECAM decoder: bell, limiter, discriminator, de-emphasis and line delay (ITU-R BT.470)."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..dsp import roll_off, unit_phasor
from .colour import U_WEIGHT, V_WEIGHT
from .lines import Lines
from .standards import MV, US, Raster


@dataclass(frozen=True)
class ColourDifference:
    """One of the two colour differences: `gain` times U or V moves the subcarrier from `rest`.

    On identification lines it moves to `identification` hertz in the time `ramp`.
    """

    name: str
    rest: float
    gain: float
    identification: float
    ramp: float


LOWEST, HIGHEST = 3900e3, 4756.25e3  # the encoder's limiter
RED = ColourDifference("DR", 4406.25e3, 280e3 * -1.902 / V_WEIGHT, HIGHEST, 15 * US)
BLUE = ColourDifference("DB", 4250e3, 230e3 * 1.505 / U_WEIGHT, LOWEST, 18 * US)
BELL_CENTRE = 4286e3
BELL_AMPLITUDE = 161 * MV / 2  # peak, at the centre
PORCH = (6.3 * US, 9.8 * US)  # where the subcarrier is at rest
BAND = (3.6e6, 5.0e6)  # holds the subcarrier
LUMA_BAND = (2.9e6, 3.8e6)


def bell(frequency: np.ndarray | float) -> np.ndarray:
    """The encoder's complex gain after the modulator."""
    detuning = np.asarray(frequency / BELL_CENTRE - BELL_CENTRE / frequency)
    return (1 + 16j * detuning) / (1 + 1.26j * detuning)


def bell_error(frequency: float, amplitude: float) -> float:
    """The part by which a subcarrier's peak `amplitude` exceeds the bell's."""
    return amplitude / (BELL_AMPLITUDE * float(abs(bell(frequency)))) - 1


def rest_phasors(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """What each back porch holds at DR's rest frequency, and at DB's."""
    return lines.phasor(RED.rest, *PORCH), lines.phasor(BLUE.rest, *PORCH)


def red_rows(lines: Lines) -> np.ndarray:
    """Which of consecutive `lines` carry DR, from a flywheel that runs on through the VBI."""
    red, blue = rest_phasors(lines)
    alternate = 1 - 2 * (np.arange(len(lines)) % 2)
    votes = ndimage.uniform_filter1d((abs(red) - abs(blue)) * alternate, 81)
    return (votes > 0) == (alternate > 0)


def deviations(lines: Lines, red: np.ndarray, raster: Raster) -> Lines:
    """Each row's distance from its rest frequency in hertz, after de-emphasis."""
    frequency = fft.fftfreq(len(lines.time), 1 / lines.rate)
    band = roll_off(abs(frequency - BELL_CENTRE), 1.1e6, 2.2e6)
    gain = (band / bell(np.maximum(frequency, 1))).astype(np.complex64)
    carrier = np.asarray(fft.ifft(np.asarray(fft.fft(lines.volts)) * gain))
    rest = np.where(red, RED.rest, BLUE.rest)
    advance = np.roll(carrier, -1, axis=1) * np.roll(carrier, 1, axis=1).conj()
    deviation = np.angle(advance * unit_phasor(-2 * rest / lines.rate)[:, None])
    deviation *= lines.rate / (4 * np.pi)

    # Outside the picture, or with no subcarrier, the discriminator gives only noise.
    start, end = raster.picture
    strength = abs(carrier)
    deviation *= strength > np.percentile(strength[:, lines.time.searchsorted(PORCH[1])], 70) / 8
    deviation *= (lines.time > start - 0.5 * US) & (lines.time < end)
    frequency = fft.rfftfreq(len(lines.time), 1 / lines.rate)
    de_emphasis = (1 + 1j * frequency / 255e3) / (1 + 1j * frequency / 85e3)
    gain = (de_emphasis * roll_off(frequency, 0.7e6, 2e6)).astype(np.complex64)
    spectrum = np.asarray(fft.rfft(deviation)) * gain
    return Lines(np.asarray(fft.irfft(spectrum, len(lines.time))), lines.time)


def decode_secam(lines: Lines, raster: Raster) -> tuple[np.ndarray, np.ndarray]:
    """Luminance and U + jV of consecutive `lines`, in volts.

    The difference that a line lacks is the mean of those on the lines before and after it.
    """
    red = red_rows(lines)
    gains = np.where(red, 1j / RED.gain, 1 / BLUE.gain) * raster.white
    chroma = deviations(lines, red, raster).volts * gains.astype(np.complex64)[:, None]
    padded = np.pad(chroma, ((1, 1), (0, 0)), mode="reflect")
    return lines.low_passed(*LUMA_BAND).volts, chroma + (padded[:-2] + padded[2:]) / 2
