"""Finds and sizes sine waves in a signal."""

import numpy as np
from scipy import fft

from ...dsp import fast_size, parabolic_peak

#: A line spreads this many bins each way, and is 110 dB down beyond them.
LOBE = 4.6


class Spectrum:
    """Real `samples` at `rate`, under a Kaiser window. Amplitudes are peak values."""

    def __init__(self, samples: np.ndarray, rate: float) -> None:
        window = np.kaiser(len(samples), 14)
        self._window = window / window.sum()
        self.mean = float(samples @ self._window)
        self._weighted = (samples - self.mean) * self._window
        self.power = float((samples - self.mean) @ self._weighted)
        self._rate = rate
        size = fast_size(2 * len(samples))
        self._frequency = fft.rfftfreq(size, 1 / rate)
        self._amplitude = 2 * abs(np.asarray(fft.rfft(self._weighted, size)))
        self.duration = len(samples) / rate

    @property
    def resolution(self) -> float:
        """Lines this far apart do not disturb each other."""
        return LOBE / self.duration

    def at(self, frequency: float) -> complex:
        cycles = frequency / self._rate * np.arange(len(self._weighted))
        return complex(2 * self._weighted @ np.exp(-2j * np.pi * cycles))

    def peak(self, low: float, high: float) -> float:
        """The frequency of the strongest line from `low` to `high`."""
        first, last = np.searchsorted(self._frequency[:-2], (low, high))
        index = max(first, 1) + int(self._amplitude[max(first, 1) : last + 1].argmax())
        place, _ = parabolic_peak(np.log(self._amplitude[index - 1 : index + 2] + 1e-30), 1)
        return float((index + np.clip(place - 1, -0.5, 0.5)) * self._frequency[1])

    def uncertainty(self, frequency: float, known: list[float]) -> float:
        """How much noise and interference may add to the amplitude at `frequency`: three times
        the rms of the spectrum nearby, apart from the `known` lines if they leave any of it."""
        near = abs(self._frequency - frequency) < 300 + 4 * self.resolution
        apart = abs(self._frequency[near, None] - np.r_[frequency, known]).min(axis=1)
        amplitudes = self._amplitude[near][apart > self.resolution]
        if not len(amplitudes):
            amplitudes = self._amplitude[near]
        return 3 * float(np.sqrt(np.mean(amplitudes**2)))
