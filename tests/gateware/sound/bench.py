"""The sound with its timebase and a DAC, and no picture."""

import functools
from dataclasses import replace

import numpy as np
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope.gateware.dsp.quantiser import Quantiser
from monoscope.gateware.formats import SAMPLE_RATE, SPAN_BITS
from monoscope.gateware.image import Image
from monoscope.gateware.settings import Settings
from monoscope.gateware.sound.settings import SoundSettings
from monoscope.gateware.sound.sound import Sound
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.rasters import LINES_525, LINES_625, RASTERS
from monoscope.gateware.timing.sync_generator import SyncGenerator
from monoscope.scripts.rig.expected import expected
from monoscope.scripts.rig.sources import Sources
from monoscope.sim.recording import Recording
from monoscope.sim.verilator import Model


class Scanned(wiring.Component):
    """`block` on a timebase. It has the block's ports but `beam`, which is an output here."""

    def __init__(self, scanning, block, **more):
        self.scanning, self.block = scanning, block
        members = dict(block.signature.members) | {"beam": Out(scanning.layout)}
        super().__init__(members | {"raster": In(3)} | more)

    def elaborate(self, platform):
        m = Module()
        m.submodules.timebase = timebase = SyncGenerator(self.scanning)
        m.submodules.block = block = self.block
        m.d.comb += [timebase.raster.eq(self.raster), block.beam.eq(timebase.beam)]
        for name, member in block.signature.members.items():
            ours, its = getattr(self, name), getattr(block, name)
            m.d.comb += its.eq(ours) if self.signature.members[name].flow == In else ours.eq(its)
            if name in ("slip", "restart") and member.flow == Out:
                m.d.comb += getattr(timebase, name).eq(its)
        return m


class Bench(Scanned):
    def __init__(self, sample_rate=SAMPLE_RATE, **options):
        scanning = Scanning((LINES_625, LINES_525), sample_rate)
        super().__init__(scanning, Sound(scanning, **options), dac=Out(8))

    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.submodules.quantiser = quantiser = Quantiser(SPAN_BITS, 8)
        m.d.comb += [
            quantiser.i.eq(self.carriers + 2 ** (SPAN_BITS - 1)),
            quantiser.shaping.eq(1),
            self.dac.eq(quantiser.o),
        ]
        return m


@functools.cache
def _bench(sample_rate):
    return Model(Bench(sample_rate, nicam=True, genlock=True))


def start(raster=LINES_625, sample_rate=SAMPLE_RATE, **settings):
    """A model of all the sound, just out of reset, that sends its carriers alone."""
    model = _bench(sample_rate).fresh()
    model["settings"] = SoundSettings(**settings).pack()
    model["raster"] = RASTERS.index(raster)
    model["alone"] = 1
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
    return {each.name for each in section.measurements if each.failed}


def unsettled(section):
    return {each.name for each in section.measurements if each.not_judged}
