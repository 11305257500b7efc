"""What a pattern is painted with."""

from dataclasses import dataclass
from enum import IntEnum
from math import cos, radians, sin

from ...formats import yuv


@dataclass(frozen=True)
class Colour:
    """Y, U and V, with white at 1. `adjustable` takes Y from the `level` setting instead."""

    y: float
    u: float = 0
    v: float = 0
    adjustable: bool = False


class Mask(IntEnum):
    """What chooses among a paint's colours from one place to the next.

    A grid chooses among three: the background, horizontal lines and vertical lines. Its lines lie
    on whole cells, or on the card half-way between. The other masks choose between two colours.
    A mask chooses only the luminance; the chroma is that of the first colour.
    """

    PLAIN = 0
    GRID = 1
    VERTICALS = 2
    HORIZONTALS = 3
    DOTS = 4
    CARD_GRID = 5
    CARD_VERTICALS = 6
    CARD_CENTRE = 7  #: the card's vertical lines, and a horizontal one on the whole cell
    ANTI_PAL = 8  #: the card's grid, with the chroma of colour 3 or 4 by PAL's V switch
    CHECKER = 9
    SQUARE_WAVE = 10  #: 250 kHz
    RING = 11  #: the outline of the card's circle
    BLINK = 12
    MARKER = 13  #: a column that moves on with every field
    WAVE = 14


class Shape(IntEnum):
    """A waveform that is added to a paint after the edge filter, and so keeps its full height."""

    GRATING = 0
    BURST = 1
    PULSE = 2  #: one sine-squared pulse, as wide at half height as half a period
    COLOUR_PULSE = 3  #: the same, half as luminance and half as subcarrier
    RAMP = 4  #: across the whole picture
    SHALLOW_RAMP = 5
    SWEEP = 6
    ZONE = 7  #: the phase is one cycle for each square cell of radius squared
    WIDE_ZONE = 8  #: half that


#: Peak to peak, with white at 1, where it is not 1.
HEIGHTS = {Shape.BURST: 0.6, Shape.COLOUR_PULSE: 0.5, Shape.SHALLOW_RAMP: 0.1}


@dataclass(frozen=True)
class Paint:
    colours: tuple[Colour, ...]
    mask: Mask = Mask.PLAIN
    shape: Shape | None = None
    hertz: float = 0


def flat(colour: Colour) -> Paint:
    return Paint((colour,))


def grey(level: float) -> Paint:
    return flat(Colour(level))


def rgb(red: float, green: float, blue: float) -> Paint:
    """From gamma-corrected primaries, 0 to 1."""
    return flat(Colour(*yuv(red, green, blue)))


def vector(level: float, millivolts: float, degrees: float) -> Colour:
    """Chroma of so many millivolts peak to peak, where white is 700, at an angle from +U."""
    size = millivolts / 2 / 700
    return Colour(level, size * cos(radians(degrees)), size * sin(radians(degrees)))


#: The share of its height that a vertical line keeps in the edge filter.
LINE_PEAK = 0.875


def overdriven(background: float, line: float) -> Colour:
    """The colour to paint a vertical line with, so that it still reaches `line` once filtered."""
    return Colour(background + (line - background) / LINE_PEAK)


def lines(mask: Mask, background: float = 0, line: float = 1) -> Paint:
    """Grey lines on a grey background, placed by one of the grid masks."""
    return Paint((Colour(background), Colour(line), overdriven(background, line)), mask)


def anti_pal(on_plus_v: Colour, line: float) -> Paint:
    """Chroma that changes sign from line to line, which a PAL delay line cancels, under the
    card's grid. Other colour systems show its grey."""
    on_minus_v = Colour(on_plus_v.y, -on_plus_v.u, -on_plus_v.v)
    return Paint(
        (*lines(Mask.ANTI_PAL, on_plus_v.y, line).colours, on_plus_v, on_minus_v), Mask.ANTI_PAL
    )


def either(mask: Mask, first: float = 0, second: float = 1) -> Paint:
    """Two greys, chosen by one of the two-way masks."""
    return Paint((Colour(first), Colour(second)), mask)


def wave(shape: Shape, background: Colour, hertz: float = 0) -> Paint:
    return Paint((background,), Mask.WAVE, shape, hertz)


BLACK, WHITE = grey(0), grey(1)
ADJUSTABLE = flat(Colour(0, adjustable=True))
MID_GREY = Colour(0.5)

#: Red, green and blue, in the order of the bars.
PRIMARIES = {
    "white": (1, 1, 1),
    "yellow": (1, 1, 0),
    "cyan": (0, 1, 1),
    "green": (0, 1, 0),
    "magenta": (1, 0, 1),
    "red": (1, 0, 0),
    "blue": (0, 0, 1),
    "black": (0, 0, 0),
}


def bar(name: str, amount: float = 0.75) -> Paint:
    red, green, blue = PRIMARIES[name]
    return rgb(amount * red, amount * green, amount * blue)
