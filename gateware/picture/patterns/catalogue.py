"""Every pattern. Their order gives their register values, so new ones go last."""

from collections.abc import Sequence

from ...timing.geometry import screen_lines
from . import card
from .drawing import Box, Pattern, Screen, columns, rows
from .paints import (
    ADJUSTABLE,
    BLACK,
    HEIGHTS,
    MID_GREY,
    PRIMARIES,
    WHITE,
    Colour,
    Mask,
    Paint,
    Shape,
    anti_pal,
    bar,
    either,
    flat,
    grey,
    lines,
    overdriven,
    vector,
    wave,
)

BARS_75 = [WHITE, *(bar(name) for name in list(PRIMARIES)[1:])]
BARS_100 = [bar(name, 1) for name in PRIMARIES]


def _fixed(name: str, purpose: str, boxes: Sequence[Box]) -> Pattern:
    return Pattern(name, purpose, lambda _: boxes)


def _filled(name: str, purpose: str, paint: Paint, cells: bool = False) -> Pattern:
    return Pattern(name, purpose, lambda _: [Box(paint)], cells)


def _smpte(_: Screen) -> list[Box]:
    """SMPTE EG 1. I and Q are as large as NTSC's burst, and the PLUGE is 4 IRE each way."""
    seven = [bar(name) for name in list(PRIMARIES)[:7]]
    reverse = [seven[6], BLACK, seven[4], BLACK, seven[2], BLACK, seven[0]]
    millivolts, step = 700 * 40 / 92.5, 4 / 92.5
    minus_i, plus_q = (flat(vector(0, millivolts, degrees)) for degrees in (303, 33))
    return [
        *columns(seven, y=(0, 2 / 3)),
        *columns(reverse, y=(2 / 3, 3 / 4)),
        *columns([minus_i, WHITE, plus_q, BLACK], (0, 5 / 7), (3 / 4, 1)),
        *columns([grey(-step), BLACK, grey(step)], (5 / 7, 6 / 7), (3 / 4, 1)),
    ]


def _safe_areas(screen: Screen) -> list[Box]:
    width = 0.005
    height = 1 / screen_lines(screen.raster)
    boxes = []
    for margin in (0.05, 0.1):
        ends = (margin, 1 - margin)
        for at in ends:
            boxes += [Box(flat(overdriven(0, 1)), (at - width / 2, at + width / 2), ends)]
        across = (margin - width / 2, 1 - margin + width / 2)
        boxes += [Box(WHITE, across, (at - height / 2, at + height / 2)) for at in ends]
    return boxes


def _cross(reach: float) -> list[Box]:
    near, far = (-0.25, 0.25), (-reach, reach)
    return [
        Box(lines(Mask.VERTICALS), near, far),
        Box(lines(Mask.HORIZONTALS), far, near),
        Box(lines(Mask.GRID), near, near),
    ]


def _multiburst(screen: Screen) -> list[Box]:
    megahertz = (0.5, 1, 2, 3, 3.58, 4.2) if screen.raster.narrow_band else (0.5, 1, 2, 4, 4.8, 5.8)
    swing = HEIGHTS[Shape.BURST] / 2
    bursts = [
        Box(wave(Shape.BURST, MID_GREY, mhz * 1e6), ((13 + 8.5 * n) / 64, (20.25 + 8.5 * n) / 64))
        for n, mhz in enumerate(megahertz)
    ]
    reference = columns([grey(0.5 + swing), grey(0.5 - swing)], (2 / 64, 11 / 64))
    return [Box(flat(MID_GREY)), *reference, *bursts]


def _pulse_and_bar(screen: Screen) -> list[Box]:
    short, long = (0.25e-6, 1.57e-6) if screen.raster.narrow_band else (0.2e-6, 2e-6)
    return [
        Box(wave(Shape.COLOUR_PULSE, Colour(0), 0.5 / long), (0.125, 0.25)),
        Box(wave(Shape.PULSE, Colour(0), 0.5 / short), (0.34375, 0.375)),
        Box(WHITE, (0.5, 0.875)),
    ]


def _demodulator(_: Screen) -> list[Box]:
    """Above, +V, -V, +U and -U. Below, the two colours with G - Y = 0, between anti-PAL fields."""

    def colour(degrees: float) -> Colour:
        return vector(0.5, 330, degrees)

    axes = [flat(colour(degrees)) for degrees in (90, 270, 0, 180)]
    anti_v, anti_u = (anti_pal(colour(degrees), line=0.5) for degrees in (90, 0))
    lower = [anti_v, flat(colour(326)), flat(colour(146)), anti_u]
    return [Box(flat(MID_GREY)), *columns(axes, (-8, 8), (-5, 0)), *columns(lower, (-8, 8), (0, 5))]


def _modulated(level: float) -> Colour:
    """280 mV of subcarrier on the -U axis, as on NTSC's modulated staircase."""
    return vector(level, 280, 180)


_FIELDS = [
    _filled(name, "Purity, and chroma noise in recorders; at 100 % for white, else 75 %", paint)
    for name, paint in zip(PRIMARIES, BARS_75, strict=True)
]

PATTERNS = {
    pattern.name: pattern
    for pattern in (
        Pattern(
            "testcard",
            "Everything at a glance: geometry, convergence, bandwidth, grey scale and decoding",
            card.circle,
            cells=True,
            surround=card.surround,
        ),
        _fixed("bars75", "100/0/75/0 bars: levels, hue and saturation", columns(BARS_75)),
        _fixed("bars100", "100/0/100/0 bars: headroom and clipping", columns(BARS_100)),
        _fixed("hbars", "Bars in rows: colour on whole lines, delay-line faults", rows(BARS_75)),
        Pattern("smpte", "Hue and saturation by the blue channel; black level", _smpte),
        _fixed(
            "bars-red",
            "Bars over red: chroma noise and moire",
            [Box(bar("red")), *columns(BARS_75, y=(0, 2 / 3))],
        ),
        _fixed(
            "mod-staircase",
            "Differential gain and phase, in five steps",
            columns([flat(_modulated(step / 5)) for step in range(6)]),
        ),
        _filled("mod-ramp", "Differential gain and phase", wave(Shape.RAMP, _modulated(0.5))),
        *_FIELDS,
        Pattern(
            "demodulator",
            "PAL delay line and demodulator angles: the lower corners should be grey",
            _demodulator,
            cells=True,
        ),
        _fixed("vstripes", "Ringing, smear and line linearity", columns([WHITE, BLACK] * 8)),
        _fixed("hstripes", "Field linearity, and sag of the supplies", rows([WHITE, BLACK] * 6)),
        _filled("checkerboard", "Geometry, focus and contrast", either(Mask.CHECKER, 1, 0), True),
        _filled("vlines", "Line linearity and convergence", lines(Mask.VERTICALS), True),
        _filled("hlines", "Field linearity and interlace", lines(Mask.HORIZONTALS), True),
        _filled("crosshatch", "Dynamic convergence and pincushion", lines(Mask.GRID), True),
        _filled(
            "crosshatch-inverse", "Geometry at full beam current", lines(Mask.GRID, 1, 0), True
        ),
        _filled("dots", "Static convergence and focus", lines(Mask.DOTS), True),
        Pattern("cross", "Centring", lambda _: _cross(15), cells=True),
        Pattern(
            "circle",
            "Aspect ratio and linearity",
            lambda _: [Box(either(Mask.RING)), *_cross(1)],
            cells=True,
        ),
        Pattern("safe-areas", "Overscan: frames at 90 % and 80 %", _safe_areas),
        _fixed(
            "staircase",
            "Grey-scale tracking, in ten steps",
            columns([grey(step / 10) for step in range(11)]),
        ),
        _filled("ramp", "Linearity and missing codes", wave(Shape.RAMP, MID_GREY)),
        _filled("shallow-ramp", "Quantising noise", wave(Shape.SHALLOW_RAMP, MID_GREY)),
        _fixed(
            "pluge",
            "Brightness: the bar at -2 % should vanish and that at +2 % just show",
            [
                *columns([grey(-0.02), BLACK, grey(0.02)], (0.125, 0.5), (0.125, 0.875)),
                *rows(
                    [grey(mv / 700) for mv in (700, 450, 200, 110)], (0.625, 0.875), (0.125, 0.875)
                ),
            ],
        ),
        _fixed(
            "window",
            "White level, streaking and tilt, at the grey that `level` sets",
            [Box(ADJUSTABLE, (0.25, 0.75), (0.25, 0.75))],
        ),
        _filled("flat", "Uniformity, hum and noise, at the grey that `level` sets", ADJUSTABLE),
        Pattern("multiburst", "Frequency response at six points", _multiburst),
        _filled("sweep", "Frequency response, rising 1 MHz in 8 us", wave(Shape.SWEEP, MID_GREY)),
        Pattern("pulse-bar", "Transient response; chroma-luma gain and delay", _pulse_and_bar),
        Pattern(
            "zone-plate",
            "Aliasing in scalers, and cross-colour in decoders",
            lambda screen: [Box(wave(Shape.WIDE_ZONE if screen.wide else Shape.ZONE, MID_GREY))],
            cells=True,
        ),
        _filled("bounce", "Clamps and high-voltage regulation", either(Mask.BLINK)),
        _fixed(
            "marker",
            "Frozen pictures and field order: the marker moves right with every field",
            [Box(grey(0.2)), Box(either(Mask.MARKER), y=(0.375, 0.625))],
        ),
        _fixed("sawtooth", "A DAC ladder: every code in turn, with no sync", []),
    )
}

#: The register values of the eight full-field colours, which start at a multiple of 8.
COLOUR_FIELDS = range(first := list(PATTERNS).index(_FIELDS[0].name), first + len(_FIELDS))
SAWTOOTH = list(PATTERNS).index("sawtooth")
