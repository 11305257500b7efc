"""How a pattern is declared: boxes of paint, the later ones on top."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

from ...standards import STANDARDS
from ...timing.rasters import Raster
from .paints import Paint

Range = tuple[float, float]
EVERYWHERE: Range = (-inf, inf)


def formats(rasters: Sequence[Raster]) -> list[tuple[Raster, bool]]:
    """What a drawing may differ by, apart from the aspect: each raster, and whether it has SECAM.

    They are sorted so that those which tend to share a drawing are neighbours.
    """
    secam = {s.scanned(form) for s in STANDARDS.values() if s.secam for form in (False, True)}
    pairs = [(raster, False) for raster in rasters]
    pairs += [(raster, True) for raster in rasters if raster in secam]
    return sorted(pairs, key=lambda pair: (-pair[0].bandwidth, pair[1]))


@dataclass(frozen=True)
class Screen:
    """What a pattern is being drawn for."""

    raster: Raster
    secam: bool
    wide: bool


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

    Coordinates run from 0 to 1 across and down the picture. With `cells` they count the square
    cells of `timing.geometry` instead, which the masks need. With a `surround`, `drawing` fills
    only the card's circle.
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
    return [
        Box(paint, span, y) for paint, span in zip(paints, _divide(x, len(paints)), strict=True)
    ]


def rows(paints: Sequence[Paint], x: Range = EVERYWHERE, y: Range = (0, 1)) -> list[Box]:
    """Equal rows, from the top."""
    return [
        Box(paint, x, span) for paint, span in zip(paints, _divide(y, len(paints)), strict=True)
    ]
