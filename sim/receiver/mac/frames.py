"""Cuts a locked signal into frames, with grey restored and the data bursts sliced."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .layout import LINES, MacSystem
from .sampler import DATA_BAND, Scan
from .sync import MacLock, clamp_levels, first_line, follow, symbols


@dataclass(frozen=True, eq=False)
class MacFrame:
    """The recorded lines of one frame, which are `lines`. Levels are in codes from grey.

    With no frame sync word in the recording the lines are not `numbered`, and count from 1.
    """

    system: MacSystem
    scan: Scan
    lines: range
    numbered: bool
    grey: np.ndarray
    burst: np.ndarray  #: [line, bit] at the centres of the sync word's and the packets' bits
    one: float  #: the size of a data 1

    def has(self, *lines: int) -> bool:
        return self.numbered and all(line in self.lines for line in lines)

    def levels(
        self, lines: Sequence[int] | np.ndarray, samples: np.ndarray, band: float = DATA_BAND
    ) -> np.ndarray:
        rows = np.asarray(lines, int) - self.lines.start
        return self.scan[rows].codes(samples, band) - self.grey[rows, None]

    def sliced(self, levels: np.ndarray) -> np.ndarray:
        return (abs(levels) > self.one / 2).astype(np.uint8)


def frames(lock: MacLock) -> Iterator[MacFrame]:
    """The frames from `lock.start` until the signal ends. The first and last may be parts."""
    found = first_line(lock)
    first, starts, scan = found or 1, np.empty(0), None
    for scan in follow(lock):
        starts = np.append(starts, scan.starts)
        if len(starts) > LINES - first:
            whole, starts = np.split(starts, [LINES + 1 - first])
            yield _frame(lock.system, Scan(lock.recording, whole, scan.period), first, bool(found))
            first = 1
    if scan and len(starts):
        yield _frame(lock.system, Scan(lock.recording, starts, scan.period), first, bool(found))


def _frame(system: MacSystem, scan: Scan, first: int, numbered: bool) -> MacFrame:
    lines = range(first, first + len(scan))
    grey = clamp_levels(scan)
    if numbered and LINES in lines:  # which has no clamp period
        line_624 = Scan(scan.recording, scan.starts[-1:] - scan.period, scan.period)
        grey[-1] = clamp_levels(line_624)[0]
    grey = ndimage.uniform_filter1d(grey, 9, mode="nearest")
    burst = scan.codes(system.burst) - grey[:, None]
    return MacFrame(system, scan, lines, numbered, grey, burst, symbols(burst)[1])
