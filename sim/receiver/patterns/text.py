"""Reads the station names, the clock and the page against the dots that they should have."""

import numpy as np
from scipy import special

from ...findings import Measurement
from ..judging import exactly, within
from ..limits.picture import PictureLimits
from ..standards import US
from .decoded import DecodedPicture
from .expected import Text
from .geometry import weights
from .reference import ReferencePicture
from .typesetting import NARROWEST, PITCH, TextBlock, blocks

#: The blur that text is read through, which takes off any subcarrier, and that of its own edges.
_BLUR, _EDGES = 0.12 * US, 0.06 * US


def measure_text(
    decoded: DecodedPicture, text: Text, reference: ReferencePicture, limits: PictureLimits
) -> tuple[list[Measurement], dict[str, str]]:
    """Counts the wrong characters of each piece, apart from those that the inset hides.

    The facts quote each piece, with a question mark for each wrong character.
    """
    found, facts, levels = [], {}, []
    hidden = reference.near(reference.any_of(reference.drawing.inset), 0.4 * US, 2)
    for block in blocks(text, reference.drawing.canvas):
        wrong, background = _read(decoded, block, hidden, limits.dot)
        found.append(exactly(f"{block.title}: wrong characters", wrong.sum(), 0))
        levels += background
        row = int(wrong.any(axis=1).argmax())
        marked = zip(block.bitmap.text[row], wrong[row], strict=True)
        quoted = "".join("?" if bad else char for char, bad in marked).rstrip()
        facts[block.title] = f"row {row + 1}: {quoted}" if len(wrong) > 1 else quoted
    if levels:
        found.append(within("Black behind the text", levels, "%", 0, limits.background))
    return found, facts


def dot_response(places: np.ndarray, dot: float) -> np.ndarray:
    """What a white dot at each of the `places` gives at every other, as text is read."""
    spread, apart = np.hypot(_BLUR, _EDGES) * np.sqrt(2), places[:, None] - places
    return (special.erf((apart + dot / 2) / spread) - special.erf((apart - dot / 2) / spread)) / 2


def _read(
    decoded: DecodedPicture, block: TextBlock, hidden: np.ndarray, limit: float
) -> tuple[np.ndarray, list[float]]:
    """Which characters, as [row, column], are wrong; and the level of each row of background."""
    geometry, dots = decoded.geometry, block.bitmap.dots.astype(np.float32)
    time, down = (decoded.x - 0.5) * geometry.seconds, geometry.down
    edges = np.searchsorted(down, block.tops)
    strokes = [slice(*row[n : n + 2]) for row in edges for n in range(7)]
    lines = np.array([decoded.signal[stroke].mean(axis=0) for stroke in strokes])
    reference = dots.reshape(len(strokes), -1)

    def covered(rows: slice | np.ndarray, at: np.ndarray) -> np.ndarray:
        columns = ((0.5 + at / geometry.seconds) * hidden.shape[1]).astype(int)
        return hidden[rows].any(axis=0).take(columns, mode="clip") | ~decoded.recorded[rows].all()

    bare = np.array([~covered(stroke, time) for stroke in strokes])
    dot = _dot_width(lines * bare, time, reference, block)
    at = block.places(dot)
    kernel = dot_response(at, dot)
    wanted = reference @ kernel
    visible = np.array([~covered(stroke, at) for stroke in strokes])
    error = (lines @ weights(time, at, _BLUR) - wanted) * visible
    misses = abs(_unexplained(error, wanted, visible, dot)) / kernel[0, 0]
    wrong = misses.reshape(len(dots), 7, -1, PITCH).max(axis=(1, 3)) > limit

    inked = np.zeros(len(down), bool)
    for first, *_, last in edges:
        inked[first:last] = True
    top, bottom = max(block.box[0], down[0] + 4), min(block.box[1], down[-1] - 3)
    background = []
    for row in np.flatnonzero(~inked & (down > top) & (down < bottom)):
        under = (time > at[0]) & (time < at[-1]) & ~covered(np.array([row]), time)
        if under.sum() > US * decoded.rate:
            background.append(
                float(np.average(decoded.signal[row, under], weights=np.hanning(under.sum())))
            )
    return wrong, background


def _dot_width(
    lines: np.ndarray, time: np.ndarray, reference: np.ndarray, block: TextBlock
) -> float:
    """The width at which the `reference` dots best match the `lines`."""
    smooth = lines @ weights(time, time, _BLUR)
    reach = reference.shape[1] / 2 + abs(block.offset)
    tried = block.widest * np.exp(np.arange(0.005, np.log(NARROWEST), -0.1 / reach))
    # How well each column of dots matches each sample. Blank dots count against white.
    match = (reference - reference.mean()).T @ smooth
    samples = np.interp(np.outer(tried, block.places(1)), time, np.arange(len(time)))
    whole = np.minimum(samples.astype(int), len(time) - 2)
    columns, part = np.arange(reference.shape[1]), samples - whole
    scores = (match[columns, whole] * (1 - part) + match[columns, whole + 1] * part).sum(axis=1)
    return float(tried[scores.argmax()])


def _unexplained(
    error: np.ndarray, wanted: np.ndarray, visible: np.ndarray, dot: float
) -> np.ndarray:
    """`error`, less what a delay of up to 60 ns and a slightly different bandwidth account for."""
    padded = np.pad(wanted, ((0, 0), (1, 1)))
    slope = (padded[:, 2:] - padded[:, :-2]) / 2 * visible
    curve = np.diff(padded, 2) * visible
    for term, most in ((slope, 0.06 * US / dot), (curve, (0.07 * US / dot) ** 2 / 2)):
        error = error - term * np.clip(
            np.sum(error * term) / max(np.sum(term**2), 1e-9), -most, most
        )
    return error
