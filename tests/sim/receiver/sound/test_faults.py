"""Each check fails on a signal with that one fault."""

import numpy as np
import pytest
from monoscope.sim.receiver import Expected
from monoscope.sim.receiver.sound import nicam, receive_sound
from monoscope.sim.receiver.sound.expected import ExpectedAudio
from monoscope.sim.recording import Recording

from tests.judges import hacktv_samples

RATE = 14_000_000
LINE_RATE = 15_625


def a2(
    lines=133,
    offsets=(0, 0),
    ratio=7,
    pilot=2500,
    depth=0.5,
    pilot_error=0,
    tone_error=0,
    leak=0,
    harmonic=0,
    spur=0,
    noise=0.001,
    seconds=0.07,
):
    time = np.arange(round(seconds * RATE)) / RATE

    def sine(frequency):
        return np.sin(2 * np.pi * frequency * time)

    def emphasised(frequency):
        return sine(frequency) * np.hypot(1, 2 * np.pi * frequency * 50e-6)

    left, right = emphasised(1000) + harmonic * emphasised(3000), emphasised(400)
    first = (left + right) / 2 if lines == 133 else left
    ident = 1 + depth * sine(LINE_RATE / lines + tone_error)
    second = 25e3 * (right + leak * left) + pilot * ident * sine(3.5 * LINE_RATE + pilot_error)
    frequencies = (5.5e6 + offsets[0] + 25e3 * first, 5_742_187.5 + offsets[1] + second)
    one, two = (np.sin(2 * np.pi * np.cumsum(hertz) / RATE) for hertz in frequencies)
    samples = one + two * 10 ** (-ratio / 20) + spur * sine(3.3e6)
    return Recording(samples + np.random.default_rng(0).normal(0, noise, len(time)), RATE)


def failures(measurements):
    return [check.name for check in measurements if check.failed]


def section(recording, mode="stereo"):
    expected = Expected(sound=mode, audio=ExpectedAudio(system="g", levels=(0.5, 0.5)))
    return receive_sound(recording, None, expected).sections[0]


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        ({}, []),
        (dict(offsets=(7, 0)), ["Carrier 1 frequency error"]),
        (dict(offsets=(0, -7)), ["Carrier 2 frequency error"]),
        (dict(ratio=7.4), ["Carrier ratio"]),
        (dict(pilot=2380), ["Pilot deviation"]),
        (dict(depth=0.52), ["Pilot modulation depth"]),
        (dict(pilot_error=0.2), ["Pilot against line rate"]),
        (dict(tone_error=0.4), ["Identification tone against line rate"]),
        (dict(leak=0.0015), ["Separation, Left into Right"]),
        (dict(lines=57, leak=0.0005), ["Crosstalk rejection, A into B"]),
        (dict(harmonic=0.002), ["Left distortion"]),
        (dict(spur=0.0025), ["Products in the picture band, below the carrier"]),
    ],
)
def test_a2(fault, failing):
    found = section(a2(**fault), "dual" if "lines" in fault else "stereo")
    assert failures(found.measurements) == failing


@pytest.mark.parametrize(
    ("signal", "mode"),
    [({}, "stereo"), (dict(lines=57), "dual"), (dict(depth=0), "mono"), (dict(pilot=0), "mono")],
)
def test_the_pilot_names_the_mode_in_half_a_frame_and_more(signal, mode):
    assert receive_sound(a2(seconds=0.035, **signal), None, None).sound.mode == mode


def test_noise_alone_fails_only_the_figures_of_noise():
    found = section(a2(noise=0.3))
    noisy = ["Products in the picture band, below the carrier", "Left SINAD", "Right SINAD"]
    assert failures(found.measurements) == noisy and found["Left distortion"].not_judged


@pytest.mark.parametrize("noise", [0.002, 0.006, 0.012])
def test_the_length_that_is_asked_for_settles_every_figure(noise):
    reasons = [m.not_judged for m in section(a2(noise=noise, seconds=0.04)).measurements]
    lengths = [why.seconds for why in reasons if why]
    assert lengths and all(lengths) and max(lengths) < 1
    assert section(a2(noise=noise, seconds=max(lengths))).passed


def test_a_fault_that_noise_hides_fails_in_the_length_that_is_asked_for():
    name, fault = "Identification tone against line rate", dict(noise=0.01, tone_error=0.12)
    why = section(a2(seconds=0.04, **fault))[name].not_judged
    assert failures(section(a2(seconds=why.seconds, **fault)).measurements) == [name]


@pytest.mark.parametrize("seconds", [0.005, 0.02])
def test_a_recording_that_is_too_short_is_not_judged(seconds):
    found = section(a2(seconds=seconds))
    needed = max(check.not_judged.seconds for check in found.measurements if check.not_judged)
    assert not failures(found.measurements) and not found.passed
    assert section(a2(seconds=needed))["Left SINAD"].passed


@pytest.mark.parametrize(
    ("start", "failing"),
    [(3, "alignment word"), (8, "frame flag"), (24 + 16 * 9 + 3, "parity"), (727, "parity")],
)
def test_a_wrong_nicam_bit(monkeypatch, start, failing):
    decode = nicam.decode

    def impair(frames):
        frames[20, start] ^= 1
        return decode(frames)

    monkeypatch.setattr(nicam, "decode", impair)
    samples = hacktv_samples("g", count=1_600_000, rate=16_000_000)[::2]
    [found] = receive_sound(Recording(samples, 16_000_000), None, None).sections
    assert failures(found.measurements) == [f"NICAM {failing} errors"]
