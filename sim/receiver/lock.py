"""The timebase: from sync pulses to the 0H, number and levels of every line of a recording."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..dsp import fast_size, roll_off, unit_phasor
from ..recording import Recording
from .lines import Lines
from .numbering import find_field_starts, identify_raster, line_numbers
from .pulses import BLOCK, NoSyncError, choose_slicer, find_pulses, is_line_sync
from .standards import US, Raster

GRID_RATE = 40.5e6
FLYWHEEL = 63  # lines over which 0H is averaged
FIELD_SYNC = 14  # lines that may pass with no line sync pulse
CLAMP = 5  # lines over which the blanking level is averaged


@dataclass(frozen=True, eq=False)
class Lock:
    """Every whole line of `recording`, in order. A *row* is an index into these arrays:

    - `starts`: its 0H in samples, with a fraction, smoothed by a flywheel; - `numbers`: its line
    number from 1, or 0 throughout if no field sync was recorded; - `blanking`: its blanking level
    in codes.

    `period` is the mean line in samples, and `depth` is blanking less sync tip in codes, negative
    for an inverted signal. `pulses` are the separator's, and `places` their positions in lines from
    row 0. `field_starts` are the places of each field's first broad pulse. `breaks` counts the
    times at which line sync was lost or jumped.
    """

    recording: Recording
    raster: Raster
    starts: np.ndarray
    numbers: np.ndarray
    blanking: np.ndarray
    period: float
    depth: float
    pulses: np.ndarray
    places: np.ndarray
    field_starts: np.ndarray
    breaks: int

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def rate(self) -> float:
        """The sample rate by the signal's own clock, at which a line lasts its nominal time."""
        return self.period * self.raster.line_rate

    @property
    def volts_per_code(self) -> float:
        """Negative if inverted. With no scale in the recording, sync is taken to be nominal."""
        scale = self.recording.volts_per_code or self.raster.sync / abs(self.depth)
        return float(np.copysign(scale, self.depth))

    @property
    def numbered(self) -> bool:
        return bool(self.numbers[0])

    @property
    def fields(self) -> np.ndarray:
        """Each row's field, 1 or 2."""
        return 1 + (self.raster.interlaced & (self.numbers > (self.raster.lines + 1) // 2))

    @property
    def widths(self) -> np.ndarray:
        """Of each of `pulses`, in seconds."""
        return (self.pulses["trail"] - self.pulses["lead"]) / self.recording.sample_rate

    @property
    def broad(self) -> np.ndarray:
        """Which `pulses` are as wide as broad pulses."""
        return self.widths > self.raster.period / 4

    @property
    def equalising(self) -> np.ndarray:
        """Which `pulses` are as narrow as equalising pulses."""
        return self.widths < 0.7 * self.raster.sync_width

    def rows(self, *numbers: int) -> np.ndarray:
        """The rows, in every frame, of the lines with these numbers."""
        return np.flatnonzero(np.isin(self.numbers, numbers))

    def frame(self) -> np.ndarray:
        """The rows of the first whole frame or, failing that, up to a frame's worth of rows."""
        size = self.raster.lines
        firsts = [row for row in self.rows(1)[:1] if row + size - 3 <= len(self)]
        first = firsts[0] if firsts else 0
        return np.arange(first, min(first + size, len(self)))

    def lines(self, rows: np.ndarray | list[int], rate: float = GRID_RATE) -> Lines:
        """These rows, clamped and resampled on a grid that has a sample at 0H.

        The grid's rate is within a few per cent of `rate`: use the result's own `time` or `rate`.
        """
        span = self.raster.period + 10 * US
        size = fast_size(span * self.rate)
        size_out = fast_size(size * rate / self.rate * 0.999)
        step = size / size_out / self.rate
        time = (np.arange(size_out) - round(5 * US / step)) * step
        rows = np.asarray(rows, int)
        volts = np.empty((len(rows), size_out), np.float32)
        batch = max(1, BLOCK // 4 // size)
        for first in range(0, len(rows), batch):
            some = slice(first, first + batch)
            volts[some] = self._resampled(rows[some], time[0], size, size_out)
        return Lines(volts, time)

    def _resampled(self, rows: np.ndarray, begin: float, size: int, size_out: int) -> np.ndarray:
        firsts = self.starts[rows] + begin * self.rate
        whole = np.floor(firsts).astype(int)
        if (np.diff(rows) == 1).all():
            codes = self.recording.read(whole[0], whole[-1] - whole[0] + size)
            codes = np.lib.stride_tricks.sliding_window_view(codes, size)[whole - whole[0]]
        else:
            codes = np.stack([self.recording.read(first, size) for first in whole])
        time = (begin + np.arange(size) / self.rate).astype(np.float32)
        tilt = self.blanking.take(rows + 1, mode="clip") - self.blanking[rows]
        along = (time - self.raster.sync_width - 2.2 * US) / self.raster.period
        codes -= self.blanking[rows, None] + tilt[:, None] * along
        codes *= roll_off(-time, 2.2 * US, -begin) * roll_off(time, time[-1] - 2.5 * US, time[-1])
        spectra = np.asarray(fft.rfft(codes))[:, : min(size, size_out) // 2]
        spectra *= unit_phasor(np.outer(firsts - whole, np.arange(spectra.shape[1]) / size))
        return np.asarray(fft.irfft(spectra, size_out)) * (self.volts_per_code * size_out / size)


def lock_to(recording: Recording) -> Lock:
    """Follows the sync through the whole recording. Raises NoSyncError if there is none."""
    rate = recording.sample_rate
    slicer = choose_slicer(recording)
    pulses = find_pulses(recording, slicer)
    syncs = pulses[is_line_sync(pulses["lead"], pulses["trail"], slicer.raster, rate)]
    if len(syncs) < 2:
        raise NoSyncError(recording)
    rows, starts, period, breaks = _count_lines(syncs["lead"], pulses["lead"], len(recording))
    if len(starts) < 3:
        raise NoSyncError(recording)
    places = np.interp(
        pulses["lead"],
        np.r_[starts[0] - 2 * period, starts, starts[-1] + 2 * period],
        np.r_[-2, np.arange(len(starts)), len(starts) + 1],
    )
    field_starts = find_field_starts(pulses, places, period)
    raster = identify_raster(slicer.raster, period / rate, np.diff(field_starts))
    blanking = np.interp(np.arange(len(starts)), rows, syncs["porch"])
    return Lock(
        recording,
        raster,
        starts,
        line_numbers(len(starts), field_starts, raster),
        ndimage.uniform_filter1d(blanking, CLAMP, mode="nearest").astype(np.float32),
        period,
        float(np.mean(syncs["porch"] - syncs["tip"], dtype=float)),
        pulses,
        places,
        field_starts,
        breaks,
    )


def _count_lines(
    leads: np.ndarray, all_leads: np.ndarray, length: int
) -> tuple[np.ndarray, np.ndarray, float, int]:
    """The row of each line sync pulse, the 0H of every row, the period and the count of breaks."""
    gaps = np.diff(leads)
    typical = np.percentile(gaps, 40, method="nearest")
    period = gaps[abs(gaps / typical - 1) < 0.01].mean()
    steps = np.rint(gaps / period).astype(int)
    broken = (abs(gaps / period - steps) > 0.02) | (steps > FIELD_SYNC)
    rows = np.r_[0, np.cumsum(steps)]
    longest = max(np.split(np.arange(len(rows)), np.flatnonzero(broken) + 1), key=len)
    if len(longest) > 1:
        period = np.polyfit(rows[longest], leads[longest], 1)[0]
    # Field sync at either end of the recording has no line sync pulses: extrapolate the lines
    # through it.
    before = min(leads[0] / period + 0.02, (leads[0] - all_leads[0]) / period + 0.9, FIELD_SYNC)
    after = min((length - leads[-1]) / period, (all_leads[-1] - leads[-1]) / period + 1, FIELD_SYNC)
    rows += int(before)
    every = np.arange(rows[-1] + int(after + 0.02))
    wander = np.interp(every, rows, leads - rows * period)
    steady = ndimage.uniform_filter1d(wander, FLYWHEEL, mode="reflect")
    noise = 2.5 * np.median(abs(np.diff(wander, 2))) if len(every) > 2 else 0
    steady = steady.clip(wander - noise, wander + noise)  # follow any jump that exceeds the noise
    return rows, every * period + steady, float(period), int(broken.sum())
