"""What each pattern should look like, written from the manual and the standards alone."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from ..colour import NAMES, bar_values
from ..standards import US
from .canvas import AntiPal, Canvas, Grating, between, vector

BARS_75, BARS_100, SMPTE_BARS = (
    list(zip(*bar_values(kind), strict=True)) for kind in ("100/0/75/0", "100/0/100/0", "75/0/75/0")
)
CARD_GREY, CARD_CHROMA = 0.48, 165 / 700
#: SMPTE EG 1: -I and +Q have the size of the burst, and the PLUGE is 4 IRE each way.
MINUS_I, PLUS_Q, SMPTE_PLUGE = vector(20 / 92.5, 303), vector(20 / 92.5, 33), 4 / 92.5
MARKER_PLACES = 32


@dataclass(frozen=True)
class Animated:
    """The description of a pattern that changes with every field, or after every dwell.

    `draw` reads `Variant.field` or `Variant.lit` accordingly.
    """

    draw: Callable[[Canvas], None]
    every: Literal["field", "dwell"]

    def __call__(self, canvas: Canvas) -> None:
        self.draw(canvas)


def animation(pattern: str | None) -> Literal["field", "dwell"] | None:
    """How often `pattern` changes; None if it is still."""
    description = DESCRIPTIONS.get(pattern or "")
    return description.every if isinstance(description, Animated) else None


def card(c: Canvas) -> None:
    _surround(c)
    x, y = c.cx, c.cy
    disc = x**2 < 36 - y**2

    def band(top: float, bottom: float, reach: float = 6) -> np.ndarray:
        return disc & between(y, top, bottom) & (abs(x) < reach)

    needle = c.verticals(0.5) & between(x, -3, -2)
    c.paint(0, disc)
    c.paint(1, band(-6, -4.5) & ~band(-5.5, -4.5, 2) | band(-4.5, -3.5, 3) & ~needle)
    square_wave = Grating(*c.cells((-4.8, 4.8), (-3.5, -2.5)), 250e3, 0.75 * 4 / np.pi, 0.375)
    c.grating(square_wave)
    for ends in ((-5.5, -4.8), (4.8, 5.5)):
        c.grating(Grating(*c.cells(ends, (-3.5, -2.5)), 250e3, mean=0.375), disc)
    c.spread(BARS_75[1:7], x, -6, 6, band(-2.5, -0.5))

    gratings = (0.5, 1, 2, 3, 4) if c.geometry.raster.narrow else (0.8, 1.8, 2.8, 3.8, 4.8)
    for n, megahertz in enumerate((0.8, 1.8, 2.8, 1.8, 0.8) if c.variant.secam else gratings):
        boxes = [((2 * n - 5, 2 * n - 3), (0.5, 2.5))]
        if n == 2:  # round the foot of the centre cross
            boxes = [((-1, 1), (1.5, 2.5)), ((-1, -0.5), (0.5, 1.5)), ((0.5, 1), (0.5, 1.5))]
        for box in boxes:
            c.grating(Grating(*c.cells(*box), megahertz * 1e6))

    c.paint(0, band(-1.5, 1.5, 0.5))
    c.paint(1, band(-0.5, 0.5) & (c.verticals(0.5) | c.horizontals()))
    c.paint(1, band(-1.5, 1.5, 0.25) & c.verticals())
    c.spread([0, 0.2, 0.4, 0.6, 0.8, 1], x, -6, 6, band(2.5, 3.5))
    c.paint(1, band(3.5, 4.5) & ((abs(x) > 3) | needle))
    c.paint(BARS_75[1], band(4.5, 6))
    c.paint(BARS_75[5], band(4.5, 6, 0.5))


def _surround(c: Canvas) -> None:
    x, y, line = c.cx, c.cy, 1 / c.geometry.cell_lines
    edge, gap = (11.5, 5 / 64) if c.variant.wide else (8.5, 4 / 64)
    c.paint(1, c.checker())
    frame = (abs(x) < edge + gap) & (abs(y) < 6.5 + line)
    c.paint(CARD_GREY, frame)
    c.paint(1, frame & (c.verticals(0.5) | c.horizontals(0.5)))
    for side, upper, lower, anti_pal in ((-1, 270, 90, 90), (1, 180, 0, 0)):
        for half, hue, patch_hue in ((-1, upper, 326), (1, lower, 146)):
            bar = between(side * x, 6.5 + gap, 7.5 - gap) & between(half * y, 0, 5.5 - line)
            c.paint((CARD_GREY, vector(CARD_CHROMA, hue)), bar)
            rows = between(half * y, 3.5 + line, 5.5 - line)
            patch = between(side * x, 5.5 + gap, 6.5 + gap) & rows
            c.paint((CARD_GREY, vector(CARD_CHROMA, patch_hue)), patch)
        box = c.cells((8 * side - 0.5, 8 * side + 0.5), (-5.5, 5.5))
        c.anti_pal.append(AntiPal(*box, vector(CARD_CHROMA, anti_pal)))


def smpte(c: Canvas) -> None:
    top = SMPTE_BARS[:7]
    c.spread(top, c.x, where=c.y < 2 / 3)
    c.spread([top[6], 0, top[4], 0, top[2], 0, top[0]], c.x, where=between(c.y, 2 / 3, 0.75))
    c.spread([(0, MINUS_I), 1, (0, PLUS_Q), 0], c.x, 0, 5 / 7, c.y >= 0.75)
    c.spread([-SMPTE_PLUGE, 0, SMPTE_PLUGE], c.x, 5 / 7, 6 / 7, c.y >= 0.75)


def bars_over_red(c: Canvas) -> None:
    c.paint(BARS_75[5])
    c.spread(BARS_75, c.x, where=c.y < 2 / 3)


def demodulator(c: Canvas) -> None:
    c.paint(0.5)
    axes = [(0.5, vector(CARD_CHROMA, degrees)) for degrees in (90, 270, 0, 180)]
    c.spread(axes, c.cx, -8, 8, between(c.cy, -5, 0))
    pair = [(0.5, vector(CARD_CHROMA, degrees)) for degrees in (326, 146)]
    c.spread(pair, c.cx, -4, 4, between(c.cy, 0, 5))
    for x, degrees in (((-8, -4), 90), ((4, 8), 0)):
        c.anti_pal.append(AntiPal(*c.cells(x, (0, 5)), vector(CARD_CHROMA, degrees)))


def circle(c: Canvas) -> None:
    c.paint(1, abs(np.hypot(c.cx, c.cy) - 6) < 1 / 24)
    c.cross(1)


def safe_areas(c: Canvas) -> None:
    x, y = abs(c.x - 0.5), abs(c.y - 0.5)
    for reach in (0.45, 0.4):
        c.paint(1, (abs(x - reach) < 0.0025 / 0.875) & (y < reach))
        c.paint(1, (abs(y - reach) < 1 / c.geometry.height) & (x < reach + 0.0025))


def pluge(c: Canvas) -> None:
    c.spread([-0.02, 0, 0.02], c.x, 0.125, 0.5, between(c.y, 0.125, 0.875))
    c.spread([1, 450 / 700, 200 / 700, 110 / 700], c.y, 0.125, 0.875, between(c.x, 0.625, 0.875))


def multiburst(c: Canvas) -> None:
    c.paint(0.5)
    c.spread([0.8, 0.2], c.x, 2 / 64, 11 / 64)
    for n, megahertz in enumerate(c.geometry.raster.multiburst):
        left = (13 + 8.5 * n) / 64
        c.grating(Grating((left, left + 7.25 / 64), (0, 1), megahertz * 1e6, 0.6))


def sweep(c: Canvas) -> None:
    chirp = 1e6 / (8 * US)
    for left, right in pairwise((0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)):
        hertz = chirp * c.geometry.seconds * (left + right) / 2
        c.grating(Grating((left, right), (0, 1), hertz, chirp=chirp))


def pulse_and_bar(c: Canvas) -> None:
    """Each pulse starts 220 ns after its nominal place."""
    c.paint(1, between(c.x, 0.5, 0.875))
    short, long = (0.25 * US, 1.57 * US) if c.geometry.raster.narrow else (0.2 * US, 2 * US)
    for start, width, height, chroma in ((0.125, long, 0.5, 0.5j), (0.34375, short, 1, 0)):
        phase = ((c.x - start) * c.geometry.seconds - 0.22 * US) / width / 2
        shape = np.sin(np.pi * phase) ** 2
        c.paint((height * shape, chroma * shape), between(phase, 0, 1))


def zone_plate(c: Canvas) -> None:
    cycles = 0.5 if c.variant.wide else 1  # for each square cell
    c.paint(0.5 + np.sin(2 * np.pi * cycles * (c.cx**2 + c.cy**2)) / 2)
    cell = c.geometry.seconds / c.across
    chirp = 2 * cycles / cell**2
    for share in (-0.7, -0.4, 0.25, 0.55):
        middle = share * c.across / 2
        box = c.cells((middle - 0.75, middle + 0.75), (-0.2, 0.2))
        hertz = chirp * abs(middle) * cell
        c.grating(Grating(*box, hertz, chirp=np.copysign(chirp, share), drawn=True))


def marker(c: Canvas) -> None:
    place = (c.variant.field + c.geometry.fields[:, None]) % MARKER_PLACES
    c.paint(0.2)
    c.paint(np.floor(c.x * MARKER_PLACES) == place, between(c.y, 0.375, 0.625))


def _field(paint: tuple[float, complex]) -> Callable[[Canvas], None]:
    return lambda c: c.paint(paint)


DESCRIPTIONS: dict[str, Callable[[Canvas], None]] = {
    "testcard": card,
    "bars75": lambda c: c.spread(BARS_75, c.x),
    "bars100": lambda c: c.spread(BARS_100, c.x),
    "hbars": lambda c: c.spread(BARS_75, c.y),
    "smpte": smpte,
    "bars-red": bars_over_red,
    "mod-staircase": lambda c: c.spread([(n / 5, -0.2) for n in range(6)], c.x),
    "mod-ramp": lambda c: c.paint((c.x, -0.2)),
    **{name: _field(paint) for name, paint in zip(NAMES, BARS_75, strict=True)},
    "demodulator": demodulator,
    "vstripes": lambda c: c.spread([1, 0] * 8, c.x),
    "hstripes": lambda c: c.spread([1, 0] * 6, c.y),
    "checkerboard": lambda c: c.paint(1, c.checker()),
    "vlines": lambda c: c.paint(1, c.verticals()),
    "hlines": lambda c: c.paint(1, c.horizontals()),
    "crosshatch": lambda c: c.paint(1, c.verticals() | c.horizontals()),
    "crosshatch-inverse": lambda c: c.paint(1, ~(c.verticals() | c.horizontals())),
    "dots": lambda c: c.paint(1, c.verticals() & c.horizontals()),
    "cross": lambda c: c.cross(99),
    "circle": circle,
    "safe-areas": safe_areas,
    "staircase": lambda c: c.spread([n / 10 for n in range(11)], c.x),
    "ramp": lambda c: c.paint(c.x),
    "shallow-ramp": lambda c: c.paint(0.45 + c.x / 10),
    "pluge": pluge,
    "window": lambda c: c.paint(c.variant.level, c.box((0.25, 0.75), (0.25, 0.75))),
    "flat": lambda c: c.paint(c.variant.level),
    "multiburst": multiburst,
    "sweep": sweep,
    "pulse-bar": pulse_and_bar,
    "zone-plate": zone_plate,
    "bounce": Animated(lambda c: c.paint(c.variant.lit), every="dwell"),
    "marker": Animated(marker, every="field"),
}
