"""The circle test card, in the manner of the Philips PM5544 and PM5644. Places are in cells."""

from math import inf

from ...timing.geometry import cell_lines
from .drawing import Box, Range, Screen, columns
from .paints import (
    BLACK,
    MID_GREY,
    WHITE,
    Mask,
    Shape,
    anti_pal,
    bar,
    either,
    flat,
    grey,
    lines,
    vector,
    wave,
)

_BACKGROUND = 0.48
_CHROMA_MILLIVOLTS = 330
_HUES = ("yellow", "cyan", "green", "magenta", "red", "blue")


def _gratings(screen: Screen) -> tuple[float, ...]:
    if screen.secam:
        return (0.8, 1.8, 2.8, 1.8, 0.8)
    return (0.5, 1, 2, 3, 4) if screen.raster.narrow_band else (0.8, 1.8, 2.8, 3.8, 4.8)


def circle(screen: Screen) -> list[Box]:
    gratings = [wave(Shape.GRATING, MID_GREY, megahertz * 1e6) for megahertz in _gratings(screen)]
    return [
        Box(WHITE, y=(-inf, -4.5)),
        Box(BLACK, (-2, 2), (-5.5, -4.5)),
        Box(WHITE, (-3, 3), (-4.5, -3.5)),
        Box(lines(Mask.CARD_VERTICALS, 1, 0), (-3, -2), (-4.5, -3.5)),
        Box(either(Mask.SQUARE_WAVE, 0, 0.75), y=(-3.5, -2.5)),
        *columns([bar(name) for name in _HUES], (-6, 6), (-2.5, -0.5)),
        *columns(gratings, (-5, 5), (0.5, 2.5)),
        Box(lines(Mask.CARD_CENTRE), y=(-0.5, 0.5)),
        Box(lines(Mask.VERTICALS), (-0.5, 0.5), (-1.5, -0.5)),
        Box(lines(Mask.VERTICALS), (-0.5, 0.5), (0.5, 1.5)),
        Box(lines(Mask.GRID), (-0.25, 0.25), (-0.5, 0.5)),
        *columns([grey(step / 5) for step in range(6)], (-6, 6), (2.5, 3.5)),
        Box(WHITE, y=(3.5, 4.5)),
        Box(BLACK, (-3, 3), (3.5, 4.5)),
        Box(lines(Mask.CARD_VERTICALS), (-3, -2), (3.5, 4.5)),
        Box(bar("yellow"), y=(4.5, inf)),
        Box(bar("red"), (-0.5, 0.5), (4.5, inf)),
    ]


def surround(screen: Screen) -> list[Box]:
    # Boxes stop half a grid line short of a cell's edge, so that the line there is drawn whole.
    across, down = (5 if screen.wide else 4) / 64, round(32 / cell_lines(screen.raster)) / 64
    edge = (11.5 if screen.wide else 8.5) + across
    top, middle = 5.5 - down, 3.5 + down

    def block(degrees: float, x: Range, y: Range) -> Box:
        return Box(flat(vector(_BACKGROUND, _CHROMA_MILLIVOLTS, degrees)), x, y)

    def alternating(degrees: float, x: Range) -> Box:
        return Box(
            anti_pal(vector(_BACKGROUND, _CHROMA_MILLIVOLTS, degrees), line=1), x, (-top, top)
        )

    left, right = (-7.5 + across, -6.5 - across), (6.5 + across, 7.5 - across)
    patches = (left[1], -5.5 - across), (5.5 + across, right[0])
    return [
        Box(either(Mask.CHECKER, 1, 0)),
        Box(lines(Mask.CARD_GRID, _BACKGROUND), (-edge, edge), (-6.5 - down, 6.5 + down)),
        alternating(90, (-8.5, -7.5)),
        alternating(0, (7.5, 8.5)),
        block(270, left, (-top, 0)),
        block(90, left, (0, top)),
        block(180, right, (-top, 0)),
        block(0, right, (0, top)),
        *(block(326, x, (-top, -middle)) for x in patches),
        *(block(146, x, (middle, top)) for x in patches),
    ]
