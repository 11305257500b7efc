"""The run-time settings of the patterns, the user's picture and the inset."""

from dataclasses import dataclass

from ..registers import Registers, choice, number, switch
from .keyer import CORNERS
from .patterns.catalogue import PATTERNS

STEPPING = ("off", "patterns", "colours")
ASPECTS = ("4:3", "16:9")
#: The sawtooth is no picture.
INSETS = ("off", "picture", *(name for name in PATTERNS if name != "sawtooth"))
#: The inset's width and height are the picture's over one of these.
RATIOS = (3, 4)


@dataclass(frozen=True, kw_only=True)
class PatternSettings(Registers):
    pattern: str = choice("testcard", list(PATTERNS), "test pattern")
    aspect: str = choice("4:3", ASPECTS, "shape of the screen")
    level: int = number(100, 0, 100, "grey of the flat field and the window, per cent")
    step: str = choice("off", STEPPING, "step through all patterns, or the eight colours")
    dwell: int = number(50, 1, 255, "frames for each step, and for each half of a bounce")
    hold: bool = switch(False, "stop stepping where it is")


@dataclass(frozen=True, kw_only=True)
class BitmapSettings(Registers):
    picture_show: bool = switch(False, "show the picture or logo, if there is one")
    picture_corner: str = choice("top-right", CORNERS, "where a logo lies")


@dataclass(frozen=True, kw_only=True)
class InsetSettings(Registers):
    inset: str = choice("off", INSETS, "show the picture or a second pattern as an inset")
    inset_size: str = choice("1/9", [f"1/{n * n}" for n in RATIOS], "the inset's share of the area")
    inset_corner: str = choice("top-left", CORNERS, "where the inset lies")
