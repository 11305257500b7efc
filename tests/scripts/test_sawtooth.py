"""Calibration from captures of the sawtooth."""

from functools import cache, partial

import numpy as np
import pytest
from monoscope.gateware.settings import Settings
from monoscope.platforms.board_circuits import design
from monoscope.platforms.boards import ICEBREAKER
from monoscope.platforms.contents.calibration import read_calibration
from monoscope.platforms.dac.network import levels, response
from monoscope.platforms.dac.tolerance import specimen
from monoscope.scripts.cli import main
from monoscope.scripts.readers.sawtooth import read_sawtooth
from monoscope.sim.dac_model import through_circuit
from monoscope.sim.record import Recorder
from monoscope.sim.recording import Recording, RecordingError
from scipy import signal

CLOCK = 40.5e6


@cache
def sawtooth():
    return Recorder(ICEBREAKER.image()).record(Settings(pattern="sawtooth"), 0.05)


def ladder(name):
    return specimen(design(name, ICEBREAKER), 2, 0.01, supply=3.4)


def captured(name, seconds=1e-3, noise=3e-3, gain=1):
    """By an 8-bit oscilloscope at 100 MS/s, whose clock is 100 ppm off."""
    socket = through_circuit(sawtooth(), partial(response, ladder(name)))
    volts = socket.read(777, round(seconds * CLOCK)) * socket.volts_per_code
    volts = signal.resample_poly(volts - 0.7, 200, 81, padtype="line")
    volts = gain * volts + np.random.default_rng(0).normal(0, noise, len(volts))
    return Recording(np.rint(volts / 8e-3), 100.01e6, 8e-3)


@pytest.mark.parametrize("name", ["passive", "precision"])
def test_a_capture_gives_the_ladders_levels(name):
    true = levels(ladder(name))
    assert np.ptp(true - 5.6e-3 * np.arange(256)) > 30e-3
    assert np.ptp(read_sawtooth(captured(name), CLOCK).levels() - true) < 1e-3


def test_a_capture_whose_scale_is_not_trusted_corrects_only_the_steps():
    found = read_sawtooth(captured("passive", gain=0.9), CLOCK, keep_gain=True).levels()
    assert np.polyfit(np.arange(256), found, 1)[0] == pytest.approx(5.6e-3, rel=1e-3)
    true = levels(ladder("passive"))
    assert np.ptp(found * np.ptp(true) / np.ptp(found) - true) < 1e-3


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: captured("passive", 40e-6), "no whole ramp"),
        (lambda: captured("passive", 120e-6, noise=30e-3), "capture 13 times as much"),
        (lambda: Recording(sawtooth().samples[::4], CLOCK / 4), "too slow"),
        (lambda: Recording(sawtooth().samples, 50e6), "does not repeat"),
        (lambda: Recording(np.zeros(50_000), CLOCK), "no whole ramp"),
        (lambda: Recorder(ICEBREAKER.image()).record(Settings(), 0.1), "pattern"),
    ],
)
def test_a_capture_that_cannot_calibrate_is_refused(make, words):
    with pytest.raises(RecordingError, match=words):
        read_sawtooth(make(), CLOCK)


def test_the_command_takes_an_oscilloscopes_csv_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    capture = captured("passive", 0.5e-3)
    rows = np.c_[np.arange(len(capture)) / 1e8, capture.samples * 8e-3]
    np.savetxt("scope.csv", rows, "%.9f,%.3f", header="Time (s),CH1 (V)", comments="")
    assert main(["calibrate", "--capture", "scope.csv"]) == 0
    assert "as exact as the oscilloscope's gain" in capsys.readouterr().err
    found = np.array(read_calibration(tmp_path / "calibration.toml").volts)
    assert np.ptp(found - levels(ladder("passive"))) < 1.5e-3
