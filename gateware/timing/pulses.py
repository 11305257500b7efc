"""Sync and blanking, as unshaped pulses."""

from collections.abc import Callable
from fractions import Fraction

from amaranth import Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..ports import Component
from ..registers import SettingError
from .beam import GATE_LATENCY, Scanning
from .rasters import Raster, SyncKind


class SyncPulses(Component):
    """Decodes the beam into bi-level composite sync and the picture gate.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    sync_lag: the clocks by which `sync` follows the beam; 4 or more.

    Members
    -------
    beam: the scan position.
    blank: keeps the picture off a line.
    sync: line sync, equalising and broad pulses.
    picture: the unblanked picture, half lines included, aligned with the beam.
    picture_start: one clock in every half line, just before a picture would start in it.
    picture_stop: one clock in every line, just before a picture would end.
    """

    beam: In
    blank: In(1)
    sync: Out(1)
    picture: Out(1)
    picture_start: Out(1)
    picture_stop: Out(1)

    def __init__(self, scanning: Scanning, sync_lag: int) -> None:
        for raster in scanning.rasters:
            if raster.sync_kind is not SyncKind.BI_LEVEL:
                raise SettingError(
                    f"the {raster.name} raster has {raster.sync_kind.value} sync, which the "
                    "composite encoder cannot make; leave its standards out"
                )
        self._scanning, self._sync_lag = scanning, sync_lag
        super().__init__(beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._sync(m)
        self._picture(m)
        return m

    def _sync(self, m: Module) -> None:
        beam, scanning = self.beam, self._scanning
        start = self._sync_lag - GATE_LATENCY
        broad = scanning.during(m, beam, lambda raster: raster.field_sync)
        ordinary = scanning.during(m, beam, lambda raster: raster.line_sync)

        def end(width: str) -> Value:
            return scanning.select(beam, lambda r: start + scanning.clocks(getattr(r, width)))

        ending = register(
            m, Mux(broad, end("broad"), Mux(ordinary, end("sync"), end("equalising"))), "ending"
        )
        with m.If(register(m, beam.clock == start, "begins")):
            m.d.sync += self.sync.eq(broad | ~ordinary | ~beam.second_half)
        with m.If(register(m, beam.clock == ending, "ends")):
            m.d.sync += self.sync.eq(0)

    def _picture(self, m: Module) -> None:
        beam, scanning = self.beam, self._scanning
        closing = beam.second_half | beam.picture_ends

        def due(time: Callable[[Raster], Fraction]) -> Value:
            return scanning.select(beam, lambda r: scanning.first_clock(time(r)) - GATE_LATENCY)

        start = due(lambda raster: raster.picture_start)
        end = due(lambda raster: raster.line / 2 - raster.front_porch)
        m.d.comb += self.picture_start.eq(register(m, beam.clock == start, "starts"))
        m.d.comb += self.picture_stop.eq(register(m, closing & (beam.clock == end), "stops"))
        with m.If(self.picture_start):
            m.d.sync += self.picture.eq(beam.picture_half & ~self.blank)
        with m.If(self.picture_stop):
            m.d.sync += self.picture.eq(0)
