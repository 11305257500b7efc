"""Undoes the companding and pre-emphasis of NICAM and MAC sound (EN 300 163, ITU-T J.17)."""

import numpy as np
from scipy import fft

from ...dsp import fast_size
from .analogue import AUDIO_RATE

FULL_SCALE = 2**13

#: The left shift that each scale factor R2 R1 R0 asks for.
_SHIFTS = np.array([0, 0, 0, 1, 0, 2, 3, 4])


def expand(words: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """14-bit samples from unsigned 10-bit `words` and the scale factor of each."""
    return ((words.astype(np.int16) ^ 512) - 512) << _SHIFTS[factors].astype(np.int16)


def deemphasise(samples: np.ndarray) -> np.ndarray:
    """Audio from -1 to 1, from 14-bit `samples` that run along the first axis."""
    size = fast_size(len(samples) + 0.01 * AUDIO_RATE)
    s = 2j * np.pi * fft.rfftfreq(size, 1 / AUDIO_RATE) / 3000
    spectrum = np.asarray(fft.rfft(samples.T.astype(np.float32) / FULL_SCALE, size))
    gain = (np.sqrt(75) + s) / (1 + s)
    # A response that is not real at half the sample rate would ring for ever. So add the fraction
    # of a sample's delay that makes it real.
    gain *= np.exp(-1j * np.angle(gain[-1]) * s.imag / s.imag[-1])
    return np.asarray(fft.irfft(spectrum * gain, size)).T[: len(samples)]
