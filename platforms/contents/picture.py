"""Converts a picture file to the `Mosaic` that looks most like it in a given memory."""

from dataclasses import dataclass
from math import sqrt
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.cluster.vq import vq

from ...gateware.formats import CHROMA_ONE, LUMA_ONE, yuv
from ...gateware.picture.mosaic import DOT, DOT_SHIFTS, TILE_SHAPES, Capacity, Mosaic, shown_height
from ...gateware.registers import SettingError
from ...gateware.timing.geometry import screen_lines
from ...gateware.timing.rasters import RASTERS
from .srgb import Source, open_picture

__all__ = ["convert_picture"]

#: Y, U, V and opacity (alpha) along the last axis, with the colours premultiplied by the opacity.
Planes = NDArray[np.float32]

#: Dots per screen height. More rows than a field has lines would flicker, and more columns would
#: exceed 5 MHz. The limit keeps the raster with the fewest lines from skipping rows.
_ROW_DENSITY = screen_lines(RASTERS[0])
_COLUMN_DENSITY = 400
_ROW_LIMIT = 1.9 * min(map(screen_lines, RASTERS))
#: The perceptual weight of an error in each plane.
_WEIGHTS = np.array([1, 0.9, 0.75, 1], np.float32)
_UNITS = [LUMA_ONE >> DOT_SHIFTS["y"], *(CHROMA_ONE >> DOT_SHIFTS[axis] for axis in "uv"), 1]
_TO_YUV = np.array([yuv(*primary) for primary in np.eye(3)], np.float32)
_ROUNDS = 16
_SEEDING_CELLS = 4000


@dataclass(frozen=True)
class _Candidate:
    shape: int
    tiles: NDArray[np.int64]  #: [tile, row, column, field of `DOT`]
    grid: NDArray[np.int64]

    @property
    def planes(self) -> Planes:
        cells = self.tiles[self.grid].swapaxes(1, 2)
        return (cells.reshape(cells.shape[0] * cells.shape[1], -1, 4) / _UNITS).astype(np.float32)


def convert_picture(
    path: Path, bits: int, *, logo: bool = False, wide: bool = False
) -> tuple[Mosaic, str]:
    """Convert a picture file to the `Mosaic` that looks most like it.

    Returns the mosaic, and one line that says what was reduced. The picture is shown whole and
    undistorted in both 4:3 and 16:9. Raises `SettingError` if the file cannot be used.

    Parameters
    ----------
    path: a file in any format that Pillow opens.
    bits: the size of the picture memory, as in `Image.picture_bits`.
    logo: show it small in a corner, with its transparency, instead of on the whole screen.
    wide: choose the resolution for a 16:9 screen instead of a 4:3 one.
    """
    capacity, source = Capacity(bits), open_picture(path)
    aspect = source.aspect
    heights = [shown_height(aspect, logo, widescreen) for widescreen in (wide, False, True)]
    columns = _COLUMN_DENSITY * heights[0] * aspect
    rows = min(_ROW_DENSITY * heights[0], _ROW_LIMIT * min(heights))
    if min(columns, rows) < 4:
        width, height = source.size
        raise SettingError(f"{path} is too thin to show, at {width} x {height}; crop it")

    planes, notes = _planes(source, logo)
    wanted = _resize(planes, round(columns), round(2 * rows), Image.Resampling.LANCZOS)

    def error(candidate: _Candidate) -> float:
        shown = _resize(
            candidate.planes, wanted.shape[1], wanted.shape[0], Image.Resampling.BILINEAR
        )
        return float(np.mean(((shown - wanted) * _WEIGHTS) ** 2))

    candidates = (
        _vector_quantise(planes, _fit(columns, rows, aspect, capacity.cells, tile), shape, capacity)
        for shape, tile in enumerate(TILE_SHAPES)
    )
    best = min(candidates, key=error)
    words = sum((best.tiles[..., n] % 2**f.width) << f.offset for n, (_, f) in enumerate(DOT))
    rows, columns, _ = best.planes.shape
    dots, grid = tuple(np.ravel(words).tolist()), best.grid.astype(np.uint8).tobytes()
    across, down = TILE_SHAPES[best.shape]
    coding = f"tiles of {across} x {down} dots" if best.shape else "colours"
    summary = (
        f"{path}: {source.size[0]} x {source.size[1]} pixels became {columns} x {rows} dots, "
        f"drawn with {len(best.tiles)} {coding}, to fit {bits / 1000:.0f} kbit and the screen"
    )
    return Mosaic(columns, rows, best.shape, dots, grid, aspect, logo), "; ".join([summary, *notes])


def _planes(source: Source, logo: bool) -> tuple[Planes, list[str]]:
    rgba = np.asarray(source.rgba, np.float32) / 255
    opacity = rgba[..., 3]
    planes = _premultiplied(rgba[..., :3], rgba[..., 3:])
    notes = list(source.notes)
    if opacity.min() < 1 and not logo:
        dark = planes[..., 0].sum() < 0.25 * opacity.sum()
        planes[..., 0] += dark * (1 - opacity)
        planes[..., 3] = 1
        notes.append(f"transparent parts became {'white' if dark else 'black'}")
    elif np.mean((opacity > 0.1) & (opacity < 0.9)) > 0.05:
        notes.append("partly transparent parts became opaque or clear")
    if logo and opacity.max() <= 0.5:
        notes.append("nothing in it is over half opaque, so nothing will show")
    return planes, notes


def _fit(
    columns: float, rows: float, aspect: float, cells: int, tile: tuple[int, int]
) -> tuple[int, int]:
    """The most cells across and down that fit, with dots as square as `columns` and `rows` let."""
    across, down = tile
    high = max(1, int(min(rows, sqrt(cells * across * down / aspect)) / down))
    return max(1, min(int(columns / across), cells // high)), high


def _resize(planes: Planes, columns: int, rows: int, method: Image.Resampling) -> Planes:
    images = (Image.fromarray(plane) for plane in np.moveaxis(planes, -1, 0))
    return np.stack([np.asarray(image.resize((columns, rows), method)) for image in images], -1)


def _vector_quantise(
    planes: Planes, cells: tuple[int, int], shape: int, capacity: Capacity
) -> _Candidate:
    (wide, high), (across, down) = cells, TILE_SHAPES[shape]
    dots = _threshold_alpha(_resize(planes, wide * across, high * down, Image.Resampling.LANCZOS))
    blocks = dots.reshape(high, down, wide, across, 4).swapaxes(1, 2).reshape(high * wide, -1, 4)
    points = (blocks * _WEIGHTS).reshape(len(blocks), -1)
    centres = _cluster(points, capacity.tiles(shape)).reshape(-1, down, across, 4) / _WEIGHTS

    # White would be 256, so it is clipped to fit eight bits.
    tiles = np.unique(
        np.rint(_threshold_alpha(centres) * _UNITS).clip(max=255).astype(np.int64), axis=0
    )
    exact = (tiles / _UNITS * _WEIGHTS).reshape(len(tiles), -1).astype(np.float32)
    used, grid = np.unique(vq(points, exact)[0], return_inverse=True)
    return _Candidate(shape, tiles[used], grid.reshape(high, wide))


def _threshold_alpha(planes: Planes) -> Planes:
    """Make each dot opaque or clear, and clip the resampling filter's overshoot to the RGB
    gamut."""
    opacity = planes[..., 3:]
    primaries = (planes[..., :3] / np.maximum(opacity, 0.5) @ np.linalg.inv(_TO_YUV)).clip(0, 1)
    return _premultiplied(primaries, opacity > 0.5)


def _premultiplied(primaries: NDArray[Any], opacity: NDArray[Any]) -> Planes:
    return np.concatenate([primaries @ _TO_YUV * opacity, opacity], -1, dtype=np.float32)


def _cluster(points: NDArray[np.float32], count: int) -> NDArray[np.float32]:
    """Up to `count` centres, by k-means++ and Lloyd's algorithm.

    SciPy's own `kmeans2` fails on drawings, which have fewer distinct points than centres.
    """
    random = np.random.default_rng(0)
    pool = np.unique(points, axis=0)
    pool = pool[random.permutation(len(pool))[:_SEEDING_CELLS]]
    seeds, distance = [], np.ones(len(pool))
    while len(seeds) < count and distance.any():
        seeds.append(pool[random.choice(len(pool), p=distance / distance.sum())])
        distance = np.minimum(distance, np.square(pool - seeds[-1]).sum(axis=1))
    centres = np.array(seeds)
    for _ in range(_ROUNDS):
        nearest = vq(points, centres, check_finite=False)[0]
        members = np.bincount(nearest)
        sums = np.stack([np.bincount(nearest, axis) for axis in points.T], -1)
        centres = (sums[members > 0] / members[members > 0, None]).astype(np.float32)
    return centres
