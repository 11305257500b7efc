"""The line and field counters."""

from math import floor

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .beam import Beam, Scanning
from .rasters import RASTERS


class Timebase(wiring.Component):
    """Counts clocks, half lines and fields. Where half a line is not a whole number of clocks, the
    remainder is carried, so the mean line rate is exact.

    After reset the beam stands at `frame_end`, and line 1 starts on the next clock.

    Members
    -------
    raster: index in `RASTERS`, taken at `beam.frame_end`.
    alternate_first: `beam.alternate` on line 1, taken at `beam.frame_end` if `resequence` is high.
    slip: -1, 0 or 1 clocks to add to each half line, for following an outside picture.
    restart: ends the frame with the present half line, for the same purpose.
    beam: the scan position.
    """

    raster: Signal
    alternate_first: Signal
    resequence: Signal
    slip: Signal
    restart: Signal
    beam: Beam

    def __init__(self, scanning: Scanning) -> None:
        self._scanning = scanning
        super().__init__(
            {
                "raster": In(range(len(RASTERS))),
                "alternate_first": In(1),
                "resequence": In(1),
                "slip": In(signed(2)),
                "restart": In(1),
                "beam": Out(scanning.layout, init={"frame_end": 1}),  # pyright: ignore[reportCallIssue]
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beam, scanning = self.beam, self._scanning

        half_end = Signal(init=1)
        last_half = Signal(init=1)
        restarting = Signal()
        ending = self._ending(m, half_end)
        interlaced = scanning.select(beam, lambda raster: raster.interlaced)
        final = scanning.select(beam, lambda raster: raster.half_lines - 1)
        m.d.sync += [
            last_half.eq(beam.half_line == final),
            half_end.eq(ending),
            beam.frame_end.eq(
                ending & (restarting | last_half & (beam.second_field | ~interlaced))
            ),
            beam.line_start.eq(half_end & beam.second_half | beam.frame_end),
            beam.clock.eq(Mux(half_end, 0, beam.clock + 1)),
            restarting.eq(self.restart | restarting & ~beam.frame_end),
        ]

        # A line that is picture only in its second half is a picture line from its 0H.
        opens, closes = Signal(), beam.picture_ends
        before_first = scanning.select(beam, lambda raster: raster.picture.start - 2)
        last = scanning.select(beam, lambda raster: raster.picture.stop - 1)
        in_picture = Signal()
        m.d.sync += [opens.eq(beam.half_line == before_first), closes.eq(beam.half_line == last)]
        top_is_first = scanning.select(beam, lambda raster: raster.picture.start % 2)

        with m.If(half_end):
            m.d.sync += [
                beam.second_half.eq(~beam.second_half),
                beam.half_line.eq(beam.half_line + 1),
                in_picture.eq(opens | in_picture & ~closes),
                beam.picture_half.eq(in_picture & ~closes),
            ]
            with m.If(beam.second_half):
                m.d.sync += [
                    beam.line.eq(beam.line + 1),
                    beam.alternate.eq(~beam.alternate),
                    beam.picture_line.eq(opens | in_picture & ~closes),
                ]
            with m.If(last_half):
                m.d.sync += [beam.half_line.eq(0), beam.second_field.eq(1)]
        with m.If(opens):
            m.d.sync += beam.upper_field.eq(interlaced & (top_is_first ^ beam.second_field))
        with m.If(beam.frame_end):
            m.d.sync += [
                beam.raster.eq(self.raster),
                beam.line.eq(1),
                beam.half_line.eq(0),
                beam.second_half.eq(0),
                beam.second_field.eq(0),
                beam.picture_line.eq(0),
                beam.picture_half.eq(0),
                in_picture.eq(0),
            ]
            with m.If(self.resequence):
                m.d.sync += beam.alternate.eq(self.alternate_first)
        return m

    def _ending(self, m: Module, half_end: Signal) -> Value:
        """High on the last clock but one of each half line."""
        beam, scanning = self.beam, self._scanning
        parts = [scanning.half_line(raster) % 1 for raster in scanning.rasters]

        extra = Signal()
        if any(parts):
            # `owed` is negative until the carried remainders add up to a clock.
            largest = max(part.denominator for part in parts)
            owed = Signal(range(-largest, largest), init=-1)
            gain = scanning.select(beam, lambda raster: (scanning.half_line(raster) % 1).numerator)
            cost = scanning.select(
                beam, lambda raster: -(-scanning.half_line(raster) % 1).numerator
            )
            step = Signal.like(owed)
            m.d.sync += [step.eq(Mux(extra, cost, gain)), extra.eq((owed >= 0) & (gain != 0))]
            with m.If(half_end):
                m.d.sync += owed.eq(owed + step)

        # One comparison fires early; how far it is delayed sets the length.
        early = Signal(4)
        due = scanning.select(beam, lambda raster: floor(scanning.half_line(raster)) - 4)
        wait = Signal(2)
        m.d.sync += early.eq((early << 1) | (beam.clock == due))
        m.d.sync += wait.eq(Mux(early.any(), wait, 1 + extra + self.slip))
        return early.bit_select(wait, 1)
