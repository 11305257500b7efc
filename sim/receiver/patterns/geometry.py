"""Places on the screen, and the filter that brings any picture to one grid for comparing."""

from dataclasses import dataclass

import numpy as np

from ..standards import US, Raster

#: Columns of the comparison grid, across the picture's width.
COLUMNS = 512
#: The standard deviations of the Gaussian filters through which pictures are compared. That for
#: luminance attenuates by 49 dB the lowest subcarrier.
LUMA_BLUR, CHROMA_BLUR = 0.15 * US, 0.3 * US


@dataclass(frozen=True, eq=False)
class Geometry:
    """A picture's rows from top to bottom, on a screen that `raster` would fill.

    `down` is the middle of each row, in lines of the frame below the screen's centre. `fields` is
    0 for rows of a frame's first field and 1 for those of its second.
    """

    raster: Raster
    down: np.ndarray
    fields: np.ndarray

    @classmethod
    def of(cls, raster: Raster) -> "Geometry":
        """A progressive raster scans the lower field of its interlaced form."""
        rows = np.arange(len(raster.picture_lines)) * (1 if raster.interlaced else 2) + (
            not raster.interlaced
        )
        second = np.tile([top > min(raster.tops) for top in raster.tops], raster.height)
        return cls(raster.interlaced_form, rows + 0.5 - raster.height, second.astype(int))

    @property
    def seconds(self) -> float:
        """The picture's width."""
        return self.raster.picture[1] - self.raster.picture[0]

    @property
    def height(self) -> int:
        """The screen's height, in lines of the frame."""
        return 2 * self.raster.height

    @property
    def cell_lines(self) -> int:
        return self.raster.cell_lines

    @property
    def pitch(self) -> int:
        """Lines of the frame from one row to the next: 2 if the scan is progressive."""
        return round(self.down[1] - self.down[0])

    def rows(self, lines: float) -> int:
        """The rows that cover so many `lines` of the frame."""
        return int(np.ceil(lines / self.pitch))

    def columns(self, seconds: float) -> int:
        """The columns of the grid that cover so many `seconds`."""
        return int(np.ceil(seconds / self.seconds * COLUMNS))


def middles(count: int) -> np.ndarray:
    """The centres of `count` equal parts of the span from 0 to 1."""
    return (np.arange(count) + 0.5) / count


def weights(given: np.ndarray, wanted: np.ndarray, blur: float) -> np.ndarray:
    """The matrix that takes samples at the places `given` to those `wanted`, through a Gaussian
    filter whose standard deviation is `blur`."""
    apart = ((given[:, None] - wanted) / blur).astype(np.float32)
    near = abs(apart) < 4.5
    kernel = np.zeros_like(apart)
    kernel[near] = np.exp(-(apart[near] ** 2) / 2)
    return kernel / np.maximum(kernel.sum(axis=0), np.float32(1e-9))


def on_grid(plane: np.ndarray, x: np.ndarray, blur: float) -> np.ndarray:
    """A plane whose columns are at `x`, filtered along its rows. `blur` is a share of the width."""
    matrix = weights(x, middles(COLUMNS), blur)
    result = np.zeros((len(plane), COLUMNS), plane.dtype)
    # The matrix is a narrow band, so each strip of the result needs few columns.
    for first in range(0, COLUMNS, 32):
        strip = slice(first, first + 32)
        if len(used := np.flatnonzero(matrix[:, strip].any(axis=1))):
            span = slice(used[0], used[-1] + 1)
            result[:, strip] = plane[:, span] @ matrix[span, strip]
    return result
