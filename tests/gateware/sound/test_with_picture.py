"""The images' own 8-bit codes, with bars in the picture."""

import functools

import pytest
from monoscope.gateware.settings import Settings
from monoscope.platforms.images import ICE40_IMAGES
from monoscope.sim.receiver import receive
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.sound import receive_sound
from monoscope.sim.record import Recorder


@functools.cache
def recorder(name):
    return Recorder(next(each for each in ICE40_IMAGES if each.name == name))


def hear(image, frames, **settings):
    settings = Settings(**{"pattern": "bars75"} | settings)
    recording = recorder(image).record(settings, frames)
    heard = receive_sound(recording, lock_to(recording).rate, strict=True)
    assert heard.mode == settings.sound
    assert heard.section.passed, heard.section
    return heard.section


@pytest.mark.parametrize(
    ("sound", "first", "second", "leak", "floor"),
    [("stereo", "Left", "Right", "Separation", 60), ("dual", "A", "B", "Crosstalk rejection", 70)],
)
@pytest.mark.parametrize(
    ("image", "frames"), [("nicam", 4), pytest.param("default", 50, marks=pytest.mark.long)]
)
def test_a2(image, frames, sound, first, second, leak, floor):
    """Without the trap, a line of the bars lies 1.3 Hz from a sideband of the pilot."""
    found = hear(image, frames, sound=sound)
    assert abs(found["Carrier 1 frequency error"].value) < 5
    assert abs(found["Carrier 2 frequency error"].value) < 5
    assert found["Carrier ratio"].value == pytest.approx(7, abs=0.3)
    assert found["Pilot deviation"].value == pytest.approx(2500, abs=100)
    assert found["Pilot modulation depth"].value == pytest.approx(50, abs=1)
    assert found[f"{leak}, {first} into {second}"].value > floor
    assert found[f"{first} distortion"].value < 0.1


@pytest.mark.parametrize(
    "settings",
    [
        dict(sound="dual"),
        dict(sound="stereo", pattern="testcard"),
        dict(sound="mono", standard="ntsc"),
        dict(sound="mono", standard="secam", system="l"),
    ],
)
def test_two_frames_fail_nothing(settings):
    assert hear("default", 2, **settings)["Carrier 1 frequency error"].high == 5


@pytest.mark.parametrize("pattern", ["bars75", "testcard"])
def test_nicam(pattern):
    assert hear("nicam", 2, sound="nicam", pattern=pattern)["NICAM parity errors"].value == 0


def test_nicam_puts_nothing_coarse_in_the_picture():
    """Noise below 1 MHz shows as jitter of the sync: 5 ns of it with unsmoothed filter steps."""
    recording = recorder("nicam").record(Settings(sound="nicam"), 1)
    assert receive(recording)["Sync"]["Sync jitter, peak to peak"].value < 3
