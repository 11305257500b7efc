"""Draws the expected picture: a pattern's description, with the overlays laid on it."""

from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from ..standards import NS
from .canvas import Canvas, Span, Variant, from_rgb
from .descriptions import DESCRIPTIONS, animation
from .expected import Artwork, ExpectedPicture, Inset
from .geometry import Geometry
from .typesetting import text_boxes

#: An overlay keeps this share of the width and height from the edges of its corner.
_MARGIN = 0.06
#: A logo fits this width and height, in screen heights.
_LOGO = (0.45, 0.25)
_INSET_LUMA_RATE, _INSET_CHROMA_RATE = 6.75e6, 2.25e6
_BORDER_LEVEL, _BORDER_TIME, _BORDER_LINES = 7 / 8, 240 * NS, 4

#: What lies on top at a place. Gratings of unspecified phase and overlays with no source are
#: `UNKNOWN`.
PATTERN, ARTWORK, TEXT, INSET, UNKNOWN = range(5)


@dataclass(frozen=True, eq=False)
class Drawing:
    """A painted `canvas`, and the `layer` on top at each of its places. The pattern is `covered`
    by any overlay, and the text by the `inset`."""

    canvas: Canvas
    layer: np.ndarray
    covered: np.ndarray
    inset: np.ndarray


def draw(picture: ExpectedPicture, geometry: Geometry, secam: bool, frame: int = 0) -> Drawing:
    """Draws what that `frame` of the recording should show."""
    variant = _variant(picture, geometry, secam, frame)
    artwork, inset = picture.artwork, picture.inset
    canvas = _described(picture.pattern_in(frame), geometry, variant)
    layer = np.where(_free(canvas), UNKNOWN, PATTERN).astype(np.uint8)
    covered = np.zeros(layer.shape, bool)

    def lay(kind: int, where: np.ndarray) -> None:
        layer[where], covered[where] = kind, True

    if artwork and not (inset and inset.source == "picture"):
        # Under a logo's box, the gratings stay unknown.
        box, free = _lay_artwork(canvas, artwork), (layer == UNKNOWN) & bool(artwork.corner)
        lay(UNKNOWN if artwork.rgba is None else ARTWORK, box)
        layer[free] = UNKNOWN
    for box in text_boxes(picture.text, canvas):
        lay(TEXT, canvas.box(*box))
    framed = np.zeros_like(covered)
    if inset:
        source, unknown = _inset_source(picture, inset, geometry, secam, frame)
        framed, unknown = _lay_inset(canvas, source, unknown, inset)
        lay(INSET, framed)
        lay(UNKNOWN, unknown)
    return Drawing(canvas, layer, covered, framed)


def _variant(picture: ExpectedPicture, geometry: Geometry, secam: bool, frame: int) -> Variant:
    return Variant(
        wide=picture.wide,
        secam=secam,
        level=picture.level,
        lit=picture.steps(frame) % 2 == 1,
        field=(picture.first_frame + frame) * 2 // geometry.pitch,
    )


def _described(pattern: str, geometry: Geometry, variant: Variant) -> Canvas:
    canvas = Canvas(geometry, variant)
    DESCRIPTIONS[pattern](canvas)
    return canvas


def _free(canvas: Canvas, below: float = np.inf) -> np.ndarray:
    """Where there are gratings of unspecified phase, `below` so many hertz."""
    free = np.zeros(canvas.luma.shape, bool)
    for grating in canvas.gratings:
        if not grating.drawn and grating.hertz < below:
            free |= canvas.box(grating.x, grating.y)
    return free


def _cornered(corner: str, width: float, height: float) -> tuple[Span, Span]:
    left = 1 - _MARGIN - width if corner.endswith("right") else _MARGIN
    top = 1 - _MARGIN - height if corner.startswith("bottom") else _MARGIN
    return (left, left + width), (top, top + height)


def artwork_size(artwork: Artwork, aspect: float) -> tuple[float, float]:
    """Its shares of the width and the height of a screen of this `aspect`."""
    room = _LOGO if artwork.corner else (aspect, 1)
    height = min(room[1], room[0] / artwork.aspect)
    return height * artwork.aspect / aspect, height


def _lay_artwork(canvas: Canvas, artwork: Artwork) -> np.ndarray:
    """Paints the artwork and returns the area that it covers, with a full picture's black bars."""
    width, height = artwork_size(artwork, canvas.aspect)
    if artwork.corner:
        x, y = _cornered(artwork.corner, width, height)
    else:
        x, y = ((0.5 - side / 2, 0.5 + side / 2) for side in (width, height))
        canvas.paint(0)
    box = canvas.box(x, y)
    if artwork.rgba is not None and box.any():
        rows, columns = (np.flatnonzero(box.any(axis=axis)) for axis in (1, 0))
        area = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        opacity = artwork.rgba[..., 3]
        faded = (*(artwork.rgba[..., n] * opacity for n in range(3)), opacity)
        size = (len(columns), len(rows))
        *primaries, cover = (
            np.asarray(Image.fromarray(primary).resize(size, Image.Resampling.BILINEAR))
            for primary in faded
        )
        for plane, value in zip((canvas.luma, canvas.chroma), from_rgb(*primaries), strict=True):
            plane[area] = np.where(cover > 0.5, value / np.maximum(cover, 0.5), plane[area])
    return box if artwork.corner else np.ones_like(box)


def _inset_source(
    picture: ExpectedPicture, inset: Inset, geometry: Geometry, secam: bool, frame: int
) -> tuple[Canvas, np.ndarray]:
    """The full-size picture, and where it is unknown. The inset stores a frame's first field, and
    shows part of the frame before; so what moves between the two is unknown."""
    geometry = replace(geometry, fields=0 * geometry.fields)
    variant = _variant(picture, geometry, secam, frame)
    if inset.source == "picture":
        source = Canvas(geometry, variant)
        if not picture.artwork:
            return source, np.zeros(source.luma.shape, bool)
        return source, _lay_artwork(source, picture.artwork) & (picture.artwork.rgba is None)
    source = _described(inset.source, geometry, variant)
    unknown = _free(source, below=1.2 * _INSET_LUMA_RATE / inset.ratio)
    if animation(inset.source):
        before = _described(inset.source, geometry, _variant(picture, geometry, secam, frame - 1))
        unknown |= before.luma != source.luma
    return source, unknown


def _lay_inset(
    canvas: Canvas, source: Canvas, unknown: np.ndarray, inset: Inset
) -> tuple[np.ndarray, np.ndarray]:
    """Gives the area of the inset with its border, and the part of it that is unknown.

    The inset is a whole number of colour samples wide, and of field lines high.
    """
    geometry, ratio = canvas.geometry, inset.ratio
    samples = np.floor(geometry.seconds * _INSET_CHROMA_RATE / ratio + 1e-3)
    lines = len(geometry.down) * geometry.pitch // 2
    high, margin = lines // ratio, round(_MARGIN * lines)
    x, _ = _cornered(inset.corner, samples / _INSET_CHROMA_RATE / geometry.seconds, 0)
    top = 2 * (lines - margin - high if inset.corner.startswith("bottom") else margin) - lines
    y = (0.5 + top / geometry.height, 0.5 + (top + 2 * high) / geometry.height)
    wide, tall = _BORDER_TIME / geometry.seconds, _BORDER_LINES / geometry.height
    framed = canvas.box((x[0] - wide, x[1] + wide), (y[0] - tall, y[1] + tall))
    canvas.paint(_BORDER_LEVEL, framed)

    inside = canvas.box(x, y)
    rows, columns = (np.flatnonzero(inside.any(axis=axis)) for axis in (1, 0))
    area = np.ix_(rows, columns)
    # The first field is stored, each row about its second line, and both fields show the same.
    stored, pair = geometry.fields == 0, (geometry.down[rows] - top) // 2
    downwards = _triangles(np.arange(lines), pair * ratio + 1, ratio).T

    def reduced(plane: np.ndarray, rate: float) -> np.ndarray:
        count, apart = round(samples * rate / _INSET_CHROMA_RATE), 1 / rate / geometry.seconds
        places = 0.5 + (np.arange(count) - (count - 1) / 2) * apart * ratio
        small = downwards @ plane[stored] @ _triangles(canvas.x[0], places, apart * ratio)
        return small.take(((canvas.x[0, columns] - x[0]) / apart).astype(int), 1, mode="clip")

    canvas.luma[area] = (
        reduced(source.luma - 0.5, _INSET_LUMA_RATE) + 0.5
    )  # the filter pads with mid-grey
    canvas.chroma[area] = reduced(source.chroma, _INSET_CHROMA_RATE)
    unknown_part = np.zeros_like(inside)
    unknown_part[area] = reduced(unknown.astype(np.float32), _INSET_LUMA_RATE) > 0.05
    return framed, unknown_part


def _triangles(given: np.ndarray, wanted: np.ndarray, reach: float) -> np.ndarray:
    """The matrix that filters samples at the places `given` to those `wanted`. Beyond the
    ends there is 0."""
    kernel = np.maximum(1 - abs(given[:, None] - wanted) / reach, 0).astype(np.float32)
    return kernel / np.median(kernel.sum(axis=0))
