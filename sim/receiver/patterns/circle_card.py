"""Recognises a circle card in the manner of the Philips PM5544 from any generator, and measures
its colour bars and gratings."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import fft

from ...findings import Measurement, Section
from ..colour import COLOURED, NAMES, bar_values
from ..judging import within
from ..limits.picture import PictureLimits
from .canvas import between
from .decoded import DecodedPicture
from .geometry import COLUMNS
from .gratings import Sine, fit_sine
from .steps import Steps, bars_in_words, find_steps, mean_colours, measure_colours

#: Cards have five or six gratings, which together are as wide as five or six of the bars.
_COUNTS, _WIDTHS = (5, 6), (5, 5.5, 6)
#: Lines of the frame that are averaged. Six from each field cancel SECAM's subcarrier.
_BAND = 12
#: The least share of a grating's variance that is in its sine.
_MIN_PURITY = 0.8
#: The least height of the first two gratings, and of any other that is not lost.
_MIN_HEIGHT, _MIN_AMPLITUDE = 0.25, 0.02
_PADDED = 1024


def measure_card(
    decoded: DecodedPicture, colour: bool, top: float, limits: PictureLimits
) -> Section | None:
    """A card has six bars about its middle, with gratings of rising frequency below. Gratings up to
    `top` hertz are compared with the lowest."""
    y, uv = (values[COLOURED] for values in bar_values("75/0/75/0"))
    bars = find_steps(decoded, y)
    if not bars or abs(bars.left + 3 * bars.width - COLUMNS / 2) > bars.width:
        return None
    if not (gratings := _gratings(decoded, bars)):
        return None
    seen = mean_colours(decoded, bars, len(y))
    found = [*measure_colours(seen, (y, uv), colour, limits), _response(gratings, top, limits)]
    facts = bars_in_words(NAMES[COLOURED], *seen, colour)
    facts["Gratings"] = ", ".join(
        f"{grating.hertz / 1e6:.2f} MHz at {grating.heights[0]:.0%}"
        if _is_present(grating)
        else "none"
        for grating in gratings
    )
    facts["Video band"] = f"taken to end at {top / 1e6:g} MHz"
    return Section("Circle card", found, facts)


def _is_present(grating: Sine) -> bool:
    return grating.share > _MIN_PURITY and grating.heights[0] > _MIN_AMPLITUDE


def _response(gratings: list[Sine], top: float, limits: PictureLimits) -> Measurement:
    """The frequency of a missing grating is extrapolated from the two before it."""
    hertz: list[float] = []
    for grating in gratings:
        lost = not _is_present(grating) and len(hertz) >= 2
        hertz.append(2 * hertz[-1] - hertz[-2] if lost else grating.hertz)
    heights = np.array([grating.heights[0] for grating in gratings])
    errors = (heights / heights[0] - 1)[np.array(hertz) <= max(top, hertz[0])]
    return within("Grating response error", errors, "%", 0, limits.grating)


def _gratings(decoded: DecodedPicture, bars: Steps) -> list[Sine] | None:
    """Searches the rows below the bars, and every layout, for the gratings with the purest
    sines."""
    size, height = decoded.geometry.rows(_BAND), len(decoded.signal)
    rows = np.arange(bars.rows[-1], min(bars.rows[-1] + height // 3, height))
    bands = rows[: len(rows) // size * size].reshape(-1, size)
    lines = decoded.signal[bands[decoded.recorded[bands].all(axis=1)]].mean(axis=1)
    best, most = None, 0.0
    for slots in _layouts(decoded, bars) if len(lines) else ():
        hertz, purity = np.transpose(
            [_peaks(lines[:, slot], decoded.rate) for slot in slots], (1, 2, 0)
        )
        scores = purity.mean(axis=1) * (hertz[:, 1] > 1.2 * hertz[:, 0])
        scores *= purity[:, :2].min(axis=1) > _MIN_PURITY / 2
        if scores.max() > most:
            best, most = (lines[scores.argmax()], slots, hertz[scores.argmax()]), scores.max()
    if not best:
        return None
    line, slots, hertz = best
    time = decoded.x * decoded.geometry.seconds
    sines = [fit_sine(line[None, s], time[s], f) for s, f in zip(slots, hertz, strict=True)]
    return (
        sines
        if all(sine.share > _MIN_PURITY and sine.heights[0] > _MIN_HEIGHT for sine in sines[:2])
        else None
    )


def _layouts(decoded: DecodedPicture, bars: Steps) -> Iterator[list[np.ndarray]]:
    """The samples in the middle of each grating."""
    along = (decoded.x * COLUMNS - bars.left) / bars.width - 3
    for count, width in product(_COUNTS, _WIDTHS):
        place = (along / width + 0.5) * count
        slots = [between(place, n + 0.2, n + 0.8) for n in range(count)]
        if min(slot.sum() for slot in slots) >= 16:
            yield slots


def _peaks(lines: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Each line's strongest frequency, and roughly the share of its variance that lies there."""
    lines = lines - lines.mean(axis=1, keepdims=True)
    lowest = round(0.3e6 / rate * _PADDED)
    power = abs(np.asarray(fft.rfft(lines, _PADDED))[:, lowest:]) ** 2
    whole = lines.shape[1] * (np.sum(lines**2, axis=1) + 1e-3 * lines.shape[1]) / 2
    return (lowest + power.argmax(axis=1)) * rate / _PADDED, power.max(axis=1) / whole
