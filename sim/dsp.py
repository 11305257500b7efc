"""Small pieces of signal processing that the receiver and the DAC model share."""

from math import log10

import numpy as np
from scipy import fft


def fast_size(least: float) -> int:
    """The next length at which a real FFT is quick."""
    return fft.next_fast_len(round(least), real=True) or 1


def roll_off(frequency: np.ndarray, passed: float, stopped: float) -> np.ndarray:
    """A raised-cosine gain, which is 1 at and before `passed` and 0 at and beyond `stopped`."""
    part = np.clip((frequency - passed) / (stopped - passed), 0, 1)
    return (0.5 + 0.5 * np.cos(np.pi * part)).astype(np.float32)


def unit_phasor(cycles: np.ndarray | float) -> np.ndarray:
    """exp(2 pi j cycles), in single precision."""
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    return np.cos(angle) + 1j * np.sin(angle)


def decibels(ratio: float) -> float:
    return 20 * log10(max(ratio, 1e-9))


def crossings(values: np.ndarray) -> np.ndarray:
    """The zero crossings of `values`, in samples, by linear interpolation."""
    before = np.flatnonzero(np.diff(values < 0))
    return before + values[before] / (values[before] - values[before + 1])


def parabolic_peak(values: np.ndarray, index: int) -> tuple[float, float]:
    """The place and height of the top of the parabola through `index` and its two neighbours."""
    before, top, after = values[index - 1 : index + 2]
    curve = before - 2 * top + after
    shift = np.clip((before - after) / (2 * curve), -1, 1) if curve < 0 else 0.0
    return float(index + shift), float(top + (after - before) * shift / 4)
