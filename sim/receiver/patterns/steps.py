"""Finds colour bars anywhere in a picture, by the falling steps of their luminance alone: so bars
of the wrong colours are found too."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...findings import Measurement
from ..judging import within
from ..limits.picture import PictureLimits
from .decoded import DecodedPicture

#: Lines of the frame that are averaged for the search.
_BAND = 8
#: An edge falls by this much within three columns each way. The least step of 75 % bars is 0.086.
_FALL = 0.035
#: How far a bar's width may be from the mean, as a share; and a level from its place in the order.
_UNEVEN, _MISFIT = 0.15, 0.03
_GAINS = (0.6, 1.45)


@dataclass(frozen=True, eq=False)
class Steps:
    """Bars of one `width` on these `rows`, the first of which begins at column `left`."""

    rows: np.ndarray
    left: float
    width: float

    def span(self, start: float, end: float) -> slice:
        """The columns between two places that are counted in bars."""
        first, last = (max(round(self.left + place * self.width), 0) for place in (start, end))
        return slice(first, max(last, first + 1))

    def levels(self, plane: np.ndarray, count: int) -> np.ndarray:
        """The level of each bar on every row of `plane`, as [row, bar]. It is taken late in the
        bar, when SECAM has settled."""
        spans = (self.span(n + 0.45, n + 0.75 - 0.1 * (n == count - 1)) for n in range(count))
        return np.transpose([plane[:, span].mean(axis=1) for span in spans])


def find_steps(decoded: DecodedPicture, levels: np.ndarray) -> Steps | None:
    """The most rows that share bars with these `levels`, give or take their gain and offset."""
    size = decoded.geometry.rows(_BAND)
    bands = np.arange(len(decoded.luma) // size * size).reshape(-1, size)
    bands = bands[decoded.recorded[bands].all(axis=1)]
    profiles = decoded.luma[bands].mean(axis=1)
    falls = np.pad(profiles[:, :-6] - profiles[:, 6:], ((0, 0), (3, 3)))
    slopes = -np.gradient(ndimage.gaussian_filter1d(profiles, 1.5), axis=1)
    peaks = (falls > _FALL) & (slopes == ndimage.maximum_filter1d(slopes, 13))
    found = [
        steps
        for rows, profile, edges in zip(bands, profiles, peaks, strict=True)
        if (steps := _among(np.flatnonzero(edges) + 0.5, rows, profile, levels))
    ]
    groups = (
        [b for b in found if abs(a.left - b.left) < 4 and abs(a.width - b.width) < 1.5]
        for a in found
    )
    if not (group := max(groups, key=len, default=None)):
        return None
    left, width = np.median([(member.left, member.width) for member in group], axis=0)
    return Steps(np.concatenate([member.rows for member in group]), float(left), float(width))


def _among(
    edges: np.ndarray, rows: np.ndarray, profile: np.ndarray, levels: np.ndarray
) -> Steps | None:
    count = len(levels)
    for first in range(len(edges) - count + 2):
        run = edges[first : first + count - 1]
        width = float(np.mean(np.diff(run)))
        if width < 16 or np.ptp(np.diff(run)) > 2 * _UNEVEN * width:
            continue
        steps = Steps(rows, float(run.mean() - count * width / 2), width)
        if steps.left < -width / 4 or steps.left + (count - 0.25) * width > len(profile):
            continue
        seen = steps.levels(profile[None], count)[0]
        gain, offset = np.polyfit(levels, seen, 1)
        ripple = max(np.ptp(profile[steps.span(n + 0.4, n + 0.65)]) for n in range(count))
        misfit = abs(seen - offset - gain * levels).max()
        if _GAINS[0] < gain < _GAINS[1] and misfit < _MISFIT and ripple < 2 * _MISFIT:
            return steps
    return None


def measure_colours(
    seen: tuple[np.ndarray, np.ndarray],
    reference: tuple[np.ndarray, np.ndarray],
    colour: bool,
    limits: PictureLimits,
) -> list[Measurement]:
    """The errors of some bars. `seen` and `reference` each hold Y and U + jV."""
    found = [within("Luminance error", seen[0] - reference[0], "%", 0, limits.luminance)]
    if colour:
        coloured = abs(reference[1]) > 0.1
        ratios = seen[1][coloured] / reference[1][coloured]
        found += [
            within("Chroma gain error", abs(ratios) - 1, "%", 0, limits.bar_gain),
            within("Hue error", np.angle(ratios, deg=True), "°", 0, limits.hue),
        ]
    return found


def mean_colours(
    decoded: DecodedPicture, steps: Steps, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Y and U + jV of each bar, on the middle rows, which a delay line does not mix with others."""
    trim = min(decoded.geometry.rows(4), len(steps.rows) // 3)
    rows = steps.rows[trim : len(steps.rows) - trim]
    y, uv = (
        steps.levels(plane[rows], count).mean(axis=0) for plane in (decoded.luma, decoded.chroma)
    )
    return y, uv


def bars_in_words(
    names: Sequence[str], y: np.ndarray, uv: np.ndarray, colour: bool
) -> dict[str, str]:
    return {name.capitalize(): in_words(y[n], uv[n], colour) for n, name in enumerate(names)}


def in_words(y: float, uv: complex, colour: bool) -> str:
    words = f"{100 * y:z.1f} %"
    if colour and abs(uv) > 0.05:
        words += f", chroma {200 * abs(uv):.1f} % p-p at {np.angle(uv, deg=True) % 360:.1f}°"
    return words
