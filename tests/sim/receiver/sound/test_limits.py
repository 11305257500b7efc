"""The three results of an uncertain figure, and how the sound's limits follow their causes."""

from dataclasses import fields
from math import nan

import numpy as np
import pytest
from monoscope.sim.receiver.judging import Averaging, about, judged
from monoscope.sim.receiver.limits.case import Case
from monoscope.sim.receiver.limits.sound import sound_limits
from monoscope.sim.receiver.limits.sound_noise import Am, Digital, Fm
from monoscope.sim.receiver.sound import hear
from monoscope.sim.recording import Recording


@pytest.mark.parametrize(
    ("value", "uncertainty", "result", "seconds"),
    [
        (50.9, 0.9, "pass", None),
        (51.5, 0.4, "fail", None),
        (55.0, 3.0, "fail", None),
        (nan, 3.0, "fail", None),
        (51.4, 0.6, "not judged", 0.9),
        (50.0, 1.5, "not judged", 0.9),
        (50.0, 2.5, "not judged", 2.0),
        (50.0, 9.0, "not judged", None),
    ],
)
def test_three_results(value, uncertainty, result, seconds):
    found = about("Depth", value, "%", 50, 1, uncertainty, Averaging(0.1, longest=2))
    assert found.result == result
    if why := found.not_judged:
        assert why.seconds == pytest.approx(seconds) and bool(why.remedy) == (seconds is None)


def test_an_upper_limit_alone_is_its_own_tolerance():
    results = [
        judged("Distortion", 0.01, "%", None, 0.1, uncertainty).result
        for uncertainty in (0.09, 0.11)
    ]
    assert results == ["pass", "not judged"]


@pytest.mark.parametrize("modulated", [False, True])
def test_every_limit_has_a_value_and_never_falls_with_more_bits(modulated):
    table = [sound_limits(Case(dac_bits=n, modulated=modulated)) for n in range(4, 13)]
    for field in fields(table[0]):
        values = [getattr(limits, field.name) for limits in table]
        assert values == sorted(values) and field.metadata["reason"]
    assert table[4].fm_sinad == table[-1].fm_sinad == 50
    assert table[0].am_sinad < table[4].am_sinad <= table[-1].am_sinad == 45


def test_sinad_follows_the_level_and_the_coding():
    limits = sound_limits(Case())
    assert limits.sinad(Fm(), 0.06, 0.042, 0.06) == pytest.approx(30)
    assert limits.sinad(Fm(), 0.9, 0.63, 0.9) == 50
    companded, linear = (
        limits.sinad(Digital(companding), 0.6, 0.42, 0.55) for companding in (True, False)
    )
    assert companded < linear == 60


@pytest.mark.parametrize("path", [Fm(), Fm(25e3, 75e-6), Am()], ids=str)
def test_the_noise_that_is_predicted_is_what_the_detectors_give(path):
    """A silent carrier, with white noise of a 6-bit DAC's power. The limits allow 3 dB more."""
    case, rate = Case(dac_bits=6), 40_500_000
    hertz = 6.5e6 if path == Am() else 5.5e6 if path == Fm() else 4.5e6
    carrier = (0.038 if path == Am() else 0.05) * np.sin(2 * np.pi * hertz / rate * np.arange(2e6))
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, len(carrier)) * case.step
    sound = hear(Recording(carrier + noise, rate), None, None).sound
    heard = (sound.if_am or sound.programmes)[0].settled.audio.std()
    assert heard == pytest.approx(sound_limits(case).quantising(path, 0) / 2**0.5, rel=0.1)
