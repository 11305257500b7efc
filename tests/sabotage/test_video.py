"""Each feature of the signal in turn is removed, swapped, inverted or shifted, and the right check
fails. What cannot be measured says so."""

from dataclasses import replace

import numpy as np
import pytest
from monoscope.platforms.images import ICE40_IMAGES
from monoscope.sim.findings import Result
from monoscope.sim.receiver import receive
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.measure import measure
from monoscope.sim.receiver.video import tune

from tests.conformance.signals import bars, recorded
from tests.sabotage import impairments
from tests.sabotage.impairments import CASES, expected_signal, late, named, removed, scaled, warped

IMAGE = ICE40_IMAGES[0]
EVERY = range(1, 626)
PICTURE = [*range(24, 311), *range(336, 623)]
MIDDLE = [*range(135, 160), *range(448, 473)]  # where the patterns are measured
long = pytest.mark.long


def signal(standard="pal", **settings):
    return impairments.original(recorded, bars(standard, **settings))


def sections(recording, settings, case=None):
    """Those of the signal alone, as `receive` gives them."""
    asked = expected_signal(IMAGE, settings)
    found = tune(lock_to(recording)).taken_as(asked.standard, asked.dark_is_black)
    return measure(found, replace(asked, case=case or asked.case))


def results(found, result):
    return [
        measurement.name
        for part in found
        for measurement in part.measurements
        if measurement.result is result
    ]


NTSC, SECAM = {"standard": "ntsc"}, {"standard": "secam"}
JAPAN, GREY = {"standard": "ntsc-j"}, {"colour": False}
CARD, FLAT = {"pattern": "testcard"}, {"pattern": "flat", "level": 50}
MULTIBURST, PULSE = {"pattern": "multiburst"}, {"pattern": "pulse-bar"}
STAIRS, SHALLOW = {"pattern": "mod-staircase"}, {"pattern": "shallow-ramp"}
SOUND = {"sound": "stereo"}
NO_NOTCH = SECAM | {"secam_notch": False, "secam_ident": False}
STANDARD = "Standard as set"

#: What is sent, what is asked for, and the check that tells them apart.
SWAPPED = {
    "NTSC as ntsc-j": (NTSC | CARD, JAPAN | CARD, STANDARD),
    "ntsc-j as NTSC": (JAPAN, NTSC, STANDARD),
    "NTSC as ntsc-443": (NTSC | CARD, {"standard": "ntsc-443"} | CARD, STANDARD),
    "NTSC as PAL-M": (NTSC | CARD, {"standard": "pal-m"} | CARD, STANDARD),
    "PAL as PAL-N": ({}, {"standard": "pal-n"}, STANDARD),
    "PAL as SECAM": ({}, SECAM, STANDARD),
    "PAL as MAC": ({}, {"standard": "d2mac"}, STANDARD),
    "grey PAL as grey NTSC": (GREY, NTSC | GREY, STANDARD),
    "interlaced as progressive": ({}, {"progressive": True}, "Interlace as set"),
    "colour left out": (GREY, {}, "Colour as set"),
    "colour unasked": ({}, GREY, "Colour as set"),
    "burst unasked": ({}, {"burst": False}, "Colour as set"),
    "burst left out": ({"burst": False}, {}, "Colour as set"),
    "chroma unasked, with no burst": ({"burst": False}, GREY, "Subcarrier on the bars"),
    "chroma left out, with no burst": (GREY, {"burst": False}, "Chroma gain error"),
    "chroma not turned off": ({}, {"chroma_level": 0}, "Subcarrier on the bars"),
    "chroma not turned down": ({}, {"chroma_level": 99}, "Chroma gain error"),
    "burst not turned down": ({}, {"burst_level": 98}, "Burst amplitude"),
    "trim left out": ({}, {"subcarrier_trim": 1}, "Subcarrier frequency"),
    "identification left out": (NO_NOTCH, NO_NOTCH | {"secam_ident": True}, "Identification lines"),
    "identification unasked": (SECAM, SECAM | {"secam_ident": False}, "Identification lines"),
    "notch left out": (NO_NOTCH, NO_NOTCH | {"secam_notch": True}, "Notch as set"),
    "notch unasked": (SECAM, SECAM | {"secam_notch": False}, "Notch as set"),
    "75 % bars as 100 %": ({}, {"pattern": "bars100"}, "Bars as set"),
    "multiburst left out": ({}, MULTIBURST, "Reference steps found"),
    "pulse left out": ({}, PULSE, "2T pulse width"),
    "staircase's subcarrier left out": (GREY, STAIRS, "Subcarrier found"),
    "shallow ramp left out": (MULTIBURST, SHALLOW, "Ramp found"),
}


@pytest.mark.parametrize("fault", SWAPPED)
def test_a_signal_other_than_the_one_asked_for_fails(fault):
    sent, asked, check = SWAPPED[fault]
    assert check in results(sections(signal(**sent).recording, bars(**asked)), Result.FAIL)


@pytest.mark.parametrize(
    "sent",
    [
        *({}, GREY, JAPAN, NTSC | CARD, SECAM, NO_NOTCH, SOUND),
        *(MULTIBURST, PULSE, STAIRS, SHALLOW, PULSE | SOUND),
        *(pytest.param(pattern | SOUND, marks=long) for pattern in (STAIRS, SHALLOW)),
    ],
    ids=str,
)
def test_the_unimpaired_signal_passes_with_a_limit_on_every_figure(sent):
    found = sections(signal(**sent).recording, bars(**sent))
    assert results(found, Result.FAIL) == results(found, Result.NOT_JUDGED) == []
    assert results(found, None) == []


def negated(volts, _):
    return -volts


def without_chroma(volts, _):
    return np.convolve(np.pad(volts, 20, "edge"), np.hanning(41) / 20, "valid")


def hue_inverted(volts, time):
    return 2 * without_chroma(volts, time) - volts


def pulse_in_mid_line(volts, time):
    return np.where(abs(time - 45) < 2, -0.3, volts)


#: What is sent; the lines, the microseconds and the impairment there; and the check.
IMPAIRED = {
    "sync removed from a line": ({}, ([200], -1, 5.3, removed), "Lines with no sync pulse"),
    "a stray sync pulse": ({}, ([12], 40, 50, pulse_in_mid_line), "Pulses out of place"),
    "sync shifted on a line": ({}, ([200], -1, 5.5, late(10e-9)), "Sync jitter, peak to peak"),
    "a broad pulse removed": ({}, ([2], 31, 60, removed), "Broad pulses"),
    "an equalising pulse removed": ({}, ([4], 31, 36, removed), "Equalising pulses after"),
    "burst removed": ({}, (EVERY, 5.2, 8.5, without_chroma), "Colour as set"),
    "burst inverted": ({}, (PICTURE, 5.2, 8.5, negated), "Chroma phase error"),
    "burst shifted": ({}, (PICTURE, 5.1, 9, late(1 / 4.43361875e6)), "Burst start"),
    "chroma removed": ({}, (PICTURE, 10, 63, without_chroma), "Chroma gain error"),
    "chroma inverted": ({}, (PICTURE, 10, 63, hue_inverted), "Chroma phase error"),
    "identification removed": (SECAM, ([9], 5.3, 63, removed), "Identification lines"),
    "crests clipped under sound": (
        SOUND,
        (PICTURE, 17, 30, lambda volts, _: volts.clip(None, 0.69)),
        "Clipping",
    ),
    "sync slowed under sound": (
        SOUND,
        (EVERY, -0.7, 0.7, lambda v, _: np.convolve(np.pad(v, 4, "edge"), [1 / 9] * 9, "valid")),
        "Sync edge time",
    ),
    "a packet removed": (
        MULTIBURST,
        (MIDDLE, 48, 55.5, lambda volts, _: 0 * volts + 0.35),
        "Response at 4.8 MHz",
    ),
    "the 2T pulse removed": (PULSE, (MIDDLE, 27, 32, removed), "2T pulse to bar"),
}


@pytest.mark.parametrize("fault", IMPAIRED)
def test_an_impaired_signal_fails(fault):
    sent, impairment, check = IMPAIRED[fault]
    assert check in results(
        sections(signal(**sent).impaired(*impairment), bars(**sent)), Result.FAIL
    )


def test_an_inverted_signal_fails():
    found = sections(signal().of(-signal().volts), bars())
    assert results(found, Result.FAIL) == ["Polarity upright"]


def test_a_dac_whose_top_bit_is_stuck_fails_the_sawtooth():
    settings = bars(pattern="sawtooth")
    whole = recorded(settings, 8, 0.1)
    assert receive(whole, expected_signal(IMAGE, settings)).passed
    stuck = replace(whole, samples=whole.samples & 127)
    assert "Codes present" in receive(stuck, expected_signal(IMAGE, settings)).failures


#: What is sent, what is asked for besides, the check, and a part of its remedy.
UNJUDGED = {
    "no black": (JAPAN | FLAT, NTSC, STANDARD, "--pattern bars75"),
    "no burst": ({"burst": False}, {"standard": "pal-n"}, STANDARD, "burst"),
    "hue with no burst": ({"burst": False}, {}, "Chroma phase error", "burst"),
    "a weak burst": (GREY, {"colour": True, "burst_level": 2}, "Colour as set", "10 %"),
    "sound on a packet": (MULTIBURST | SOUND, {}, "Response at 5.8 MHz", "sound off"),
    "SECAM on a pattern": (SECAM, MULTIBURST, "Response at 2 MHz", "--no-colour"),
    "covered bars": (MULTIBURST, {"pattern": "bars75", "text_page": "40"}, "Bars as set", "alone"),
    "a covered pulse": ({}, PULSE | {"picture_show": True}, "2T pulse to bar", "alone"),
}


@pytest.mark.parametrize("case", UNJUDGED)
def test_what_cannot_be_measured_is_not_judged(case):
    sent, asked, check, remedy = UNJUDGED[case]
    found = sections(signal(**sent).recording, bars(**sent | asked))
    assert remedy in named(found, check).not_judged.remedy


def test_grey_signals_that_are_the_same_pass_as_each_other():
    found = sections(signal(**GREY).recording, bars("secam", **GREY))
    assert all(part.passed for part in found)
    assert found[0].facts["Standard"].startswith("pal, or secam")


@pytest.mark.parametrize("sent", [{}, SECAM, MULTIBURST], ids=str)
def test_a_short_recording_lacks_no_check_and_says_how_long_it_has_to_be(sent):
    whole, line = signal(**sent), 2592
    every = results(sections(whole.recording, bars(**sent)), Result.PASS)
    found = sections(whole.of(whole.volts[100 * line : 112 * line]), bars(**sent))
    assert results(found, Result.FAIL) == []
    waiting = results(found, Result.NOT_JUDGED)
    lacking = set(every) - {*results(found, Result.PASS), *waiting}
    # These follow from a check that is not judged.
    assert all(name.startswith(("Identification", "Reference")) for name in lacking)
    assert all(0.02 < named(found, name).not_judged.seconds < 0.042 for name in waiting)


def stretched(seconds):
    """The 2T pulse lies at 28.8 us."""
    return warped(lambda time: 28.8 + (time - 28.8) / (1 + seconds / 200e-9))


#: What is sent; the lines and the microseconds; and the impairment that gives an error.
JUST_PAST = [
    ("Sync amplitude", {}, (EVERY, -0.5, 5.2), lambda volts: scaled(volts / 0.3)),
    ("Burst amplitude", {}, (PICTURE, 5.2, 8.5), lambda volts: scaled(volts / 0.3 * 607 / 574)),
    ("Luminance error", {}, (PICTURE, 10, 17), lambda volts: scaled(volts / 0.7)),
    ("Chroma gain error", {}, (PICTURE, 17.6, 22.9), lambda part: scaled(part, 0.465)),
    *(
        row
        for sound in ({}, SOUND)
        for row in (
            (
                "Response at 4 MHz",
                MULTIBURST | sound,
                (MIDDLE, 41, 48.4),
                lambda e: scaled(e, 0.35),
            ),
            ("2T pulse to bar", PULSE | sound, (MIDDLE, 26, 32), scaled),
        )
    ),
    ("2T pulse width", PULSE, (MIDDLE, 27, 31), stretched),
    ("Differential gain", STAIRS, (MIDDLE, 37, 45), lambda part: scaled(part, 0.42)),
    ("Differential phase", STAIRS, (MIDDLE, 37, 45), lambda angle: late(angle / 360 / 4.43e6)),
]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("check", "sent", "where", "impairment"),
    JUST_PAST,
    ids=[check + " with sound" * ("sound" in sent) for check, sent, *_ in JUST_PAST],
)
def test_a_fault_just_past_a_limit_fails(check, sent, where, impairment, case):
    impairments.assert_fails_just_past(
        check,
        lambda e: sections(signal(**sent).impaired(*where, impairment(e)), bars(**sent), case),
    )


def test_a_clock_just_past_the_limit_fails():
    def measured(seconds):
        recording = signal().recording
        return sections(replace(recording, sample_rate=40.5e6 / (1 + seconds / 64e-6)), bars())

    impairments.assert_fails_just_past("Line period", measured)


@pytest.mark.parametrize("case", CASES)
def test_noise_just_past_the_limit_fails(case):
    def ratio(rms):
        noisy = signal(**SHALLOW).impaired(
            MIDDLE, 11, 62, lambda volts, time: volts + rms * 2**0.5 * np.sin(2 * np.pi * time)
        )
        return named(sections(noisy, bars(**SHALLOW), case), "Signal to noise")

    own, allowed = (0.7 * 10 ** (-decibels / 20) for decibels in (ratio(0).value, ratio(0).low))
    room = np.sqrt(allowed**2 - own**2)
    assert ratio(0.9 * room).passed and ratio(1.1 * room).failed


@long
@pytest.mark.parametrize(
    "sent", [{}, NTSC | CARD, SECAM, SOUND, MULTIBURST, PULSE, STAIRS, SHALLOW], ids=str
)
def test_a_dac_of_4_bits_meets_its_own_limits_and_misses_those_of_8(sent):
    recording, settings = recorded(bars(**sent), 4), bars(**sent)
    case = expected_signal(IMAGE, settings, 4).case
    assert all(part.passed for part in sections(recording, settings, case))
    if sent != SOUND:  # whose carriers break up the idle tones
        assert results(sections(recording, settings), Result.FAIL)
