"""The sound's limits follow the quantising noise that is predicted."""

from dataclasses import fields

import numpy as np
import pytest
from monoscope.sim.receiver.limits.case import Case
from monoscope.sim.receiver.limits.sound import sound_limits
from monoscope.sim.receiver.limits.sound_noise import Am, Digital, Fm
from monoscope.sim.receiver.sound import receive_sound
from monoscope.sim.recording import Recording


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
    sound = receive_sound(Recording(carrier + noise, rate), None, None).sound
    received = (sound.if_am or sound.programmes)[0].settled.audio.std()
    assert received == pytest.approx(sound_limits(case).quantising(path, 0) / 2**0.5, rel=0.1)
