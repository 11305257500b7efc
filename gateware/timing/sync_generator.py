"""The sync generator: the line and field counters that everything else follows."""

from math import floor

from amaranth import Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..interfaces import RASTER_PULL
from ..ports import Component
from .beam import Scanning
from .rasters import RASTERS, Raster

#: From the comparison that ends a half line to its last clock. The middle stage is a delay that
#: can be a clock shorter, or up to two longer, and so sets the half line's length.
_USUAL_TAP = 1
_ENDING = Pipeline(compare=register, variable=_USUAL_TAP, half_end=register)


class SyncGenerator(Component):
    """Counts clocks, half lines and fields. Where half a line is not a whole number of clocks, the
    remainder is carried, so the mean line rate is exact.

    After reset the beam stands at `frame_end`, and line 1 starts on the next clock.

    Parameters
    ----------
    scanning: the rasters and the sample rate.

    Members
    -------
    raster: index in `RASTERS`, taken at `beam.frame_end`.
    resequence, alternate_first: if `resequence` is high at `beam.frame_end`, `beam.alternate`
        starts line 1 as `alternate_first`.
    pull: from `Genlock`.
    beam: the scan position.
    """

    raster: In(range(len(RASTERS)))
    alternate_first: In(1)
    resequence: In(1)
    pull: In(RASTER_PULL)
    beam: Out

    def __init__(self, scanning: Scanning) -> None:
        self._scanning = scanning
        super().__init__(beam=Out(scanning.layout, init={"frame_end": 1}))  # pyright: ignore[reportCallIssue]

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
            restarting.eq(self.pull.restart | restarting & ~beam.frame_end),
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
            # The accumulator is negative until the carried remainders add up to a clock.
            largest = max(part.denominator for part in parts)
            accumulator = Signal(range(-largest, largest), init=-1)
            up = scanning.select(beam, lambda raster: (scanning.half_line(raster) % 1).numerator)
            down = scanning.select(
                beam, lambda raster: -(-scanning.half_line(raster) % 1).numerator
            )
            step = Signal.like(accumulator)
            m.d.sync += [step.eq(Mux(extra, down, up)), extra.eq((accumulator >= 0) & (up != 0))]
            with m.If(half_end):
                m.d.sync += accumulator.eq(accumulator + step)

        def due(raster: Raster) -> int:
            last_clock = floor(scanning.half_line(raster)) - 1
            return last_clock - _ENDING.latency

        taps, tap = Signal(4), Signal(2)
        m.d.sync += taps.eq((taps << 1) | (beam.clock == scanning.select(beam, due)))
        m.d.sync += tap.eq(Mux(taps.any(), tap, _USUAL_TAP + extra + self.pull.slip))
        return taps.bit_select(tap, 1)
