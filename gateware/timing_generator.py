"""Scans the raster that the settings ask for, and lets settings change only between frames."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .dsp.delay import register
from .interfaces import RASTER_PULL
from .ports import Component
from .standards import StandardSet
from .timing.beam import GATE_LATENCY, Scanning
from .timing.rasters import RASTERS
from .timing.sync_generator import SyncGenerator


class TimingGenerator(Component):
    """A `SyncGenerator`, the shadow register that holds each frame's settings, and the triggers.

    Parameters
    ----------
    standards, scanning: those that are built, and their rasters.
    layout: of the settings, which include those of `StandardSettings`.
    latency: the clocks from the beam to the DAC.

    Members
    -------
    wanted: the settings, which may change at any time.
    settings: `wanted` as it was at the end of the last frame, or during reset.
    beam: the scan position.
    pull: from `Genlock`.
    resequence: high in the first half line after reset or a change of standard or raster.
    line_trigger: rises as each 0H reaches the DAC, for half a line.
    field_trigger: likewise, on line 1 only.
    """

    PINS = ("line_trigger", "field_trigger")

    wanted: In
    settings: Out
    beam: Out
    pull: In(RASTER_PULL)
    resequence: Out(1)
    line_trigger: Out(1)
    field_trigger: Out(1)

    def __init__(
        self, standards: StandardSet, scanning: Scanning, layout: data.StructLayout, latency: int
    ) -> None:
        self._standards, self._scanning, self._latency = standards, scanning, latency
        super().__init__(wanted=layout, settings=layout, beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sync = sync = SyncGenerator(self._scanning)
        beam, wanted = sync.beam, self.wanted

        def raster(progressive: bool) -> Value:
            return self._standards.select(
                wanted.standard, lambda standard: RASTERS.index(standard.scanned(progressive))
            )

        settings: Any = Signal(wanted.shape(), reset_less=True)
        fresh = Signal(init=1)
        changed = fresh | (wanted.standard != settings.standard) | (sync.raster != beam.raster)
        minus_v_first = self._standards.quadrature(
            wanted.standard, lambda _, colour: colour.reference_line % 2 == 0
        )
        wiring.connect(m, wiring.flipped(self.pull), sync.pull)
        m.d.comb += [
            sync.raster.eq(Mux(wanted.progressive, raster(True), raster(False))),
            sync.resequence.eq(changed),
            sync.alternate_first.eq(minus_v_first),
            self.beam.eq(beam),
            self.settings.eq(settings),
        ]
        with m.If(beam.frame_end):
            m.d.sync += [settings.eq(wanted), self.resequence.eq(changed), fresh.eq(0)]
        with m.Elif(beam.second_half):
            m.d.sync += self.resequence.eq(0)

        first_half_line = register(m, (beam.half_line == 0) & ~beam.second_field, "first_half_line")
        with m.If(register(m, beam.clock == self._latency - GATE_LATENCY, "at_output")):
            m.d.sync += [
                self.line_trigger.eq(~beam.second_half),
                self.field_trigger.eq(first_half_line),
            ]
        return m
