"""The sync separator: finds every sync pulse of a recording, whatever its gain and polarity."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..dsp import crossings
from ..recording import Recording, RecordingError
from .standards import RASTERS, US, Raster

RATES = (13.4e6, 20e9)  # the sample rates that can be received
SLICING_RATE = 4e6  # pulses are first found at about this rate, which averages the colour away
PROBE = 10e-3  # the length of a stretch that is searched for line sync
PROBES = 64
BLOCK = 1 << 20
MARGIN = 400 * US  # overlap of blocks: more than the longest pulse
WIDTH_TOLERANCE = 0.3
PERIOD_TOLERANCE = 0.025

# Half-height times of a pulse's edges, in samples; its level and the level after it, in codes.
PULSE = np.dtype([("lead", "f8"), ("trail", "f8"), ("tip", "f4"), ("porch", "f4")])


class NoSyncError(RecordingError):
    """The recording has no analogue line sync."""

    def __init__(self, recording: Recording) -> None:
        remark = f" ({recording.remark})" if recording.remark else ""
        super().__init__(
            f"no video found: {recording.duration * 1e3:.4g} ms at "
            f"{recording.sample_rate / 1e6:g} MS/s{remark} hold no regular line sync; check the "
            "sample rate and format, and record at least four lines"
        )


@dataclass(frozen=True)
class Slicer:
    """How to slice a recording: `depth` is blanking less sync tip in codes, negative if inverted.

    `raster` has the right pulse widths, but 525 and 625 lines are not yet told apart.
    """

    raster: Raster
    depth: float


def is_line_sync(lead: np.ndarray, trail: np.ndarray, raster: Raster, rate: float) -> np.ndarray:
    """Which pulses are as wide as line sync and a line away from another such pulse."""
    wide = np.flatnonzero(abs((trail - lead) / rate / raster.sync_width - 1) < WIDTH_TOLERANCE)
    paired = abs(np.diff(lead[wide]) / rate / raster.period - 1) < PERIOD_TOLERANCE
    found = np.zeros(len(lead), bool)
    found[wide[:-1][paired]] = found[wide[1:][paired]] = True
    return found


def has_line_sync(recording: Recording) -> bool:
    try:
        choose_slicer(recording)
    except NoSyncError:
        return False
    return True


def choose_slicer(recording: Recording) -> Slicer:
    """Searches stretches all along the recording, until one has sync on most of its lines."""
    if not RATES[0] <= recording.sample_rate <= RATES[1]:
        raise RecordingError(
            f"video cannot be received at {recording.sample_rate:g} samples a second: record at "
            "13.5 MS/s to 20 GS/s, or give the true rate with --rate"
        )
    length = min(len(recording), round(PROBE * recording.sample_rate), 8 * BLOCK)
    factor = _decimation(recording)
    rate = recording.sample_rate / factor
    if length < min(raster.period for raster in RASTERS.values()) * recording.sample_rate:
        raise NoSyncError(recording)
    for start in range(0, len(recording) - length + 1, max(length, len(recording) // PROBES)):
        smooth = _smoothed(recording.read(start, length), factor)
        trials = [
            _try_slicing(smooth, rate, sign, height) for sign in (1, -1) for height in (0.15, 0.4)
        ]
        share, slicer = max((result for trial in trials for result in trial), key=lambda t: t[0])
        if share > 0.45:
            return slicer
    raise NoSyncError(recording)


def _try_slicing(
    smooth: np.ndarray, rate: float, sign: int, height: float
) -> list[tuple[float, Slicer]]:
    """For each raster, the share of its lines that show sync at a `height` of the whole swing."""
    signal = _above_tips(sign * smooth, rate, range(len(smooth)))
    lead, trail = _slice(signal, height * np.percentile(signal, 99.5))

    def level(at: np.ndarray) -> np.ndarray:
        return signal.take(np.rint(at).astype(int), mode="clip")

    front, back = level(lead - 0.8 * US * rate), level(trail + 2 * US * rate)
    depth = back - level((lead + trail) / 2)
    trials = []
    for raster in RASTERS.values():
        # Equal front and back porches distinguish sync from an inverted white bar. The test is
        # skipped where the front porch is too short, as at 819 lines.
        keep = (abs(front - back) < 0.6 * depth) | (raster.front_porch < US)
        found = is_line_sync(lead[keep], trail[keep], raster, rate)
        share = found.sum() / (len(signal) / rate / raster.period)
        typical = float(np.median(depth[keep][found])) if found.any() else 0.0
        trials.append((share if typical > 0 else 0.0, Slicer(raster, sign * typical)))
    return trials


def find_pulses(recording: Recording, slicer: Slicer) -> np.ndarray:
    """Every pulse that has about the depth of sync, in order, as an array of PULSE."""
    rate, factor = recording.sample_rate, _decimation(recording)
    sign, depth = np.float32(np.sign(slicer.depth)), abs(slicer.depth)
    margin = round(MARGIN * rate / factor) * factor
    size = max(BLOCK // factor * factor, margin)
    found = []
    for start in range(0, len(recording), size):
        codes = sign * recording.read(start - margin, min(size, len(recording)) + 2 * margin)
        recorded = range((margin - start) // factor, (len(recording) + margin - start) // factor)
        signal = _above_tips(_smoothed(codes, factor), rate / factor, recorded)
        lead, trail = (edge * factor + (factor - 1) / 2 for edge in _slice(signal, depth / 2))
        keep = (lead >= margin) & (lead < margin + size) & (trail - lead > 1.2 * US * rate)
        keep &= trail + start - margin + 4 * US * rate < len(recording)
        pulses = _refined(codes, lead[keep], trail[keep], slicer, rate)
        pulses = pulses[pulses["porch"] - pulses["tip"] > 0.65 * depth]
        for edge in ("lead", "trail"):
            pulses[edge] += start - margin
        for level in ("tip", "porch"):
            pulses[level] *= sign
        found.append(pulses)
    return np.concatenate(found)


def _decimation(recording: Recording) -> int:
    return max(1, round(recording.sample_rate / SLICING_RATE))


def _smoothed(codes: np.ndarray, factor: int) -> np.ndarray:
    groups = codes[: len(codes) // factor * factor].reshape(-1, factor)
    return ndimage.uniform_filter1d(groups @ np.full(factor, 1 / factor, np.float32), 3)


def _above_tips(smooth: np.ndarray, rate: float, recorded: range) -> np.ndarray:
    """Restores the sync tips to zero, which takes away offset and hum. Samples outside `recorded`
    are padding."""
    # The window has to hold a sync pulse in every raster, so it stops at the recording's ends.
    window = round(rate * max(130 * US, *(1.3 * raster.period for raster in RASTERS.values())))
    tips = ndimage.minimum_filter1d(smooth, window)
    first, last = max(recorded.start + window // 2, 0), recorded.stop - window // 2
    if first < min(last, len(tips)):
        tips[:first], tips[last:] = tips[first], tips[min(last, len(tips)) - 1]
    return smooth - tips


def _slice(signal: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """The times at which each whole excursion below `threshold` begins and ends."""
    times = crossings(signal - threshold)[int(signal[0] < threshold) :]
    times = times[: len(times) // 2 * 2]
    return times[::2], times[1::2]


def _refined(
    codes: np.ndarray, lead: np.ndarray, trail: np.ndarray, slicer: Slicer, rate: float
) -> np.ndarray:
    """Finds each edge to a fraction of a sample, as seen through a symmetrical window.

    The window does not move a symmetrical edge, and hides noise and sound carriers.
    """
    us = US * rate
    pulses = np.zeros(len(lead), PULSE)
    flat = np.minimum((trail - lead) / 2 - 0.4 * us, 1.9 * us)
    pulses["tip"] = _mean_around(codes, (lead + trail) / 2, flat)
    pulses["porch"] = _mean_around(codes, trail + 2.2 * us, 1.75 * us)
    half_height = (pulses["tip"] + pulses["porch"]) / 2
    reach = min(0.6 * US, slicer.raster.front_porch / 2) * rate
    slope = 0.9 * abs(slicer.depth) / reach
    for name, edge, direction in (("lead", lead, 1), ("trail", trail, -1)):
        for _ in range(3):
            edge = edge + direction * (_mean_around(codes, edge, reach) - half_height) / slope
        pulses[name] = edge
    return pulses


def _mean_around(codes: np.ndarray, centres: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """The means under Hann windows that extend `reach` samples each side of `centres`."""
    most = int(np.max(reach, initial=0)) + 1
    offsets = np.arange(-most, most + 1)
    nearest = np.rint(centres).astype(int)
    distance = offsets.astype(np.float32) + (nearest - centres).astype(np.float32)[:, None]
    distance /= np.asarray(reach, np.float32).reshape(-1, 1)
    weights = 1 + np.cos(np.float32(np.pi) * distance.clip(-1, 1))
    samples = codes.take(nearest[:, None] + offsets, mode="clip")
    return (samples * weights).sum(axis=1) / weights.sum(axis=1)
