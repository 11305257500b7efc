"""Brings bands of a recording down to complex envelopes."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, log2

import numpy as np
from scipy import fft

from ...dsp import fast_size
from ...recording import Recording


@dataclass(frozen=True, eq=False)
class Envelope:
    """Complex `samples` at `rate`, of which the first is `start` seconds into the recording."""

    samples: np.ndarray
    rate: float
    start: float


@dataclass(frozen=True)
class Filter:
    """A band about `centre` whose gain is `response(abs(offset))`, sampled at `rate` or more."""

    centre: float
    rate: float
    response: Callable[[np.ndarray], np.ndarray]


def downconvert(
    recording: Recording, rate: float, span: range, filters: list[Filter]
) -> list[Envelope]:
    """Each filter's output over the samples `span`, by overlapped transforms of bounded size."""
    size = 2 ** min(ceil(log2(4e-3 * rate)), 23)
    margin, hop = size // 16, size - size // 8
    plans = []
    for band in filters:
        count = 16 * fast_size(ceil(band.rate / rate * size / 16))
        # A multiple of 8 bins makes a whole number of cycles in a hop.
        bins = 8 * round(band.centre / rate * size / 8) + np.rint(fft.fftfreq(count) * count)
        gain = band.response(abs(bins * rate / size - band.centre)) * (bins <= size // 2)
        plans.append((bins.astype(int), (2 * count / size * gain).astype(np.float32), []))
    for start in span[::hop]:
        spectrum = np.asarray(fft.rfft(recording.read(start - margin, size)))
        for bins, gain, pieces in plans:
            piece = np.asarray(fft.ifft(spectrum.take(bins, mode="clip") * gain))
            pieces.append(piece[len(bins) // 16 : -len(bins) // 16])

    envelopes = []
    for band, (bins, _, pieces) in zip(filters, plans, strict=True):
        new_rate = rate * len(bins) / size
        samples = np.concatenate(pieces)[: len(span) * len(bins) // size]
        offset = (bins[0] * rate / size - band.centre) / new_rate
        samples *= np.exp(2j * np.pi * offset * np.arange(len(samples)))
        envelopes.append(Envelope(samples, new_rate, span.start / rate))
    return envelopes
