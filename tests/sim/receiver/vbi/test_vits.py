"""The test-line meter, on hacktv's lines with known impairments."""

from dataclasses import replace

import numpy as np
import pytest
from monoscope.sim.receiver import Expected
from scipy import fft

from tests import judges
from tests.sim.receiver.vbi.reading import failures, read

WHITE = {"pal": 0.7, "ntsc": 5 / 7}
SUBCARRIER = {"pal": 4.43361875e6, "ntsc": 315e6 / 88}
BOTH = pytest.mark.parametrize("mode", ["pal", "ntsc"])


def measured(mode, impairment=lambda volts: volts, rate=40_500_000, strict=True):
    """The values by name, and the names that fail the generator's limits."""
    recording = judges.hacktv(mode, "--vits", frames=0.6, rate=rate)
    volts = impairment(recording.samples * recording.volts_per_code)
    harmed = replace(recording, samples=volts, volts_per_code=1.0)
    sections = read(harmed, Expected(standard=mode) if strict else None, ["vits"])
    return {check.name: check.value for check in sections["Test lines"].measurements}, failures(
        sections
    )


def filtered(response):
    return lambda volts: fft.irfft(
        fft.rfft(volts) * response(fft.rfftfreq(len(volts), 1 / 40.5e6)), len(volts)
    )


@BOTH
@pytest.mark.parametrize("rate", [13_500_000, 40_500_000])
def test_clean_lines_measure_clean(mode, rate):
    values, failed = measured(mode, rate=rate, strict=False)
    assert not failed
    assert values["Bar level"] == pytest.approx(1000 * WHITE[mode], abs=0.5)
    for name in values:
        if name.startswith(("Response", "Chroma-luma gain", "2T pulse to")):
            assert values[name] == pytest.approx(100, abs=1), name
        elif name.startswith(("Differential", "Luminance", "Chroma-luma delay", "2T K")):
            assert values[name] == pytest.approx(0, abs=0.7), name


@BOTH
def test_a_gain_is_recovered(mode):
    values, failed = measured(mode, lambda volts: 0.9 * volts)
    assert values["Bar level"] == pytest.approx(900 * WHITE[mode], abs=0.5)
    assert values["Response at 1 MHz"] == pytest.approx(100, abs=0.1)
    assert {"Bar level", "Worst level error, of white", "Worst subcarrier error, of white"} <= {
        *failed
    }


@BOTH
def test_chroma_gain_and_delay_are_recovered(mode):
    def response(hertz):
        chroma = 0.8 * np.exp(-2j * np.pi * (hertz - SUBCARRIER[mode]) * 60e-9)
        return 1 + (chroma - 1) * np.clip((hertz - 1.2e6) / 1.2e6, 0, 1)

    values, failed = measured(mode, filtered(response))
    assert values["Chroma-luma gain"] == pytest.approx(80, abs=0.3)
    assert values["Chroma-luma delay"] == pytest.approx(60, abs=1)
    top = "Response at 4 MHz" if mode == "pal" else "Response at 4.2 MHz"
    assert (values["Response at 1 MHz"], values[top]) == pytest.approx((100, 80), abs=1)
    assert {"Chroma-luma gain", "Chroma-luma delay", "2T pulse to bar", top} <= {*failed}


@BOTH
def test_non_linearity_is_recovered(mode):
    values, failed = measured(mode, lambda volts: volts - 0.1 * volts**2)
    treads = np.arange(6) * (0.14 if mode == "pal" else 0.18 * WHITE[mode])
    steps = np.diff(treads - 0.1 * treads**2)
    assert values["Luminance non-linearity"] == pytest.approx(
        100 * (1 - steps[-1] / steps[0]), abs=0.1
    )
    assert values["Differential gain"] == pytest.approx(20 * treads[-1], abs=0.1)
    assert {"Luminance non-linearity", "Differential gain"} <= {*failed}


@BOTH
def test_differential_phase_is_recovered(mode):
    def impairment(volts):
        """Turns the subcarrier by 10 degrees for each volt of luminance."""
        luma = filtered(lambda hertz: np.clip(2 - hertz / 1.2e6, 0, 1))(volts)
        angle = np.radians(10) * luma
        quadrature = filtered(lambda _: 1j)(volts - luma)
        return luma + (volts - luma) * np.cos(angle) + quadrature * np.sin(angle)

    values, failed = measured(mode, impairment)
    assert values["Differential phase"] == pytest.approx(7 if mode == "pal" else 6.43, abs=0.1)
    assert "Differential phase" in failed


def test_an_echo_gives_its_k_factor():
    values, failed = measured("pal", lambda volts: volts + 0.04 * np.roll(volts, 41))
    assert values["2T K-factor"] == pytest.approx(4, abs=0.1)
    assert "2T K-factor" in failed


def test_a_widened_pulse_fails():
    values, failed = measured("pal", filtered(lambda hertz: np.exp(-((hertz / 6e6) ** 2))))
    assert values["2T pulse width"] > 210
    assert "2T pulse width" in failed


def test_late_lines_fail():
    def impairment(volts):
        lines = volts.reshape(-1, 2592).copy()
        lines[16, 400:] = np.roll(lines[16, 400:], 2)
        return lines.ravel()

    (before, passed), (after, failed) = measured("pal"), measured("pal", impairment)
    late = after["Worst timing error"] - before["Worst timing error"]
    assert late == pytest.approx(49.4, abs=0.5)
    assert {*failed} - {*passed} == {"Worst timing error"}


def test_only_the_subcarrier_phase_of_hacktvs_ntc_7_fails():
    values, failed = measured("ntsc")
    assert abs(values["Test subcarrier phase"] - 180) == pytest.approx(90, abs=0.5)
    assert failed == ["Test subcarrier phase"]


def test_noise_is_no_obstacle():
    noise = np.random.default_rng(1).normal(0, 0.01, 972_000)
    values, _ = measured("pal", lambda volts: volts + noise, strict=False)
    assert values["Bar level"] == pytest.approx(700, abs=5)
    assert values["Chroma-luma delay"] == pytest.approx(0, abs=20)  # from one line
