"""Recognises and measures SMPTE bars (SMPTE EG 1) from any generator."""

from dataclasses import replace

import numpy as np

from ...findings import Section
from ..colour import NAMES, bar_values
from ..limits.picture import PictureLimits
from .decoded import DecodedPicture
from .steps import Steps, bars_in_words, find_steps, in_words, mean_colours, measure_colours

#: Which of the upper seven bars each part of the strip below repeats; 7 is black.
_REVERSED = [6, 7, 4, 7, 2, 7, 0]
#: The lowest band, in bars from the left. Generators that work in RGB cannot make -I, +Q or a level
#: below black, and each departs from them in its own way, so these are reported and not judged.
_PATCHES = {
    "-I": (0.4, 1.0),
    "White patch": (1.6, 2.2),
    "+Q": (2.9, 3.5),
    "PLUGE, left": (5.12, 5.22),
    "PLUGE, middle": (5.45, 5.55),
    "PLUGE, right": (5.78, 5.88),
}


def measure_smpte(decoded: DecodedPicture, colour: bool, limits: PictureLimits) -> Section | None:
    """SMPTE bars are seven bars with a strip of reversed bars below."""
    y, uv = bar_values("75/0/75/0")
    if not (bars := find_steps(decoded, y[:7])):
        return None
    levels = bars.levels(decoded.luma, 7)
    gain, offset = np.polyfit(y[:7], levels[bars.rows].mean(axis=0), 1)
    alike = abs(levels - offset - gain * y[_REVERSED]).max(axis=1) < 0.08
    rows = np.flatnonzero(alike & decoded.recorded & (np.arange(len(alike)) > bars.rows[0]))
    if len(rows) < decoded.geometry.rows(8):
        return None

    upper, strip = (mean_colours(decoded, row, 7) for row in (bars, replace(bars, rows=rows)))
    order = [*range(7), *_REVERSED]
    seen = np.r_[upper[0], strip[0]], np.r_[upper[1], strip[1]]
    found = measure_colours(seen, (y[order], uv[order]), colour, limits)
    facts = bars_in_words(("grey", *NAMES[1:7]), *upper, colour)
    return Section("SMPTE bars", found, facts | _lowest_band(decoded, bars, rows[-1], colour))


def _lowest_band(decoded: DecodedPicture, bars: Steps, after: int, colour: bool) -> dict[str, str]:
    white = decoded.luma[:, bars.span(*_PATCHES["White patch"])].mean(axis=1) > 0.7
    rows = np.flatnonzero(white & decoded.recorded & (np.arange(len(white)) > after))[4:-4]
    if not len(rows):
        return {}
    areas = {name: (rows, bars.span(*span)) for name, span in _PATCHES.items()}
    return {
        name: in_words(decoded.luma[area].mean(), decoded.chroma[area].mean(), colour)
        for name, area in areas.items()
    }
