"""How a pattern is declared: boxes of paint, the later ones on top."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

from ..timing.rasters import (
    LINES_240,
    LINES_288,
    LINES_405,
    LINES_525,
    LINES_625,
    LINES_819,
    Raster,
)
from .paints import Paint

Range = tuple[float, float]
EVERYWHERE: Range = (-inf, inf)

#: Each raster, and whether the colour is SECAM. Those that tend to share a drawing are neighbours.
SYSTEMS = (
    (LINES_819, False),
    (LINES_625, False),
    (LINES_288, False),
    (LINES_625, True),
    (LINES_288, True),
    (LINES_525, False),
    (LINES_240, False),
    (LINES_405, False),
)


def is_narrow_band(raster: Raster) -> bool:
    """Whether the video band ends at 4.2 MHz or less."""
    return raster in (LINES_525, LINES_240, LINES_405)


@dataclass(frozen=True)
class Screen:
    """What a pattern is being drawn for."""

    raster: Raster
    secam: bool
    wide: bool

    @property
    def narrow_band(self) -> bool:
        return is_narrow_band(self.raster)


@dataclass(frozen=True)
class Box:
    """A rectangle of paint; `y` grows downwards. A range left out is the whole screen."""

    paint: Paint
    x: Range = EVERYWHERE
    y: Range = EVERYWHERE


Drawing = Callable[[Screen], Sequence[Box]]


@dataclass(frozen=True)
class Pattern:
    """A drawing and what it is for. What no box covers is black.

    Places run from 0 to 1 across and down the picture, or with `cells` are in the square cells of
    `geometry`, as the masks' are. With a `surround`, `drawing` fills only the card's circle.
    """

    name: str
    purpose: str
    drawing: Drawing
    cells: bool = False
    surround: Drawing | None = None


def _divide(whole: Range, parts: int) -> list[Range]:
    start, size = whole[0], (whole[1] - whole[0]) / parts
    return [(start + size * n, start + size * (n + 1)) for n in range(parts)]


def columns(paints: Sequence[Paint], x: Range = (0, 1), y: Range = EVERYWHERE) -> list[Box]:
    """Equal columns, from the left."""
    return [Box(*each, y) for each in zip(paints, _divide(x, len(paints)), strict=True)]


def rows(paints: Sequence[Paint], x: Range = EVERYWHERE, y: Range = (0, 1)) -> list[Box]:
    """Equal rows, from the top."""
    return [Box(p, x, span) for p, span in zip(paints, _divide(y, len(paints)), strict=True)]
