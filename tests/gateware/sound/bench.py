"""The sound with its sync and a DAC, and no picture."""

import functools
from dataclasses import replace

import numpy as np
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope.gateware.dsp.quantiser import Quantiser
from monoscope.gateware.formats import SAMPLE_RATE, SPAN_BITS
from monoscope.gateware.image import Image
from monoscope.gateware.ports import Passthrough
from monoscope.gateware.settings import Settings
from monoscope.gateware.sound.settings import SoundSettings
from monoscope.gateware.sound.sound import Sound
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.genlock import Genlock
from monoscope.gateware.timing.rasters import LINES_525, LINES_625, RASTERS
from monoscope.gateware.timing.sync_generator import SyncGenerator
from monoscope.scripts.rig.expected import expected
from monoscope.scripts.rig.sources import Sources
from monoscope.sim.recording import Recording
from monoscope.sim.verilator import Model


class Scanned(wiring.Component):
    """`block` on a sync generator that `genlock` may steer. It has the block's ports, but `beam`
    is an output here."""

    def __init__(self, scanning, block, genlock=None, **more):
        self.scanning, self.block, self.genlock = scanning, block, genlock
        own = [name for name in block.signature.members if name not in ("beam", "raster", "pull")]
        pins = dict.fromkeys(("sync_n", "locked") if genlock else (), genlock)
        self._pins = Passthrough(dict.fromkeys(own, block) | pins)
        super().__init__(
            self._pins.members | {"beam": Out(scanning.layout), "raster": In(3)} | more
        )

    def elaborate(self, platform):
        m = Module()
        m.submodules.sync = sync = SyncGenerator(self.scanning)
        m.submodules.block = block = self.block
        m.d.comb += [sync.raster.eq(self.raster), block.beam.eq(sync.beam)]
        self._pins.connect(m, self)
        m.d.comb += self.beam.eq(sync.beam)
        if genlock := self.genlock:
            if genlock is not block:
                m.submodules.genlock = genlock
                wiring.connect(m, genlock.carriers, block.pull)
                m.d.comb += [genlock.beam.eq(sync.beam), genlock.enable.eq(self.settings.genlock)]
            wiring.connect(m, genlock.raster, sync.pull)
        return m


class Bench(Scanned):
    def __init__(self, sample_rate=SAMPLE_RATE, **options):
        scanning = Scanning((LINES_625, LINES_525), sample_rate)
        super().__init__(scanning, Sound(scanning, **options), Genlock(scanning), dac=Out(8))

    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.submodules.quantiser = quantiser = Quantiser(SPAN_BITS, 8)
        m.d.comb += [
            quantiser.i.eq(self.carriers.level + 2 ** (SPAN_BITS - 1)),
            quantiser.shaping.eq(1),
            self.dac.eq(quantiser.o),
        ]
        return m


@functools.cache
def _bench(sample_rate):
    return Model(Bench(sample_rate, nicam=True))


def start(raster=LINES_625, sample_rate=SAMPLE_RATE, **settings):
    """A model of all the sound, just out of reset, that sends its carriers alone."""
    model = _bench(sample_rate).fresh()
    model["settings"] = SoundSettings(**settings).pack()
    model["raster"] = RASTERS.index(raster)
    model["mode.sif_only"] = 1
    model.reset(8)
    return model


def record(seconds, raster=LINES_625, sample_rate=SAMPLE_RATE, stimulus=None, **settings):
    """The carriers alone, as 8-bit codes."""
    model, step = start(raster, sample_rate, **settings), sample_rate // 100
    pieces = [
        model.run(step, "dac", stimulus and stimulus(n * step, step))["dac"].astype(np.uint8)
        for n in range(round(seconds * 100))
    ]
    return Recording(np.concatenate(pieces), sample_rate)


def due(audio=None, **settings):
    """What the receiver is to find in a `record` of these settings, which starts at reset."""
    asked = expected(Image(sound=True), Settings(**settings), 8, Sources(audio=audio))
    return replace(asked, audio=replace(asked.audio, start=0))


def failures(section):
    return {check.name for check in section.measurements if check.failed}


def unsettled(section):
    return {check.name for check in section.measurements if check.not_judged}
