"""The size and place of text in a raster. Dots are whole clocks, so all strokes are alike."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor

from ..timing.beam import Scanning
from ..timing.geometry import cell_lines, cell_time
from ..timing.rasters import Raster
from .font import PITCH
from .lettering import (
    CAPTION_PLACES,
    CLOCK_ROW,
    LABEL_ROW,
    LOWER_ROW,
    ROWS,
    UPPER_BOX_DOTS,
    UPPER_ROW,
)

#: The share of the picture's width and height that a page may fill.
_PAGE_AREA = Fraction(935, 1000)
#: In cells below the centre. The first three are the test card's black boxes.
_MIDDLES = {UPPER_ROW: -5, CLOCK_ROW: 0, LOWER_ROW: 4, LABEL_ROW: 5.25}
_UPPER_BOX_CELLS = 4
#: Shorter dots, in seconds, are dimmed by the edge filter of a wide and of a narrow video band.
_FINE = (140e-9, 180e-9)


@dataclass(frozen=True)
class Dots:
    """A row of dots: the clocks in each, and the clocks from 0H to the first."""

    clocks: int
    start: int
    fine: bool  #: too short for the picture's usual edges


@dataclass(frozen=True)
class Metrics:
    scanning: Scanning
    raster: Raster

    def caption(self, wide: bool) -> Dots:
        cell = cell_time(self.raster, wide) * self.scanning.sample_rate
        return self._centred(floor(_UPPER_BOX_CELLS * cell / UPPER_BOX_DOTS), CAPTION_PLACES)

    def page(self, columns: int) -> Dots:
        width = self.raster.picture_width * self.scanning.sample_rate
        narrowest = floor(_PAGE_AREA * width / (80 * PITCH))
        return self._centred(narrowest * 80 // columns, columns)

    @property
    def heights(self) -> tuple[int, ...]:
        """Field lines in each of the seven rows of dots.

        Where rows cannot be equal, the three that carry horizontal strokes are the thin ones.
        """
        shapes = (
            (thin, thick, thick, thin, thick, thick, thin)
            for thin, thick in ((3, 3), (2, 3), (2, 2), (1, 2), (1, 1))
        )
        return next(heights for heights in shapes if sum(heights) + 2 <= self._page_room)

    def margins(self, page: bool) -> tuple[int, int]:
        """Field lines above and below the dots, which make a caption one cell high."""
        if page:
            margin = (self._page_room - sum(self.heights)) // 2
            return margin, margin
        spare = cell_lines(self.raster) - sum(self.heights)
        return spare // 2, spare - spare // 2

    def page_top(self) -> int:
        """The last `Beam.half_line` before the page."""
        return self._top(-ROWS * (sum(self.heights) + sum(self.margins(page=True))))

    def caption_top(self, row: int) -> int:
        """The last `Beam.half_line` before the caption in a `row` of the memory."""
        return self._top(round((2 * _MIDDLES[row] - 1) * cell_lines(self.raster)))

    @property
    def _page_room(self) -> int:
        return floor(_PAGE_AREA * self.raster.picture_lines / ROWS)

    def _centred(self, clocks: int, places: int) -> Dots:
        # The last character's blank dot is not counted.
        width = Fraction(clocks * (PITCH * places - 1), self.scanning.sample_rate)
        start = self.scanning.first_clock(self.raster.picture_centre - width / 2)
        shortest = _FINE[self.raster.narrow_band] * self.scanning.sample_rate
        return Dots(clocks, start, fine=clocks < shortest)

    def _top(self, frame_lines: int) -> int:
        """The last half line before an edge that is `frame_lines` below the centre."""
        # The top line has its 0H a half line before its picture starts.
        before_top_line = self.raster.picture.start - 2
        return before_top_line + self.raster.picture_lines + frame_lines
