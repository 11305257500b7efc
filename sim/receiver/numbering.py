"""Finds field sync among the pulses, and from it the raster and the number of each line."""

from dataclasses import replace

import numpy as np

from .pulses import PERIOD_TOLERANCE, WIDTH_TOLERANCE
from .standards import RASTERS, Raster


def find_field_starts(pulses: np.ndarray, places: np.ndarray, period: float) -> np.ndarray:
    """The places, in lines, of each field's first broad pulse. One at the very start of the
    recording is left out, as it may not be the first."""
    broad = pulses["trail"] - pulses["lead"] > period / 4
    broad &= abs(2 * places - np.rint(2 * places)) < 0.25
    first = (np.diff(places[broad], prepend=-np.inf) > 20) & (pulses["lead"][broad] > 0.6 * period)
    return np.rint(2 * places[broad][first]) / 2


def identify_raster(sliced: Raster, period: float, field_lengths: np.ndarray) -> Raster:
    """Chooses among the rasters whose line sync is like that of `sliced`, as at 525 and 625 lines.

    The field length decides if there is one, since the recorder's clock may be 1 % out.
    """
    alike = [
        candidate
        for candidate in RASTERS.values()
        if abs(candidate.sync_width / sliced.sync_width - 1) < WIDTH_TOLERANCE
        and abs(candidate.period / sliced.period - 1) < 2 * PERIOD_TOLERANCE
    ]
    if not len(field_lengths):
        return min(alike, key=lambda candidate: abs(candidate.period - period))
    length = float(np.percentile(field_lengths, 50, method="nearest"))
    raster = min(alike, key=lambda candidate: abs(candidate.lines / 2 - length))
    if length.is_integer() and abs(length - raster.lines / 2) < 3:
        return replace(raster.progressive(), lines=int(length))
    return raster


def line_numbers(count: int, field_starts: np.ndarray, raster: Raster) -> np.ndarray:
    """Numbers every row from the latest start of a frame."""
    if not len(field_starts):
        return np.zeros(count, np.int16)
    anchors = field_starts[field_starts % 1 == 0]
    if not len(anchors):
        anchors = np.floor(field_starts[:1]) - raster.lines // 2 * raster.interlaced
    rows = np.arange(count)
    latest = anchors[np.maximum(np.searchsorted(anchors, rows, side="right") - 1, 0)]
    return ((rows - latest + raster.broad_line - 1) % raster.lines + 1).astype(np.int16)
