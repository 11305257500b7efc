"""Television lines on a common time axis, and measurements on them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ..dsp import crossings, fast_size, parabolic_peak, roll_off, unit_phasor


def below_carrier(carrier: float) -> tuple[float, float]:
    """The pass-band and stop-band edges of a low-pass filter that removes the sound `carrier`."""
    return carrier - 0.55e6, carrier - 0.15e6


@dataclass(frozen=True, eq=False)
class Lines:
    """`volts[row, sample]` from blanking, sampled at `time[sample]` seconds from each row's 0H.

    A row is valid from 2 us before its 0H until 2 us after the next; beyond that it fades to zero.
    """

    volts: np.ndarray
    time: np.ndarray

    @property
    def rate(self) -> float:
        return (len(self.time) - 1) / float(self.time[-1] - self.time[0])

    def __len__(self) -> int:
        return len(self.volts)

    def __getitem__(self, rows: np.ndarray | slice | list[int]) -> "Lines":
        return replace(self, volts=self.volts[rows])

    def between(self, start: float, end: float) -> "Lines":
        """The part of every row from `start` to `end`."""
        span = slice(*np.searchsorted(self.time, (start, end)))
        return Lines(self.volts[:, span], self.time[span])

    def average(self) -> "Lines":
        """One row: the mean of all."""
        return replace(self, volts=self.volts.mean(axis=0, keepdims=True))

    def level(self, start: float, end: float) -> np.ndarray:
        """Each row's mean from `start` to `end`, under a Hann window that hides any carrier."""
        part, window = self._windowed(start, end)
        return part.volts @ window

    def phasor(self, frequency: float, start: float, end: float) -> np.ndarray:
        """Each row's A exp(j p), where it holds A sin(2 pi frequency t + p) in the given span."""
        part, window = self._windowed(start, end)
        return part._alternating(window) @ (2j * window * unit_phasor(-frequency * part.time))

    def tone(self, start: float, end: float, band: tuple[float, float]) -> tuple[float, float]:
        """The frequency and peak amplitude of the strongest tone in `band` that the rows share."""
        part, window = self._windowed(start, end)
        size = fast_size(16 * len(window))
        spectra = np.asarray(fft.rfft(part._alternating(window) * window, size))
        amplitude = 2 * np.sqrt(np.mean(abs(spectra) ** 2, axis=0, dtype=float))
        step = self.rate / size
        low, high = (round(edge / step) for edge in band)
        place, height = parabolic_peak(amplitude, low + int(amplitude[low:high].argmax()))
        return place * step, height

    def fitted_sine(self, frequency: float) -> float:
        """The peak amplitude of the sine that best fits the first row, however few its cycles.

        The middle counts most, as a filter rings at the ends of a packet.
        """
        angle = 2 * np.pi * frequency * self.time
        terms = np.c_[np.sin(angle), np.cos(angle), np.ones(len(angle))]
        weights = np.sin(np.linspace(0, np.pi, len(angle)))
        fit = np.linalg.lstsq(terms * weights[:, None], self.volts[0] * weights)[0]
        return float(np.hypot(*fit[:2]))

    def low_passed(self, passed: float, stopped: float) -> "Lines":
        """Filtered with no delay: flat up to `passed` hertz, and nothing above `stopped`."""
        size = len(self.time)
        if np.iscomplexobj(self.volts):
            gain = roll_off(abs(fft.fftfreq(size, 1 / self.rate)), passed, stopped)
            return replace(self, volts=fft.ifft(gain * fft.fft(self.volts)))
        gain = roll_off(fft.rfftfreq(size, 1 / self.rate), passed, stopped)
        return replace(self, volts=fft.irfft(gain * fft.rfft(self.volts), size))

    def below_sound(self, carrier: float) -> "Lines":
        """Without the sound `carrier` at so many hertz, or anything above it."""
        return self.low_passed(*below_carrier(carrier))

    def crossing(self, level: float, start: float, end: float) -> float:
        """When the first row crosses `level`, nearest the middle of the span; NaN if never."""
        part = self.between(start, end)
        times = part.time[:1] + crossings(part.volts[0] - level) / self.rate
        return float(times[abs(times - (start + end) / 2).argmin()]) if len(times) else np.nan

    def _windowed(self, start: float, end: float) -> tuple["Lines", np.ndarray]:
        part = self.between(start, end)
        window = np.sin(np.pi * (part.time - start) / (end - start)) ** 2
        return part, (window / window.sum()).astype(np.float32)

    def _alternating(self, window: np.ndarray) -> np.ndarray:
        return self.volts - (self.volts @ window)[:, None]
