"""A new transmission system needs nothing but its record in `SYSTEMS`."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from monoscope.gateware import systems
from monoscope.gateware.formats import SAMPLE_RATE
from monoscope.gateware.sound.carriers import AM_AMPLITUDE
from monoscope.gateware.sound.settings import SoundSettings
from monoscope.gateware.sound.sound import Sound
from monoscope.gateware.systems import SYSTEMS, Fm
from monoscope.gateware.timing.beam import Scanning
from monoscope.sim.verilator import Model
from scipy.signal import hilbert

MILLISECOND = SAMPLE_RATE // 1000
NEW = {
    "fm": replace(SYSTEMS["i"], first=Fraction(8_000_000), fm=Fm(100_000, 25e-6)),
    "am": replace(SYSTEMS["l"], first=Fraction(3_500_000)),
}


def tone(samples):
    """The peak of the component at 1 kHz."""
    return 2 * abs(np.fft.rfft(samples)[len(samples) // MILLISECOND]) / len(samples)


def test_a_new_carrier_deviation_and_am_system_are_sent(monkeypatch):
    for name, system in NEW.items():
        monkeypatch.setitem(SYSTEMS, name, system)
    monkeypatch.setattr(systems, "SYSTEM_NAMES", ("auto", *SYSTEMS))
    built = Model(Sound(Scanning()))

    def envelope(name):
        model = built.fresh()
        settings = SoundSettings(sound="mono", right_frequency=1000).pack()
        model["settings"] = settings | {"system": systems.SYSTEM_NAMES.index(name)}
        model.reset(8)
        model.run(2 * MILLISECOND)
        carrier = model.run(6 * MILLISECOND, "carriers.level")["carriers.level"]
        return hilbert(carrier)[MILLISECOND : -MILLISECOND + 1]

    def hertz(analytic):
        return np.angle(analytic[1:] / analytic[:-1]) * SAMPLE_RATE / (2 * np.pi)

    fm, am = envelope("fm"), envelope("am")
    assert [hertz(fm).mean(), hertz(am).mean()] == pytest.approx([8e6, 3.5e6], abs=20)
    emphasis = np.hypot(1, 2 * np.pi * 1000 * 25e-6)
    assert tone(hertz(fm)) == pytest.approx(0.6 * 100_000 * emphasis, rel=0.01)
    assert tone(abs(am[1:])) == pytest.approx(0.6 * AM_AMPLITUDE, rel=0.01)
