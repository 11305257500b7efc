"""Where the inset lies, and the gates that follow it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data

from ...dsp.delay import register
from ...dsp.pipeline import Pipeline
from ...dsp.select import select
from ...dsp.strobes import gate
from ...timing.beam import Beam, Scanning
from ...timing.rasters import RASTERS, Raster
from ..keyer import CORNER_MARGIN
from ..settings import RATIOS


@dataclass(frozen=True)
class Window:
    """The small picture without its border: in clocks from 0H, and in picture lines."""

    raster: Raster
    ratio: int
    left: int
    width: int
    top: int
    rows: int


Measure = Callable[[Window], int]

#: Clocks from the strobe that restarts the window's own counter to a gate that it opens at 0.
_TO_GATE = Pipeline(counter=register, gate=gate).latency


def _window(scanning: Scanning, raster: Raster, ratio: int, far: bool, grain: int) -> Window:
    """Near to the top and left, or `far` from them."""

    def place(length: int, room: int) -> int:
        margin = round(CORNER_MARGIN * room)
        return room - margin - length if far else margin

    whole = scanning.clocks(raster.picture_width)
    width, rows = whole // ratio // grain * grain, raster.picture_lines // ratio
    left = scanning.clocks(raster.picture_start) + place(width, whole)
    return Window(raster, ratio, left, width, place(rows, raster.picture_lines), rows)


class Placement:
    """Registered constants and gates, made in `m`, of the window that `InsetSettings` choose.

    Widths are multiples of `grain`. No gate may open more than `early` clocks before the picture.
    """

    def __init__(
        self, m: Module, scanning: Scanning, beam: Beam, settings: data.View, grain: int, early: int
    ) -> None:
        self._m, self._beam, self._settings = m, beam, settings
        self._windows: Mapping[int, Window] = {
            RASTERS.index(raster) << 2 | far << 1 | size: _window(scanning, raster, n, far, grain)
            for raster in scanning.rasters
            for far in (False, True)
            for size, n in enumerate(RATIOS)
        }
        self._origins = {
            raster: scanning.clocks(raster.picture_start) - early - _TO_GATE
            for raster in scanning.rasters
        }
        self._clock = Signal(len(beam.clock) + 1, reset_less=True)
        self._line = Signal.like(beam.half_line)
        origin = scanning.at(m, beam, lambda raster: self._origins[raster])
        m.d.sync += self._clock.eq(Mux(origin, 0, self._clock + 1))
        with m.If(beam.line_start):
            m.d.sync += self._line.eq(Mux(beam.picture_line, self._line + 1, -1))

    def largest(self, measure: Measure) -> int:
        """Among all windows."""
        return max(map(measure, self._windows.values()))

    def constant(self, measure: Measure, down: bool = False) -> Value:
        """`measure` of the window, which is taken across the screen or `down` it."""
        settings = self._settings
        index = Cat(settings.inset_size, settings.inset_corner[down], self._beam.raster)
        table = {n: measure(window) for n, window in self._windows.items()}
        return register(self._m, select(index, table), "constant")

    def clocks(self, first: Measure, length: Measure = lambda window: window.width) -> Value:
        """High on each line for `length` clocks, from `first` after 0H."""

        def count(window: Window) -> int:
            return first(window) - self._origins[window.raster] - _TO_GATE

        stop = self.constant(lambda window: count(window) + length(window))
        return gate(self._m, self._clock == self.constant(count), self._clock == stop)

    def lines(self, beyond: int) -> Value:
        """High on the window's lines, and as far `beyond` them, while the inset is on."""
        first = self.constant(lambda window: window.top - beyond, down=True)
        stop = self.constant(lambda window: window.top + window.rows + beyond, down=True)
        within = gate(self._m, self._line == first, (self._line == stop) | self._beam.frame_end)
        return register(self._m, within & self._settings.inset.any(), "lines")
