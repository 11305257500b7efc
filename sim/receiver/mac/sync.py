"""Finds MAC's lines by their sync words, follows the bit clock, and numbers the lines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...recording import Recording
from .layout import LINES, MAC_RATE, ODD_FRAME_SYNC, SAMPLES, SYSTEMS, W1, MacSystem
from .sampler import Scan

FEWEST_LINES = 6

_SEARCHED = 32  # lines
_FINE = 4  # points searched in each sample
_CLOCK_ERRORS = np.arange(-300, 301, 10) * 1e-6
_FOLLOWED = 125  # lines between corrections of the clock
_CLAMP = np.arange(214, 225, 2)  # clear of the tails of unwindowed D2-MAC pulses


def clamp_levels(scan: Scan) -> np.ndarray:
    """Each line's level in the clamp period, which is mid-grey, in codes."""
    return scan.codes(_CLAMP).mean(axis=1)


def symbols(data: np.ndarray) -> tuple[np.ndarray, float]:
    """Duobinary `data`, counted from grey, as -1, 0 and 1; and the size of a 1."""
    size = abs(data)
    one = 2 * float(size.mean())
    for _ in range(2):
        one = float(size[size >= one / 2].mean()) if size.max() >= one / 2 else one
    return np.sign(data) * (size > one / 2), one


@dataclass(frozen=True, eq=False)
class MacLock:
    """A `system` whose lines start at position `start` of the recording, and every `period` on."""

    recording: Recording
    system: MacSystem
    start: float
    period: float

    def scan(self, rows: np.ndarray) -> Scan:
        return Scan(self.recording, self.start + self.period * rows, self.period)

    def after(self, lines: int) -> "MacLock":
        return replace(self, start=self.start + lines * self.period)

    @property
    def remaining(self) -> int:
        """The whole lines that are left."""
        return int((len(self.recording) - self.start) / self.period + 2 / SAMPLES)

    def refined(self, lines: int, rounds: int) -> "MacLock | None":
        """Fitted to the data of the next `lines`, or None if they are not this system's."""
        rows = np.unique(np.linspace(0, lines - 1, 24).round())
        lock, burst = self, self.system.burst
        for _ in range(rounds):
            scan = lock.scan(rows)
            data = scan.codes(burst) - clamp_levels(scan)[:, None]
            decided, one = symbols(data)
            errors = data - one * decided
            slopes = 2 * (scan.codes(burst + 0.25) - scan.codes(burst - 0.25))
            weights = (slopes**2).sum(axis=1, dtype=float)
            words = (abs(decided[:, : len(W1)]) == W1).sum(axis=1) % len(W1) == 0
            good = words & (weights > 0) & (np.median(abs(errors), axis=1) < one / 4)
            good &= abs(abs(decided).mean(axis=1) - 0.5) < 0.25
            if good.mean() < 0.6:
                return None
            late = (errors * slopes).sum(axis=1)[good] / weights[good] * lock.period / SAMPLES
            drift, offset = np.polyfit(rows[good], late, 1) if good.sum() > 3 else (0, 0)
            lock = replace(lock, start=lock.start - offset, period=lock.period - drift)
        return lock


def acquire(recording: Recording, position: float) -> MacLock | None:
    """The lock on the first line after `position`, if the 2 ms from there are MAC."""
    period = SAMPLES * recording.sample_rate / MAC_RATE
    count = min(_SEARCHED, int((len(recording) - position) / period) - 1)
    if count < FEWEST_LINES - 1:
        return None
    width = SAMPLES * _FINE
    scan = Scan(recording, position + period * np.arange(count + 1), period)
    codes = scan.codes(1 + np.arange(width) / _FINE).ravel()
    smooth = ndimage.uniform_filter1d(codes, 10 * _FINE)
    rows = np.arange(count)

    for system in SYSTEMS:
        # W1 and W2 are each other's inverse, so their match with W1 alternates from line to line.
        grey = np.roll(smooth, -(219 - system.first) * _FINE)
        matches = sum(
            (2 * int(bit) - 1) * abs(np.roll(codes, -n * system.step * _FINE) - grey)
            for n, bit in enumerate(W1)
        )
        windows = np.lib.stride_tricks.sliding_window_view(np.tile(matches, 2)[:-width], width)
        slants = np.rint(np.outer(1 + _CLOCK_ERRORS, rows * width)).astype(int)
        signs = (1 - 2 * (rows % 2)).astype(np.float32)
        scores = abs(np.array([signs @ windows[slant] for slant in slants]))
        for _ in range(3):  # picture detail may correlate as well as sync
            error, place = np.unravel_index(scores.argmax(), scores.shape)
            line = period * (1 + _CLOCK_ERRORS[error])
            start = (place / _FINE + 1 - system.first) * period / SAMPLES
            start -= line * (start > line - period / SAMPLES)
            if lock := MacLock(recording, system, position + start, line).refined(count, 3):
                return lock
            scores[:, max(0, place - 12 * _FINE) : place + 12 * _FINE] = 0
    return None


def follow(lock: MacLock) -> Iterator[Scan]:
    """Runs of lines, until the recording or the signal ends."""
    lines = _SEARCHED
    while lock.remaining > 0:
        lines = lock.remaining if lock.remaining < lines + _SEARCHED else lines
        fitted = lock.refined(lines, 1)
        if not fitted:
            return
        yield fitted.scan(np.arange(lines))
        lock, lines = fitted.after(lines), min(2 * lines, _FOLLOWED)


def first_line(lock: MacLock) -> int | None:
    """The number of the line at `lock.start`, from the first frame sync word."""
    samples = lock.system.burst[len(W1) :][: len(ODD_FRAME_SYNC)]
    passed = 0
    for scan in follow(lock):
        grey = ndimage.median_filter(clamp_levels(scan), 3, mode="mirror")
        decided, _ = symbols(scan.codes(samples) - grey[:, None])
        wrong = (abs(decided) != ODD_FRAME_SYNC).sum(axis=1)
        found = np.flatnonzero(np.minimum(wrong, len(samples) - wrong) <= 8)
        if len(found):
            return (-passed - int(found[0]) - 1) % LINES + 1
        passed += len(scan)
        if passed > 3 * LINES:
            break
    return None
