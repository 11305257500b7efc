"""The receiver on hacktv's signals, clean and as a careless capture would leave them."""

import tracemalloc

import numpy as np
import pytest
from monoscope.sim.findings import Result
from monoscope.sim.receiver import receive
from monoscope.sim.recording import Recording, RecordingError
from scipy import signal

from tests.judges import hacktv
from tests.sim.receiver.synthetic import COLOURS

LINES = {"pal": 625, "secam": 625, "ntsc": 525, "405": 405, "819": 819}
SIZES = {625: (576, 768), 525: (486, 648), 405: (378, 504), 819: (738, 984)}
# hacktv's 819-line raster has its second field pulse a line early.
OWN_FAULTS = {"819": ["Lines in a field"]}


def assert_shows_bars(picture, colour=True, tolerance=6):
    nominal = COLOURS * 191
    nominal[0] = 255
    if not colour:
        nominal = (nominal @ (0.299, 0.587, 0.114))[:, None].repeat(3, axis=1)
    height, width, _ = picture.shape
    band = picture[height // 3 : height // 2]
    centres = (np.arange(8) + 0.65) * width / 8
    found = [band[:, int(x) - 5 : int(x) + 5].mean(axis=(0, 1)) for x in centres]
    np.testing.assert_allclose(found, nominal, atol=tolerance)


# hacktv rounds a line to whole samples, and its NTSC is right only if their number is even.
@pytest.mark.parametrize(
    ("mode", "rate"),
    [(mode, rate) for mode in ("pal", "secam", "405") for rate in (13.5e6, 16e6, 40.5e6)]
    + [("ntsc", 13.5e6), ("ntsc", 14_318_182), ("ntsc", 40.5e6)]
    + [("819", 16.38e6), ("819", 20.475e6), ("819", 40.5e6)],
)
def test_hacktv_is_identified_decoded_and_measured(mode, rate):
    reception = receive(hacktv(mode, frames=1.6, rate=rate))
    assert reception.standard == mode
    assert reception.picture.shape[:2] == SIZES[LINES[mode]]
    smeared = (mode, rate) == ("secam", 40.5e6)  # its pre-emphasis is too short at this rate
    assert_shows_bars(reception.picture, colour=not mode.isdigit(), tolerance=12 if smeared else 6)
    assert reception.failures == OWN_FAULTS.get(mode, [])


@pytest.mark.parametrize("mode", ["pal", "ntsc"])
def test_hacktvs_bars_measure_true(mode):
    bars = receive(hacktv(mode, frames=1.6))["Colour bars"]
    assert abs(bars["Luminance error"].value) < 1  # its 75 % is 191/255
    assert abs(bars["Chroma gain error"].value) < 0.2
    assert abs(bars["Chroma phase error"].value) < 0.1


def test_hacktvs_secam_measures_true():
    secam = receive(hacktv("secam", frames=1.6))["SECAM"]
    assert secam["DR rest frequency"].value == pytest.approx(4406.25, abs=0.1)
    assert secam["DB rest frequency"].value == pytest.approx(4250, abs=0.1)
    assert abs(secam["Bar frequency error"].value) < 0.6
    assert abs(secam["Bar amplitude error"].value) < 0.2


def test_pal_m_is_told_from_ntsc_and_no_colour_from_colour():
    assert receive(hacktv("525pal", rate=13.5e6)).standard == "pal-m"
    grey = receive(hacktv("pal", "--nocolour", rate=13.5e6))
    assert (grey.standard, grey["Signal"].facts["Colour"]) == ("pal", "none")
    assert_shows_bars(grey.picture, colour=False)


def careless(mode, up, down, gain, ppm):
    """Another rate, a late start, 15 mV of noise, 100 mV of hum, an offset and a wrong clock."""
    volts = hacktv(mode, frames=1.6).samples[123_457:].astype(np.float32) / 32767
    volts = signal.resample_poly(volts, up, down)
    rate = 40.5e6 * up / down
    volts += np.random.default_rng(1).normal(0, 0.015, len(volts))
    volts += 0.1 * np.sin(2 * np.pi * 50 * np.arange(len(volts)) / rate)
    return Recording(gain * volts + 1000, rate * (1 + ppm * 1e-6))


@pytest.mark.parametrize("mode", LINES)
@pytest.mark.parametrize("capture", [(7, 20, -90, 100), (17, 14, 12_000, -100)])
def test_a_careless_capture_is_still_read(mode, capture):
    reception = receive(careless(mode, *capture))
    assert reception.standard == mode
    assert_shows_bars(reception.picture, colour=not mode.isdigit(), tolerance=14)
    assert reception.failures == OWN_FAULTS.get(mode, [])
    assert "relative to sync" in reception["Signal"].facts["Levels"]
    assert ("inverted" in reception["Signal"].facts["Recording"]) == (capture[2] < 0)


@pytest.mark.parametrize("mode", LINES)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("lines", [4.2, 12])
def test_a_few_lines_get_the_measurements_that_they_allow(mode, sign, lines):
    frame = hacktv(mode, frames=1.6)
    line = len(frame) / 1.6 / LINES[mode]
    samples = frame.samples[round(100.4 * line) :][: round(lines * line)]
    reception = receive(Recording(sign * samples, frame.sample_rate))
    assert reception.standard == mode
    assert reception.failures == []
    names = {check.name for section in reception.sections for check in section.measurements}
    assert {"Line period", "Line sync width", "Luminance error"} <= names - {*reception.not_judged}
    assert "SCH phase" not in names, "which only informs"
    unjudged = {check.name: check.not_judged for check in reception.checks(Result.NOT_JUDGED)}
    assert 0.016 < unjudged["Broad pulses"].seconds < 0.022
    assert "--volts-per-code" in unjudged["Sync amplitude"].remedy
    assert ("Subcarrier frequency" in unjudged) == (mode in ("pal", "ntsc"))
    assert ("Identification lines" in unjudged) == (mode == "secam")
    assert reception.picture.any()


def test_video_that_starts_late_is_found():
    video = hacktv("pal", frames=1.6, rate=13.5e6).samples
    reception = receive(Recording(np.r_[np.zeros(2_000_000, np.int16), video], 13.5e6))
    assert reception.failures == []
    assert_shows_bars(reception.picture)


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(300_000),
        np.ones(5),
        np.random.default_rng(2).normal(size=300_000),
        np.sin(2 * np.pi * np.arange(300_000) / 864),
        np.sign(np.sin(2 * np.pi * np.arange(300_000) / 864)),
    ],
    ids=["silence", "five samples", "noise", "line-rate sine", "line-rate square wave"],
)
def test_what_is_not_video_is_refused(samples):
    with pytest.raises(RecordingError, match="no video found"):
        receive(Recording(samples, 13.5e6))


class Looped:
    """A long recording that takes no memory."""

    def __init__(self, samples, times):
        self.samples, self.times = samples, times

    def __len__(self):
        return len(self.samples) * self.times

    def __getitem__(self, span):
        return self.samples[np.arange(span.start, span.stop) % len(self.samples)]


def test_memory_does_not_grow_with_the_recording():
    def peak(times):
        tracemalloc.start()
        assert receive(Recording(Looped(sequence, times), 13.5e6)).failures == []
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    sequence = hacktv("pal", frames=4, rate=13.5e6).samples
    assert peak(16) < 1.1 * peak(2)
