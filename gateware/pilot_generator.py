"""The pilot as a core of its own, for people who have an analogue modulator."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from .formats import SAMPLE_RATE
from .ports import Component, Passthrough
from .sound.pilot import Pilot
from .timing.beam import Scanning
from .timing.genlock import Genlock
from .timing.rasters import LINES_625, RASTERS, Raster
from .timing.sync_generator import SyncGenerator

__all__ = ["PilotGenerator"]


class PilotGenerator(Component):
    """The pilot of two-carrier sound, at 3.5 times the line rate of `raster` or of a picture.

    Parameters
    ----------
    raster: gives the line rate, and the sync to expect.
    sample_rate: the clock, from 27 to 81 MHz.

    Members
    -------
    ident: the modulating tone: 0 none, 1 stereo (fH/133), 2 dual (fH/57), 3 Korean stereo (fH/105).
    sync_n: the picture's composite sync, low in the pulses. Left high, the pilot runs free.
    locked: to that sync.
    level, pin: the pilot as a signed number, and as a pulse density.
    carrier_stages, tone_stages: Johnson counters of the unmodulated pilot and of the tone.
    line_start: one clock at the start of each line.
    """

    line_start: Out

    def __init__(self, raster: Raster = LINES_625, sample_rate: int = SAMPLE_RATE) -> None:
        self._raster, self._scanning = raster, Scanning((raster,), sample_rate)
        self._pilot, self._genlock = Pilot(self._scanning), Genlock(self._scanning)
        self._pins = Passthrough(
            {
                **dict.fromkeys(("sync_n", "locked"), self._genlock),
                **dict.fromkeys(
                    ("ident", "level", "pin", "carrier_stages", "tone_stages"), self._pilot
                ),
            }
        )
        super().__init__(**self._pins.members, line_start=1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sync = sync = SyncGenerator(self._scanning)
        m.submodules.genlock = genlock = self._genlock
        m.submodules.pilot = pilot = self._pilot
        self._pins.connect(m, self)
        wiring.connect(m, genlock.raster, sync.pull)
        m.d.comb += [
            sync.raster.eq(RASTERS.index(self._raster)),
            genlock.enable.eq(1),
            genlock.beam.eq(sync.beam),
            pilot.beam.eq(sync.beam),
            self.line_start.eq(sync.beam.line_start),
        ]
        return m
