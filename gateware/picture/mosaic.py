"""A picture as a grid of small tiles from a shared set, and how it lies in a `Bitmap`'s memory.

With tiles of one dot this is a picture with a palette; with larger ones, vector quantisation.
"""

from dataclasses import dataclass, field

import numpy as np
from amaranth import signed
from amaranth.lib import data

from ..registers import SettingError
from ..timing.beam import Scanning
from ..timing.geometry import screen_lines
from ..timing.rasters import RASTERS, Raster
from .keyer import CORNER_MARGIN

__all__ = ["Mosaic"]

#: A tile's columns and rows. Tile shape n has 2 ** n dots.
TILE_SHAPES = ((1, 1), (2, 1), (2, 2), (4, 2))
#: The most tiles that a byte of the grid can tell apart.
_TILES = 256

#: One dot of a tile: `PIXEL`, less the low bits that `DOT_SHIFTS` counts. Clear dots are all 0.
DOT = data.StructLayout({"y": 8, "u": signed(7), "v": signed(8), "opaque": 1})
DOT_SHIFTS = {"y": 4, "u": 3, "v": 3}

#: The header follows the dots. Word `8 slot + 4 wide + 2 far + vertical` is an `AXIS`, where
#: `far` is a right or bottom corner; see `header_slots`. The last word is the `SIZE`.
HEADER_WORDS = 64
_SLOT_WORDS = 8
_SLOTS = range((HEADER_WORDS - 1) // _SLOT_WORDS)
#: `step` is in 2 ** -`STEP_BITS` dots, for a clock or a frame line. `start` is in quarter dots,
#: and is negative unless its top two bits are clear.
STEP_BITS = 12
AXIS = data.StructLayout({"step": STEP_BITS, "start": 12})
_STARTS = range(-3 << 10, 1 << 10)
#: `coarse` asks for interpolation along the line, and `full` for black around the picture.
SIZE = data.StructLayout({"columns": 10, "rows": 9, "tile": 2, "coarse": 1, "full": 1})
#: Clocks before the picture starts at which the horizontal `start` applies.
RUN_IN = 16

#: A logo fits this width and height, in screen heights.
_LOGO = (0.45, 0.25)
#: Dots longer than this, in seconds, would show as blocks after the `MovingAverage` alone.
_COARSE = 170e-9
_BITS = range(1 << 14, (1 << 21) + 1)
#: More bits than an iCE40 has block RAM for.
_LARGE = 1 << 17


@dataclass(frozen=True)
class Capacity:
    """How a memory of `bits` is divided: three planes of `words` bytes, then `cells` bytes."""

    bits: int

    def __post_init__(self) -> None:
        if self.bits not in _BITS:
            raise SettingError(
                f"a picture memory cannot have {self.bits} bits; use {_BITS[0]} to {_BITS[-1]}"
            )

    @property
    def words(self) -> int:
        """For dots and the header: the depth of a block RAM, on small and on large chips."""
        return 512 if self.bits < _LARGE else 2048

    @property
    def cells(self) -> int:
        return self.bits // 8 - 3 * self.words

    def tiles(self, shape: int) -> int:
        return min(_TILES, (self.words - HEADER_WORDS) >> shape)


def header_slots(scanning: Scanning) -> dict[Raster, int]:
    """Where the header describes each raster. The slot is the raster's own number, if there is
    such a slot; later rasters take those that the design leaves free."""
    slots = {raster: RASTERS.index(raster) for raster in scanning.rasters}
    free = [slot for slot in _SLOTS if slot not in slots.values()]
    if len(slots) > len(_SLOTS):
        raise SettingError(
            f"a picture can be shown on {len(_SLOTS)} rasters, not {len(slots)}; "
            "build fewer standards, or no picture"
        )
    return {raster: slot if slot in _SLOTS else free.pop() for raster, slot in slots.items()}


def screen_width(wide: bool) -> float:
    """In screen heights."""
    return 16 / 9 if wide else 4 / 3


def shown_height(aspect: float, logo: bool, wide: bool) -> float:
    """The share of the screen's height that a picture takes. `aspect` is its width over height."""
    width, height = _LOGO if logo else (screen_width(wide), 1)
    return min(height, width / aspect)


@dataclass(frozen=True)
class Mosaic:
    """A coded picture, which `convert_picture` makes from a file.

    Parameters
    ----------
    columns, rows: in dots, which need not be square; whole numbers of tiles.
    shape: index in `TILE_SHAPES`.
    dots: the `DOT` words of each tile in turn, row by row.
    grid: the tile of each cell, row by row.
    aspect: width over height, as seen.
    logo: shown small, in a corner, instead of filling the screen.
    """

    columns: int
    rows: int
    shape: int
    dots: tuple[int, ...] = field(repr=False)
    grid: bytes = field(repr=False)
    aspect: float
    logo: bool

    def memory(self, scanning: Scanning, bits: int) -> bytes:
        """What a `Bitmap(scanning, bits)` holds, or is to be written, from address 0."""
        capacity = Capacity(bits)
        if len(self.grid) > capacity.cells or len(self.dots) > capacity.words - HEADER_WORDS:
            raise SettingError(f"the picture does not fit {bits} bits; convert it for that size")
        words = np.zeros(capacity.words, "<u4")
        words[: len(self.dots)] = self.dots
        words[-HEADER_WORDS:] = self._header(scanning)
        return words.view(np.uint8).reshape(-1, 4).T[:3].tobytes() + self.grid

    def _header(self, scanning: Scanning) -> list[int]:
        dot_time = self._share(False)[0] * RASTERS[0].picture_width / self.columns
        coarse = dot_time > _COARSE
        size: dict[str | int, int] = {
            "columns": self.columns,
            "rows": self.rows,
            "tile": self.shape,
        }
        size |= {"coarse": coarse, "full": not self.logo}
        header = [0] * (HEADER_WORDS - 1) + [SIZE.const(size).as_bits()]
        for raster, slot in header_slots(scanning).items():
            header[slot * _SLOT_WORDS : (slot + 1) * _SLOT_WORDS] = [
                word
                for wide in (False, True)
                for far in (False, True)
                for word in self._axes(scanning, raster, wide, far, coarse)
            ]
        return header

    def _share(self, wide: bool) -> tuple[float, float]:
        """Of the screen's width and of its height."""
        height = shown_height(self.aspect, self.logo, wide)
        return height * self.aspect / screen_width(wide), height

    def _axes(
        self, scanning: Scanning, raster: Raster, wide: bool, far: bool, coarse: bool
    ) -> tuple[int, int]:
        def axis(dots: int, share: float, screen: float, centre: float, spread: bool) -> int:
            """For a `screen` so many steps long, whose `centre` is so many steps from `start`."""
            if self.logo:
                centre += (0.5 - CORNER_MARGIN - share / 2) * screen * (1 if far else -1)
            step = round(dots / (share * screen) * 2**STEP_BITS)
            # Interpolation takes four readings, of which the first is 3/8 of a dot early.
            start = round(4 * (dots / 2 - centre * step / 2**STEP_BITS - 3 / 8 * spread))
            if step >> STEP_BITS or start not in _STARTS:
                raise SettingError(f"the picture is too fine for {raster.name} lines; reduce it")
            return AXIS.const({"step": step, "start": start % len(_STARTS)}).as_bits()

        rate, (across, down) = scanning.sample_rate, self._share(wide)
        middle = (
            float(raster.picture_centre * rate) - scanning.clocks(raster.picture_start) + RUN_IN
        )
        return (
            axis(self.columns, across, float(raster.picture_width * rate), middle, coarse),
            axis(self.rows, down, 2 * screen_lines(raster), len(raster.picture) / 2, True),
        )
