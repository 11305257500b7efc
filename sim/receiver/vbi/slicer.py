"""Finds two-level data on a line, recovers its clock and reads its bits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...dsp import crossings
from ..lines import Lines

_MIN_AMPLITUDE = 0.1  # volts between a 0 and a 1
_TRIES_A_BIT = 8


@dataclass(frozen=True)
class Format:
    """`pattern` has a character for each bit: 0 or 1 where it is fixed, else a full stop.

    The first bit's leading edge lies between the times in `start`, and the bit rate is close to
    one of `rates`.
    """

    pattern: str
    rates: Sequence[float]
    start: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Word:
    """The `bits` found on the line numbered `line`, with the `volts` at the middle of each."""

    line: int
    start: float
    rate: float
    bits: np.ndarray
    volts: np.ndarray

    def bytes(self, first: int, step: int = 1) -> bytes:
        """Every `step`th bit from `first` on, lowest bit first."""
        return np.packbits(self.bits[first::step], bitorder="little").tobytes()


def find_words(lines: Lines, numbers: np.ndarray, form: Format) -> Iterator[Word]:
    """A word for each of `lines` that has the fixed bits of `form`."""
    pattern = np.array(list(form.pattern))
    fixed = np.flatnonzero(pattern != ".")
    ones = pattern[fixed] == "1"
    weights = np.where(ones, 1 / ones.sum(), -1 / (~ones).sum())
    starts, periods = (
        grid.ravel()
        for grid in np.meshgrid(
            np.arange(*form.start, 1 / form.rates[0] / _TRIES_A_BIT), 1 / np.array(form.rates)
        )
    )
    # Looking early and late in each bit makes the best start stand out where bits are flat.
    places = np.r_[fixed + 0.25, fixed + 0.75]
    tried = np.searchsorted(lines.time, starts[:, None] + periods[:, None] * places)

    for number, volts in zip(numbers, lines.volts, strict=True):
        swings = volts[tried] @ np.r_[weights, weights] / 2
        best = int(swings.argmax())
        if swings[best] < _MIN_AMPLITUDE:
            continue
        threshold = volts[tried[best]] @ abs(np.r_[weights, weights]) / 4
        start, period = _clock(lines, volts - threshold, starts[best], periods[best], len(pattern))
        middles = np.interp(start + period * (np.arange(len(pattern)) + 0.5), lines.time, volts)
        bits = middles > threshold
        if (bits[fixed] == ones).all():
            yield Word(int(number), start, 1 / period, bits, middles)


def _clock(
    lines: Lines, volts: np.ndarray, start: float, period: float, count: int
) -> tuple[float, float]:
    """The start and period that best fit the times at which `volts` changes sign."""
    edges = lines.time[0] + crossings(volts) / lines.rate
    places = np.rint((edges - start) / period)
    inside = (places >= 0) & (places <= count)
    if len(set(places[inside])) < 2:
        return start, period
    period, start = np.polyfit(places[inside], edges[inside], 1)
    return float(start), float(period)


def level(words: Sequence[Word], bit: bool) -> float:
    """The voltage of `bit`: taken between two equal bits where possible, so that it has settled."""
    same = np.array([word.bits == bit for word in words])
    volts = np.array([word.volts for word in words])
    settled = same[:, :-2] & same[:, 1:-1] & same[:, 2:]
    return float(np.mean(volts[:, 1:-1][settled] if settled.any() else volts[same]))


def eye_height(words: Sequence[Word]) -> float:
    """The gap between the lowest 1 and the highest 0, as a part of the settled swing."""
    lowest = min(word.volts[word.bits].min() for word in words)
    highest = max(word.volts[~word.bits].max() for word in words)
    return float(lowest - highest) / (level(words, True) - level(words, False))


def lines_of(words: Sequence[Word]) -> str:
    """The lines that `words` were found on, such as "7-16, 20"."""
    numbers = np.unique([word.line for word in words])
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
