"""The canvas on which the receiver draws the reference for a pattern."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..colour import LUMA_WEIGHTS, U_WEIGHT, V_WEIGHT
from ..standards import NS
from .geometry import Geometry, middles

#: Samples across the picture.
SAMPLES = 2048

#: A grey, or Y and U + jV. White is 1.
Paint = Any
Span = tuple[float, float]


@dataclass(frozen=True)
class Grating:
    """A sine about `mean`, `height` from peak to peak, in a box whose sides run from 0 to 1.

    It has `hertz` in the middle, and rises by `chirp` hertz a second. Unless it is `drawn`, its
    phase is not specified, and the canvas holds only its mean.
    """

    x: Span
    y: Span
    hertz: float
    height: float = 1.0
    mean: float = 0.5
    chirp: float = 0.0
    drawn: bool = False


@dataclass(frozen=True)
class AntiPal:
    """A box in which PAL's colour is `uv` and its opposite on alternate lines."""

    x: Span
    y: Span
    uv: complex


@dataclass(frozen=True, kw_only=True)
class Variant:
    """What a pattern depends on besides the raster. `field` counts from power-on to the frame's
    first, and a bounce is `lit` in its second half."""

    wide: bool = False
    secam: bool = False
    level: float = 1.0
    lit: bool = False
    field: int = 0


def from_rgb(red: Any, green: Any, blue: Any) -> Paint:
    y = LUMA_WEIGHTS[0] * red + LUMA_WEIGHTS[1] * green + LUMA_WEIGHTS[2] * blue
    return y, U_WEIGHT * (blue - y) + 1j * V_WEIGHT * (red - y)


def vector(size: float, degrees: float) -> complex:
    return complex(size * np.exp(1j * np.radians(degrees)))


def between(values: np.ndarray, low: float, high: float) -> np.ndarray:
    return (values >= low) & (values < high)


class Canvas:
    """Planes `luma` and `chroma` as [row, sample], which start black.

    `x` and `y` run from 0 to 1 across and down the screen. `cx` and `cy` are in square cells from
    its centre, of which there are `across` in its width.
    """

    def __init__(self, geometry: Geometry, variant: Variant) -> None:
        self.geometry, self.variant = geometry, variant
        self.aspect = 16 / 9 if variant.wide else 4 / 3
        self.across = self.aspect * geometry.height / geometry.cell_lines
        down = geometry.down[:, None].astype(np.float32)
        self.x, self.y = middles(SAMPLES)[None].astype(np.float32), 0.5 + down / geometry.height
        self.cx, self.cy = (self.x - 0.5) * self.across, down / geometry.cell_lines
        self.luma = np.zeros((len(down), SAMPLES), np.float32)
        self.chroma = np.zeros(self.luma.shape, np.complex64)
        self.gratings: list[Grating] = []
        self.anti_pal: list[AntiPal] = []

    def paint(self, paint: Paint, where: np.ndarray | bool = True) -> None:
        mask = np.broadcast_to(where, self.luma.shape)
        if not len(rows := np.flatnonzero(mask.any(axis=1))):
            return
        span = slice(rows[0], rows[-1] + 1)
        values = paint if isinstance(paint, tuple) else (paint, 0)
        for plane, value in zip((self.luma, self.chroma), values, strict=True):
            value = np.broadcast_to(np.asarray(value, plane.dtype), plane.shape)
            np.copyto(plane[span], value[span], where=mask[span])

    def spread(
        self,
        paints: Sequence[Paint],
        along: np.ndarray,
        start: float = 0,
        end: float = 1,
        where: np.ndarray | bool = True,
    ) -> None:
        """Equal stripes from `start` to `end` of one of the coordinates."""
        stripe = np.floor((along - start) / (end - start) * len(paints)).astype(int)
        pairs = [paint if isinstance(paint, tuple) else (paint, 0) for paint in paints]
        planes = (np.take(values, stripe, mode="clip") for values in zip(*pairs, strict=True))
        self.paint(tuple(planes), where & between(stripe, 0, len(paints)))

    def box(self, x: Span, y: Span) -> np.ndarray:
        return between(self.x, *x) & between(self.y, *y)

    def cells(self, x: Span, y: Span) -> tuple[Span, Span]:
        """Converts a box from cells to screen coordinates, which run from 0 to 1."""
        down = self.geometry.height / self.geometry.cell_lines
        return (
            (0.5 + x[0] / self.across, 0.5 + x[1] / self.across),
            (0.5 + y[0] / down, 0.5 + y[1] / down),
        )

    def grating(self, grating: Grating, where: np.ndarray | bool = True) -> None:
        self.gratings.append(grating)
        if not grating.drawn:
            self.paint(grating.mean, self.box(grating.x, grating.y) & where)

    def verticals(self, offset: float = 0) -> np.ndarray:
        """Vertical lines a cell apart, with the area of a band-limited line that just reaches
        white."""
        width = (
            (335 if self.geometry.raster.narrow else 255) * NS / self.geometry.seconds * self.across
        )
        return abs((self.cx - offset + 0.5) % 1 - 0.5) < width / 2

    def horizontals(self, offset: float = 0) -> np.ndarray:
        """Lines a cell apart, each of one row in either field."""
        return abs((self.cy - offset + 0.5) % 1 - 0.5) < 1 / self.geometry.cell_lines

    def checker(self) -> np.ndarray:
        return (np.rint(self.cx) % 2 == 0) == (np.rint(self.cy) % 2 == 0)

    def cross(self, reach: float) -> None:
        self.paint(1, (self.verticals() & (abs(self.cx) < 0.5)) & (abs(self.cy) < reach))
        self.paint(1, (self.horizontals() & (abs(self.cy) < 0.5)) & (abs(self.cx) < reach))
