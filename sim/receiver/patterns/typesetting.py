"""Where text lies on the screen, and how large its dots are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .canvas import Canvas, Span
from .expected import Text, TextBitmap

#: Dots from one character to the next.
PITCH = 6
#: A caption's middle: in cells below the centre, and in dots to its right.
_PLACES = {"upper": (-5, 0), "date": (0, -63), "time": (0, 63), "lower": (4, 0)}
_TITLES = {"upper": "Upper name", "date": "Date", "time": "Time", "lower": "Lower name"}
#: At most, a caption's dot is this many cells wide and a page this share of the picture.
_CAPTION_DOT, _PAGE_WIDTH = 4 / 67, 0.935
#: Dots are whole clocks, so they may be this much narrower than that.
NARROWEST = 0.66
_BOX_MARGIN = 3  # dots


@dataclass(frozen=True, eq=False)
class TextBlock:
    """A `bitmap` whose middle is `offset` dots from the centre. A dot is at most `widest` seconds.

    `tops` holds, for each row of text, where its seven rows of dots begin and the last ends, in
    lines of the frame below the centre. `box` is the top and bottom of its black background.
    """

    title: str
    bitmap: TextBitmap
    offset: int
    widest: float
    tops: np.ndarray
    box: Span

    def places(self, dot: float, margin: int = 0) -> np.ndarray:
        """The middle of each dot, in seconds from the centre. The last, blank one is a margin."""
        count = self.bitmap.dots.shape[2]
        return (np.arange(-margin, count + max(margin - 1, 0)) + 1 - count / 2 + self.offset) * dot


def blocks(text: Text, canvas: Canvas) -> Iterator[TextBlock]:
    geometry = canvas.geometry
    thin, thick, page_pitch = geometry.raster.text_lines
    edges = 2 * np.cumsum([0, thin, thick, thick, thin, thick, thick, thin])
    if page := text.page:
        rows, _, dots = page.dots.shape
        tops = (2 * np.arange(rows)[:, None] - rows + 1) * page_pitch - edges[-1] // 2 + edges
        widest, half = _PAGE_WIDTH * geometry.seconds / dots, geometry.height / 2
        yield TextBlock("Page", page, 0, widest, tops, (-half, half))
        return
    cell = geometry.cell_lines
    for name, (down, offset) in _PLACES.items():
        if bitmap := getattr(text, name):
            top = (down - 0.5) * cell
            tops = top + (cell - edges[-1]) // 4 * 2 + edges[None]
            widest = _CAPTION_DOT * geometry.seconds / canvas.across
            yield TextBlock(_TITLES[name], bitmap, offset, widest, tops, (top, top + cell))


def text_boxes(text: Text, canvas: Canvas) -> Iterator[tuple[Span, Span]]:
    """The most that each piece of text may cover."""
    seconds, height = canvas.geometry.seconds, canvas.geometry.height
    for block in blocks(text, canvas):
        ends = [block.places(block.widest * scale, _BOX_MARGIN + 1) for scale in (NARROWEST, 1)]
        x = (0.5 + np.min(ends) / seconds, 0.5 + np.max(ends) / seconds)
        y = (0.5 + block.box[0] / height, 0.5 + block.box[1] / height)
        yield ((0, 1), (0, 1)) if text.page else (x, y)
