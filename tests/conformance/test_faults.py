"""Every check fails on a signal with the fault that it is there for, and only on such a signal.

Most of these faults have been reported by users of other generators.
"""

import numpy as np
import pytest
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.receiver.standards import STANDARDS
from monoscope.sim.recording import Recording

from tests.sim.receiver.synthetic import RATE, US, Source

PAL, NTSC = STANDARDS["pal"], STANDARDS["ntsc"]

FAULTS = {
    "Line sync width": Source(raster={"sync_width": 4.74 * US}),
    "Equalising pulse width": Source(raster={"equaliser_width": 2.31 * US}),
    "Broad pulse width": Source(raster={"broad_width": 27.34 * US}),
    "Sync amplitude": Source(raster={"sync": 0.304}),
    "Sync edge time": Source(raster={"sync_edge": 0.14 * US}),
    "Sync jitter, peak to peak": Source(jitter=7e-9),
    "Equalising pulses before": Source(raster={"equalisers": 0}),
    "Equalising pulses after": Source("ntsc", raster={"equalisers": 5}),
    "Broad pulses": Source(raster={"broad_pulses": 8}),
    "Field sync found": Source(raster={"broad_pulses": 0}),
    "Lines in a field": Source(raster={"lines": 627}),
    "Burst amplitude": Source(burst=0.985),
    "Burst start": Source(colour={"burst": (5.7 * US, 2.25 * US)}),
    "Burst length": Source("ntsc", colour={"burst": (5.3 * US, 2.4 * US)}),
    "Burst swing": Source(swing=44),
    "Lines with wrong burst blanking": Source(colour={"burst_gaps": PAL.burst_gaps[::-1]}),
    "Subcarrier frequency": Source(colour={"subcarrier": PAL.subcarrier + 0.2}),
    "SCH phase": Source("ntsc", sch=3),
    "Luminance error": Source(raster={"white": 0.705}),
    "Chroma gain error": Source(chroma=1.007),
    "Chroma phase error": Source("ntsc", chroma=np.exp(1j * np.radians(0.7))),
    "Chroma-luma delay": Source(chroma_delay=7e-9),
    "Clipping": Source(pattern="bars100", ceiling=0.925),
    "Ramp bend": Source(pattern="ramp", gamma=1.05),
    "Colour as set": Source(burst=0),
    "DR rest frequency": Source("secam", rest_error=1.5e3),
    "DB rest frequency": Source("secam", rest_error=-1.5e3),
    "Bar frequency error": Source("secam", deviation=1.015),
    "Bar amplitude error": Source("secam", bell_quality=15),
    "Step error after 2 µs": Source("secam", pre_emphasis=False),
    "Lines out of phase sequence": Source("secam", inverted_line=-1),
    "Identification lines": Source("secam", identification=range(7, 15)),
    "Identification rest frequency error": Source("secam", rest_error=4e3),
    "Identification frequency error": Source("secam", identification_depth=0.98),
    "Identification amplitude error": Source("secam", chroma=0.97),
    "Identification ramp error": Source("secam", identification_ramp=1.1),
}

REPORTED = {
    "SECAM signs inverted": (Source("secam", deviation=-1), "Bar frequency error"),
    "no SECAM identification": (Source("secam", identification=range(0)), "Identification lines"),
    "chroma at half size": (Source(chroma=0.5), "Chroma gain error"),
    "100 % bars clipped at white": (Source(pattern="bars100", ceiling=0.75), "Clipping"),
    "ramp bent by gamma": (Source(pattern="ramp", gamma=2.2), "Ramp bend"),
    "burst that does not swing": (Source(swing=0), "Burst swing"),
    "PAL-M at NTSC's ratio": (
        Source("pal-m", colour={"subcarrier": NTSC.subcarrier}),
        "Subcarrier frequency",
    ),
    "subcarrier not locked": (Source(colour={"subcarrier": PAL.subcarrier + 3}), "SCH phase"),
    "two bars swapped": (Source(order=(0, 1, 3, 2, 4, 5, 6, 7)), "Luminance error"),
}


@pytest.mark.parametrize(
    "source",
    [
        *(Source(name) for name in ("pal", "ntsc", "pal-m", "secam")),
        Source(pattern="bars100"),
        Source(pattern="ramp"),
    ],
    ids=lambda source: f"{source.standard}-{source.pattern}",
)
def test_a_faultless_signal_passes(source):
    assert source.received().failures == []


@pytest.mark.parametrize("check", FAULTS)
def test_a_fault_just_past_the_limit_fails_its_check(check):
    assert check in FAULTS[check].received().failures


@pytest.mark.parametrize("fault", REPORTED)
def test_a_reported_fault_is_caught(fault):
    source, check = REPORTED[fault]
    assert check in source.received().failures


def test_a_clock_that_is_0_8_per_cent_fast_fails_and_is_not_taken_for_525_lines():
    reception = receive(Recording(Source().volts().ravel(), RATE * 1.008, 1.0))
    assert reception.standard == "pal"
    assert reception["Sync"]["Line period error"].value == pytest.approx(-7937, abs=2)
    assert "Line period error" in reception.failures


@pytest.mark.parametrize(
    ("asked", "check"),
    [
        ({"standard": "pal-n"}, "Standard as set"),
        ({"progressive": True}, "Interlace as set"),
        ({"colour": False}, "Colour as set"),
        ({"pattern": "bars100"}, "Bars as set"),
        ({"sound": "mono"}, "Sound as set"),
        ({"trim_ppm": 2}, "Subcarrier frequency"),
        ({"pattern": "ramp"}, "Ramp found"),
    ],
)
def test_a_signal_other_than_the_one_asked_for_fails(asked, check):
    assert check in Source().received(**asked).failures


def damaged(standard, damage):
    volts = damage(Source(standard).volts())
    return receive(Recording(volts.ravel(), RATE, 1.0), Expected(standard=standard)).failures


def test_a_missing_sync_pulse_is_counted():
    def flatten(volts):
        volts[200, :162] = 0
        return volts

    assert damaged("pal", flatten) == ["Lines with no sync pulse"]


def test_lost_samples_are_a_loss_of_sync():
    failures = damaged("pal", lambda volts: np.delete(volts.ravel(), np.s_[300_000:300_500]))
    assert "Losses of line sync" in failures


@pytest.mark.parametrize(
    ("standard", "check"),
    [("pal", "Breaks in the V switch"), ("secam", "Lines out of DR/DB sequence")],
)
def test_a_line_switch_that_skips_a_beat_is_caught(standard, check):
    assert check in damaged(standard, lambda volts: np.delete(volts, 150, axis=0))


def test_subcarrier_that_leaks_onto_white_is_caught():
    def leak(volts):
        time = np.arange(volts.size).reshape(volts.shape) / RATE
        return volts + 0.006 * np.sin(2 * np.pi * NTSC.subcarrier * time)

    assert "Chroma on white and black" in damaged("ntsc", leak)


@pytest.mark.parametrize(
    ("codes", "failures"),
    [
        (np.arange(256), []),
        (np.arange(256) & ~4, ["Codes present", "Steps other than one up"]),
        (np.arange(256) ^ 1, ["Steps other than one up"]),
        (np.r_[0, 0:256], ["Every code held equally long"]),
    ],
)
def test_a_sawtooth_that_misses_swaps_or_repeats_codes_fails(codes, failures):
    recording = Recording(np.tile(codes.repeat(8), 3), RATE)
    assert receive(recording, Expected(pattern="sawtooth")).failures == failures
