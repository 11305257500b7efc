"""Scanning, sync, luminance and chrominance for every composite standard."""

from functools import partial
from typing import Any

from amaranth import Module, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.cordic import Cordic
from ..dsp.delay import DelayLine, lagging
from ..formats import LEVEL, PIXEL
from ..standards import StandardSet
from ..timing.beam import Beam, Scanning
from ..timing.pulses import Pulses
from .gates import Gates
from .luminance import Luminance
from .modulator import Modulator
from .settings import EncoderSettings

#: By the multipliers in all: a fourth does the work of the CORDIC's last five stages.
_CORDICS = {3: Cordic, 4: partial(Cordic, stages=4, multiplier=True)}
MULTIPLIERS = tuple(_CORDICS)


class Composite(wiring.Component):
    """Turns a picture into the two halves of a composite signal, `latency` clocks behind the beam.

    Members
    -------
    settings: changing only at `beam.frame_end`.
    resequence: from `Scanner`.
    pixel: aligned with the beam.
    blank: keeps the picture off a line.
    chroma_on: lets `pixel`'s chroma through outside the picture, for test lines.
    luma, chroma: `LEVEL`s. `luma` has the sync.
    swing: see `Luminance`. sync: unshaped, aligned with `luma`.
    picture, burst: their windows, aligned with the beam.
    """

    beam: Beam
    settings: Any
    resequence: Signal
    pixel: Any
    blank: Signal
    chroma_on: Signal
    luma: Signal
    chroma: Signal
    swing: Signal
    sync: Signal
    picture: Signal
    burst: Signal

    def __init__(self, standards: StandardSet, scanning: Scanning, multipliers: int = 3) -> None:
        self._standards, self._scanning = standards, scanning
        self._modulator = Modulator(standards, scanning, _CORDICS[multipliers]())
        super().__init__(
            {
                "beam": In(scanning.layout),
                "settings": In(EncoderSettings.layout()),
                "resequence": In(1),
                "pixel": In(PIXEL),
                "blank": In(1),
                "chroma_on": In(1),
                "luma": Out(LEVEL),
                "chroma": Out(LEVEL),
                "swing": Out(signed(16)),
                **dict.fromkeys(("sync", "picture", "burst"), Out(1)),
            }
        )

    @property
    def latency(self) -> int:
        return self._modulator.latency

    def elaborate(self, platform: object) -> Module:
        m = Module()
        standards, scanning, settings = self._standards, self._scanning, self.settings

        m.submodules.luminance = luminance = Luminance(standards, scanning)
        m.submodules.pulses = pulses = Pulses(scanning, self.latency - luminance.sync_latency)
        wait = self.latency - luminance.latency
        m.submodules.luma_delay = luma_delay = DelayLine(self.pixel.y.shape(), wait)
        m.d.comb += [
            pulses.beam.eq(self.beam),
            pulses.blank.eq(self.blank),
            luma_delay.i.eq(self.pixel.y),
            luminance.notch.eq(settings.secam_notch & settings.colour),
            luminance.standard.eq(settings.standard),
            luminance.y.eq(luma_delay.o),
            luminance.sync.eq(pulses.sync),
            luminance.picture.eq(
                lagging(m, pulses.picture, self.latency - luminance.picture_latency)
            ),
            self.luma.eq(luminance.o),
            self.swing.eq(luminance.swing),
            self.sync.eq(lagging(m, pulses.sync, luminance.sync_latency)),
            self.picture.eq(pulses.picture),
        ]

        m.submodules.gates = gates = Gates(standards, scanning)
        m.submodules.modulator = modulator = self._modulator
        m.d.comb += [
            gates.beam.eq(self.beam),
            gates.standard.eq(settings.standard),
            gates.send_ident.eq(settings.secam_ident),
            gates.picture_start.eq(pulses.picture_start),
            gates.picture_stop.eq(pulses.picture_stop),
            modulator.beam.eq(self.beam),
            modulator.settings.eq(settings),
            modulator.u.eq(self.pixel.u),
            modulator.v.eq(self.pixel.v),
            modulator.gate.eq(pulses.picture | self.chroma_on),
            modulator.burst.eq(gates.burst),
            modulator.subcarrier.eq(gates.subcarrier),
            modulator.ident.eq(gates.ident),
            modulator.inverted.eq(gates.inverted),
            modulator.resequence.eq(self.resequence),
            self.chroma.eq(modulator.o),
            self.burst.eq(gates.burst),
        ]
        return m
