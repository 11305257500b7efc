"""Where the scan is: the one signal that every source of picture, data and sound follows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from amaranth import Module, Signal, Value
from amaranth.lib import data

from ..dsp.delay import register
from ..dsp.select import select
from ..dsp.strobes import gate
from ..formats import SAMPLE_RATE
from ..registers import SettingError
from .rasters import RASTERS, Raster

__all__ = ["Beam", "Scanning"]

_RATES = range(27_000_000, 81_000_001)

#: Clocks from `Beam.clock` matching a constant to the registered strobe, and to a gate that the
#: strobe opens or closes. The constant is that much less than the time wanted.
STROBE_LATENCY = register.latency
GATE_LATENCY = STROBE_LATENCY + gate.latency


class Beam(data.View):
    """The scan position. A sample that is *aligned* with the beam belongs to this very position.

    Members
    -------
    raster: index in `RASTERS`.
    line: from 1, numbered through the frame.
    second_field: in the second field of an interlaced frame.
    half_line: from 0, counted through the field.
    second_half: in the second half of the line.
    clock: since the start of the half line; 0 is 0H.
    line_start: one clock, at 0H.
    frame_end: one clock, the last of a frame. Settings change on the edge that ends it.
    picture_line: from 0H to the end of each of a field's `Raster.picture_lines`.
    picture_half: in one of `Raster.picture`'s half lines.
    picture_ends: in the last of them, from its second clock.
    upper_field: this field's lines lie above the other field's. Always 0 when progressive.
    alternate: on every other line; PAL sends -V and SECAM sends DB.
    """

    raster: Value
    line: Value
    second_field: Value
    half_line: Value
    second_half: Value
    clock: Value
    line_start: Value
    frame_end: Value
    picture_line: Value
    picture_half: Value
    picture_ends: Value
    upper_field: Value
    alternate: Value

    def between(self, m: Module, first: Value | int, stop: Value | int) -> Signal:
        """High from half line `first` of each field up to `stop`, a clock behind the beam."""
        inside = Signal()
        staying = inside & (self.half_line != stop)
        m.d.sync += inside.eq(((self.half_line == first) | staying) & ~self.frame_end)
        return inside


class _BeamLayout(data.StructLayout):
    def __call__(self, target: Value) -> Beam:  # pyright: ignore[reportIncompatibleMethodOverride]
        return Beam(self, target)


@dataclass(frozen=True)
class Scanning:
    """The rasters that a design can scan, at its sample rate. It turns times into clocks, and
    into logic that follows a `Beam`.

    Parameters
    ----------
    rasters: those that the design's standards use.
    sample_rate: the clock, from 27 to 81 MHz.
    """

    rasters: Sequence[Raster] = RASTERS
    sample_rate: int = SAMPLE_RATE

    def __post_init__(self) -> None:
        if self.sample_rate not in _RATES:
            raise SettingError(
                f"the sample rate cannot be {self.sample_rate} Hz; "
                f"use a whole number from {_RATES[0]} to {_RATES[-1]}"
            )

    @property
    def layout(self) -> data.StructLayout:
        """The shape of a `Beam` port."""
        longest = max(ceil(self.half_line(raster)) for raster in self.rasters)
        most = max(raster.half_lines for raster in self.rasters)
        flags = ("line_start", "frame_end", "upper_field", "alternate")
        flags += ("picture_line", "picture_half", "picture_ends")
        return _BeamLayout(
            {
                "raster": range(len(RASTERS)),
                "line": range(most + 1),
                "second_field": 1,
                "half_line": range(most),
                "second_half": 1,
                "clock": range(longest + 1),
                **dict.fromkeys(flags, 1),
            }
        )

    def clocks(self, seconds: Fraction | float) -> int:
        """The nearest whole number of clocks."""
        return round(seconds * self.sample_rate)

    def first_clock(self, edge: Fraction) -> int:
        """The first sample past a step whose half-height point is to be at `edge` seconds."""
        return floor(edge * self.sample_rate) + 1

    def half_line(self, raster: Raster) -> Fraction:
        """The exact number of clocks in half a line."""
        return raster.line * self.sample_rate / 2

    def select(self, beam: Beam, constant: Callable[[Raster], int]) -> Value:
        """`constant` of the raster being scanned, combinationally."""
        table = {RASTERS.index(raster): constant(raster) for raster in self.rasters}
        return select(beam.raster, table)

    def during(self, m: Module, beam: Beam, half_lines: Callable[[Raster], range]) -> Signal:
        """High in `half_lines(raster)` of each field, a clock behind the beam."""
        first = self.select(beam, lambda raster: half_lines(raster).start)
        stop = self.select(beam, lambda raster: half_lines(raster).stop % raster.half_lines)
        return beam.between(m, first, stop)

    def at(self, m: Module, beam: Beam, clocks: Callable[[Raster], int]) -> Signal:
        """A registered strobe on each line, `clocks(raster)` after 0H (before, if negative)."""

        def position(raster: Raster) -> tuple[int, int]:
            half = floor(self.half_line(raster))
            return divmod((clocks(raster) - STROBE_LATENCY) % (2 * half), half)

        strobe = Signal(reset_less=True)
        m.d.sync += strobe.eq(
            (beam.second_half == self.select(beam, lambda raster: position(raster)[0]))
            & (beam.clock == self.select(beam, lambda raster: position(raster)[1]))
        )
        return strobe


def clock_pair(scanning: Scanning, beam: Beam, seconds: Fraction) -> Value:
    """High for two clocks of each line, about `seconds` after 0H: an even one and the next."""
    return ~beam.second_half & (beam.clock.shift_right(1) == scanning.clocks(seconds) // 2)
