import numpy as np
import pytest
from monoscope.gateware.composite.chroma_filter import ChromaFilter
from monoscope.gateware.composite.notch import Notch
from monoscope.gateware.composite.secam import Emphasis
from monoscope.gateware.dsp.fixed import Fixed
from monoscope.gateware.formats import CHROMA
from monoscope.sim.testbench import run

RATE = 40_500_000


def response(step, hertz, rate=RATE):
    """From the response to a step of 1 that starts at its first sample."""
    impulse = np.diff(step, prepend=0)
    return np.exp(-2j * np.pi * np.outer(hertz, np.arange(len(step))) / rate) @ impulse


def decibels(gain):
    return 20 * np.log10(abs(gain))


def test_colour_differences_are_limited_to_1_3_mhz():
    block = ChromaFilter(RATE)
    starting = np.arange(60) < 2
    drive = {"v": 1000, "u": -500, "take_v": 1, "gate": ~starting, "clear": starting}
    found = run(block, 60, "o", drive)["o"]
    step = found / 1000 * CHROMA.one / float(block.format.one)
    assert step[-1] == 1
    assert decibels(response(step, [1.3e6])) == pytest.approx(-3, abs=0.2)
    assert decibels(response(step, np.linspace(4e6, 15e6, 50))).max() < -20


def notched_step(rate):
    correction = run(Notch(rate), 200, "correction", {"i": 4096, "on": 1})["correction"]
    return float(Notch.gain) * (1 + correction / 4096)


@pytest.mark.parametrize(
    ("rate", "whole", "part"), [(27e6, 3, 0.25), (30e6, 3, 0.5), (RATE, 4, 0.75), (60e6, 7, 0)]
)
def test_notch_follows_its_equation_at_each_quarter_clock(rate, whole, part):
    hertz = np.linspace(0, 6e6, 40)
    z = np.exp(-2j * np.pi * hertz / rate)
    delay = z**whole * (1 - part + part * z)
    due = 0.75 * (1 + delay) / (1 + delay / 2)
    ringing = notched_step(int(rate))[: 9 * (whole + 1)]
    assert response(ringing, hertz, rate) == pytest.approx(due, abs=0.02)


def test_notch_is_deep_at_the_bell_and_leaves_coarse_detail():
    step = notched_step(RATE)
    assert step[-1] == pytest.approx(1, abs=0.002)
    gains = decibels(response(step, [1e6, 2e6, 4.25e6, 4.406e6]))
    assert gains[:2].min() > -0.6
    assert gains[2:].max() < -14


def test_notch_switched_off_changes_nothing():
    samples = np.random.default_rng(2).integers(-500, 4600, 50)
    assert not run(Notch(RATE), 50, "correction", {"i": samples})["correction"].any()


def test_video_pre_emphasis_follows_its_curve():
    found = run(Emphasis(RATE, Fixed(16, 1 / 154)), 500, "o", {"i": 2000, "on": 1})["o"]
    hertz = np.geomspace(10e3, 1.3e6, 30)
    error = response(found[Emphasis.latency :] / 2000, hertz) / (1 + 1j * hertz / 85e3)
    error *= 1 + 1j * hertz / 255e3
    assert abs(decibels(error)).max() < 0.1
    assert abs(np.angle(error, deg=True)).max() < 2
