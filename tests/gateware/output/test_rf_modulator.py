"""The modulator alone, on steady levels and tones, in every system and on every carrier."""

import functools

import numpy as np
import pytest
from monoscope.gateware.formats import SAMPLE_RATE, level
from monoscope.gateware.output.channels import INTERMEDIATE, needs_fast_dac
from monoscope.gateware.output.rf_modulator import RF_SETTINGS, RfModulator
from monoscope.gateware.output.sideband import LANES
from monoscope.gateware.settings import Settings
from monoscope.gateware.sound.carriers import AM_AMPLITUDE, FM_AMPLITUDE
from monoscope.gateware.standards import StandardSet
from monoscope.gateware.timing.beam import Scanning
from monoscope.sim.receiver.systems import CHANNELS, SYSTEMS
from monoscope.sim.verilator import Model
from scipy import fft, signal

CLOCKS, SETTLING = 8100, 200
TIME = np.arange(CLOCKS + SETTLING) / SAMPLE_RATE
CHROMA = 4.43e6
VOLTS = {"pal": (-0.3, 0.7), "ntsc": (-2 / 7, 5 / 7)}
CARRIERS = [{"output": "rf", "channel": channel} for channel in CHANNELS]
CARRIERS += [{"output": "if", "vision_if": mhz} for mhz in INTERMEDIATE]


@functools.cache
def model(fast):
    standards = StandardSet(list(VOLTS))
    return Model(RfModulator(standards, Scanning(standards.rasters), fast=fast))


class Sent:
    """The spectrum at the ladder, hold included, by offset from the vision carrier."""

    def __init__(self, fast, settings, luma=0.0, chroma=0.0, sound=False):
        lanes, system = LANES if fast else 1, SYSTEMS[settings.system]
        carrier = sound * (AM_AMPLITUDE if system.positive else FM_AMPLITUDE)
        drive = {
            "settings": {name: settings.pack()[name] for name, _ in RF_SETTINGS},
            "luma": level(luma),
            "video": level(luma) + self._tone(level(chroma), CHROMA),
            "carriers": self._tone(carrier, system.sound),
        }
        trace = model(fast).fresh().run(len(TIME), [f"o.{n}" for n in range(lanes)], drive)
        self.levels = np.transpose(list(trace.values()))[SETTLING:].ravel()
        codes = np.rint(self.levels / (16 if fast else 64))
        window = signal.get_window("flattop", len(codes))
        self._spectrum = abs(fft.fft(codes * window))
        self._rate = lanes * SAMPLE_RATE
        inverted = settings.output == "if"
        self._vision = -1e6 * float(settings.vision_if) if inverted else CHANNELS[settings.channel]

    @staticmethod
    def _tone(amplitude, hertz):
        return np.rint(amplitude * np.sin(2 * np.pi * hertz * TIME)).astype(int)

    def at(self, offset):
        cycles = (self._vision + np.asarray(offset)) / self._rate
        bins = np.rint(cycles * len(self._spectrum)).astype(int)
        return self._spectrum.take(bins, mode="wrap") * abs(np.sinc(cycles))


def decibels(ratio):
    return 20 * np.log10(ratio)


def usable(fast, standard, system):
    every = [Settings(standard=standard, system=system, **carrier) for carrier in CARRIERS]
    return [
        s for s in every if fast or (s.output == "rf" and not needs_fast_dac(s, s.raster, True))
    ]


def peak(fast, settings):
    sync, white = VOLTS[settings.standard]
    return Sent(fast, settings, white if settings.system == "l" else sync).at(0)


@pytest.mark.parametrize("standard", VOLTS)
@pytest.mark.parametrize("system", "gkilm")
@pytest.mark.parametrize("fast", [False, True])
def test_levels_are_the_systems_on_every_carrier(fast, system, standard):
    due = SYSTEMS[system]
    for settings in usable(fast, standard, system):
        sync, white = (Sent(fast, settings, volts).at(0) for volts in VOLTS[standard])
        blanking, top = Sent(fast, settings, sound=True), max(sync, white)
        assert white / top == pytest.approx(due.white, abs=0.01)
        assert blanking.at(0) / top == pytest.approx(due.blanking, abs=0.01)
        assert sync / top == pytest.approx(due.sync, abs=0.015 if due.positive else 0)
        assert decibels(blanking.at(due.sound) / top) == pytest.approx(-13, abs=0.25)


@pytest.mark.parametrize("fast", [False, True])
def test_colour_keeps_its_size_on_every_carrier(fast):
    for settings in usable(fast, "pal", "g"):
        sideband = Sent(fast, settings, 0.35, chroma=0.2).at(CHROMA) / peak(fast, settings)
        assert sideband / (0.65 * 0.2 / 0.7 / 2) == pytest.approx(1, abs=0.04 if fast else 0.08)


@pytest.mark.parametrize("system", "gkilm")
def test_the_fast_dac_has_no_spurs_with_strong_colour_and_sound(system):
    sound = SYSTEMS[system].sound
    offsets = np.arange(-1.25e6, sound + 0.75e6, 5e3)
    offsets = offsets[abs(offsets[:, None] - [0, CHROMA, sound]).min(axis=1) > 30e3]
    for settings in usable(True, "pal", system):
        sent, top = Sent(True, settings, 0.35, chroma=0.44, sound=True), peak(True, settings)
        assert decibels(sent.at(offsets).max() / top) < -55
        assert decibels(sent.at(-CHROMA) / sent.at(CHROMA)) < -40
        assert decibels(sent.at(-sound) / sent.at(sound)) < -40
        assert abs(sent.levels).max() < 8192


def test_the_slow_dac_is_refused_where_its_mirror_image_is_in_the_channel():
    def clean(sound):
        asked = [
            Settings(system="g", **carrier) for carrier in CARRIERS if carrier["output"] == "rf"
        ]
        return [
            settings.channel
            for settings in asked
            if not needs_fast_dac(settings, settings.raster, sound)
        ]

    assert clean(sound=False) == ["E2", "E3", "R1", "US4"]
    assert clean(sound=True) == ["E2", "R1", "US4"]
    assert 2 * (CHANNELS["E3"] + SYSTEMS["g"].sound) == 3 * SAMPLE_RATE
