"""MAC as the iCEBreaker's image sends it."""

import functools

import numpy as np
import pytest
from monoscope.gateware.settings import Settings
from monoscope.platforms.images import ICE40_IMAGES
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.record import Recorder
from monoscope.sim.verilator import Model

from tests.fabric import Netlist
from tests.gateware.mac.bench import LINE, Bench


@functools.cache
def recorder():
    return Recorder(next(image for image in ICE40_IMAGES if image.name == "mac"))


def received(**settings):
    recording = recorder().record(Settings(standard="d2mac", **settings), 2)
    return receive(
        recording, Expected(standard="d2mac", pattern=settings.get("pattern"), sound="stereo")
    )


@pytest.mark.parametrize("pattern", ["bars75", "bars100"])
def test_bars_and_tones(pattern):
    result = received(pattern=pattern)
    assert result.failures == []
    assert abs(result["Colour bars"]["Colour difference error"].value) < 5
    assert result["MAC waveform"]["Eye opening"].value > 98
    assert result["MAC sound"].facts["Address 224"] == (
        "stereo, 32 kHz, companded, first-level protection"
    )
    spectra = abs(np.fft.rfft(result.audio[-1600:], axis=0))
    assert list(20 * spectra.argmax(axis=0)) == [1000, 400]


def test_the_card_in_16_by_9_through_scrambling():
    clear = received(aspect="16:9")
    scrambled = received(aspect="16:9", mac_scrambling="single-cut")
    assert clear.failures == scrambled.failures == []
    assert clear.picture.shape == (576, 1024, 3)
    assert clear.picture.std() > 40
    assert abs(clear.picture.astype(int) - scrambled.picture).mean() < 1


@pytest.mark.long
def test_the_synthesised_netlist_sends_the_same_codes():
    clocks, random = 90 * LINE, np.random.default_rng(4)
    drive = {f"pixel.{name}": random.integers(-700, 700, clocks) for name in "uv"}
    drive |= {"pixel.y": random.integers(0, 4096, clocks), "settings.mac_scrambling": 2}
    models = [kind(Bench(dmac=False, teletext=False)) for kind in (Model, Netlist)]
    codes = [model.run(clocks, "dac", drive)["dac"][3 * LINE :] for model in models]
    assert np.array_equal(*codes)
