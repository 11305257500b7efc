"""The square cells in which the test card, the grids and the text are laid out.

Cells count from the centre of the picture, rightwards and downwards. A cell is a whole number of
field lines high, so that grid lines are evenly spaced.
"""

from fractions import Fraction

from .rasters import LINES_525, PROGRESSIVE, Raster

#: The card's circle has this radius, in cells.
RADIUS = 6


def screen_lines(raster: Raster) -> int:
    """The field lines that fill a screen. A set shows a progressive form at its usual height."""
    usual = {form: interlaced for interlaced, form in PROGRESSIVE.items()}
    return usual.get(raster, raster).picture_lines


def cell_lines(raster: Raster) -> int:
    """A cell's height in field lines: the circle takes 88 % of the screen, 84 % at 525 lines."""
    share = 0.84 if raster.line_rate == LINES_525.line_rate else 0.88
    return round(share * screen_lines(raster) / (2 * RADIUS))


def cells_across(raster: Raster, wide: bool) -> Fraction:
    """The picture's width in cells."""
    aspect = Fraction(16, 9) if wide else Fraction(4, 3)
    return aspect * screen_lines(raster) / cell_lines(raster)


def cell_time(raster: Raster, wide: bool) -> Fraction:
    """A cell's width in seconds."""
    return raster.picture_width / cells_across(raster, wide)
