"""What the picture was asked to be."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, kw_only=True, eq=False)
class Artwork:
    """The user's picture, which fills the screen, or logo, which lies in a `corner`.

    `rgba` is its file as [row, column, channel] from 0 to 1, or None if there is no file to
    compare with. `aspect` is its width over its height, and it was reduced to so many `rows`.
    """

    rgba: np.ndarray | None
    aspect: float
    rows: int = 288
    corner: str | None = None


@dataclass(frozen=True, kw_only=True)
class Inset:
    """A pattern, or the user's "picture", at 1 / `ratio` of the width and height."""

    source: str
    ratio: int = 3
    corner: str = "top-left"


@dataclass(frozen=True, eq=False)
class TextBitmap:
    """Rows of `text` of one length, and their `dots` as [row, 7, 6 for each character]."""

    text: tuple[str, ...]
    dots: np.ndarray


@dataclass(frozen=True, kw_only=True)
class Text:
    """The station names, the date and the time, or else a `page` that hides them and the pattern.

    `next_second` is the time a second after power-on.
    """

    upper: TextBitmap | None = None
    lower: TextBitmap | None = None
    date: TextBitmap | None = None
    time: TextBitmap | None = None
    next_second: TextBitmap | None = None
    page: TextBitmap | None = None


@dataclass(frozen=True, kw_only=True)
class ExpectedPicture:
    """From back to front: the pattern, the `artwork`, the `text` and the `inset`.

    pattern: as on the command line. `then` are those that follow it in turn, going round.
    dwell: frames for each step and each half of a bounce; None if stepping is held.
    first_frame: how many frames after power-on the recording's first whole frame was sent.
    level: the grey of `flat` and `window`, where white is 1.
    output: as on the command line.
    sound_carrier: the lowest, in hertz, if composite video carries sound.
    """

    pattern: str = "testcard"
    then: tuple[str, ...] = ()
    dwell: int | None = 50
    first_frame: int = 1
    wide: bool = False
    level: float = 1.0
    output: str = "cvbs"
    sound_carrier: float | None = None
    artwork: Artwork | None = None
    text: Text = Text()
    inset: Inset | None = None

    def steps(self, frame: int) -> int:
        """How many dwells have ended before this `frame` of the recording."""
        return (self.first_frame + frame) // self.dwell if self.dwell else 0

    def pattern_in(self, frame: int) -> str:
        order = (self.pattern, *self.then)
        return order[self.steps(frame) % len(order)]
