"""A new raster, standard or transmission system needs nothing but its entry in one table."""

from dataclasses import replace

import numpy as np
import pytest
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.receiver.patterns import ExpectedPicture
from monoscope.sim.receiver.rf import Tuning
from monoscope.sim.receiver.sound import receive_sound
from monoscope.sim.receiver.sound.expected import ExpectedAudio
from monoscope.sim.receiver.standards import PAL, RASTERS, STANDARDS, US, Standard
from monoscope.sim.receiver.systems import SYSTEMS, System
from monoscope.sim.recording import Recording

from tests.sim.receiver.synthetic import RATE, Source


def test_a_new_raster_is_identified_and_its_picture_is_judged(monkeypatch):
    raster = replace(
        RASTERS[625],
        lines=441,
        line_rate=11250,
        sync_width=8 * US,
        broad_width=36 * US,
        picture=(15 * US, 87 * US),
        tops=(20, 241),
        height=198,
        cell_lines=28,
        progressive_picture=None,
    )
    monkeypatch.setitem(RASTERS, 441, raster)
    monkeypatch.setitem(STANDARDS, "441", Standard("441", 441))
    source = Source("441", lines=481, burst=0, chroma=0)
    reception = source.received(picture=ExpectedPicture(pattern="bars75"))
    assert (reception.standard, reception.failures) == ("441", [])
    assert reception["Picture"].measurements
    assert receive(source.recording()).standard == "441"


def test_a_new_standard_is_identified(monkeypatch):
    standard = replace(PAL, name="pal-x", subcarrier=(1015 / 4 + 1 / 625) * 15625)
    monkeypatch.setitem(STANDARDS, "pal-x", standard)
    reception = Source("pal-x").received()
    assert (reception.video.identified, reception.failures) == (standard, [])


@pytest.mark.parametrize(
    "system",
    [
        System(name="on another's carrier", sound=5.5e6, deviation=25e3, emphasis=75e-6),
        System(name="above the others", sound=8e6),
        System(name="AM below the others", sound=3.5e6, am=True),
    ],
    ids=lambda system: system.name,
)
def test_a_new_system_is_demodulated_by_its_own_figures(system, monkeypatch):
    monkeypatch.setitem(SYSTEMS, "new", system)
    time = np.arange(round(0.05 * RATE)) / RATE
    tone = 0.6 * np.sin(2 * np.pi * 1000 * time)
    phase = 2 * np.pi * system.sound * time
    if system.am:
        volts = 0.2 * (1 + tone) * np.sin(phase)
    else:
        deviation = system.deviation * np.hypot(1, 2 * np.pi * 1000 * system.emphasis)
        volts = 0.4 * np.sin(phase + tone * deviation / 1000)
    expected = Expected(sound="mono", audio=ExpectedAudio(system="new", frequencies=(1000, 1000)))
    [section] = receive_sound(Recording(volts, RATE, 1.0), None, expected).sections
    assert section.facts["System"] == system.name
    assert section["Sound system as set"].passed and section["Mono level"].passed
    assert Tuning.channel("new").system is system
