"""The images' own 8-bit codes, with a picture. Where it spoils the sound, that has to fail."""

import functools

import pytest
from monoscope.gateware.settings import Settings
from monoscope.platforms.boards import ICEBREAKER
from monoscope.scripts.rig.expected import expected
from monoscope.sim.receiver import receive
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.sound import receive_sound
from monoscope.sim.receiver.video import tune
from monoscope.sim.record import Recorder

from tests.gateware.sound.bench import failures, unsettled


@functools.cache
def recorder(name):
    return Recorder(ICEBREAKER.image(name))


def judged(image, frames, **settings):
    settings = Settings(**{"pattern": "bars75"} | settings)
    recording = recorder(image).record(settings, frames)
    due = expected(ICEBREAKER.image(image), settings)
    [found] = receive_sound(recording, tune(lock_to(recording)), due).sections
    assert all(check.result for check in found.measurements)
    return found


@pytest.mark.parametrize(
    ("sound", "first", "second", "leak", "floor"),
    [("stereo", "Left", "Right", "Separation", 60), ("dual", "A", "B", "Crosstalk rejection", 70)],
)
@pytest.mark.parametrize(
    ("image", "frames"), [("nicam", 4), pytest.param("default", 50, marks=pytest.mark.long)]
)
def test_a2(image, frames, sound, first, second, leak, floor):
    """Without the trap, the bars buzz, and a line of them lies 1.3 Hz from a pilot's sideband."""
    found = judged(image, frames, sound=sound)
    if image == "default":
        assert failures(found) == {f"{first} SINAD", f"{second} SINAD"} and not unsettled(found)
    else:
        assert not failures(found)
    assert abs(found["Carrier 1 frequency error"].value) < 5
    assert abs(found["Carrier 2 frequency error"].value) < 5
    assert found["Carrier ratio"].value == pytest.approx(7, abs=0.3)
    assert found["Pilot deviation"].value == pytest.approx(2500, abs=100)
    assert found["Pilot modulation depth"].value == pytest.approx(50, abs=1)
    assert found[f"{leak}, {first} into {second}"].value > floor
    assert found[f"{first} distortion"].value < 0.1


@pytest.mark.parametrize(
    ("settings", "spoilt"),
    [
        (dict(sound="dual"), {"A SINAD", "B SINAD"}),
        (dict(sound="stereo", pattern="testcard"), {"Left SINAD", "Right SINAD"}),
        (dict(sound="mono", standard="ntsc"), {"Mono SINAD"}),
        (dict(sound="mono", standard="secam", system="l"), {"Mono SINAD"}),
        (dict(sound="dual", pattern="black"), set()),
        (dict(sound="mono", standard="405"), set()),
    ],
    ids=lambda argument: str(sorted(argument) if isinstance(argument, set) else argument),
)
def test_two_frames_fail_only_for_the_picture_in_the_sound(settings, spoilt):
    found = judged("default", 2, **settings)
    assert failures(found) == spoilt and found["Carrier 1 frequency error"].high == 5


def test_the_zone_plate_drowns_the_tones():
    found = judged("default", 1, sound="stereo", pattern="zone-plate")
    assert all(
        check.failed and check.value < 15 for check in found.measurements if "SINAD" in check.name
    )
    assert sum("SINAD" in name for name in failures(found)) == 2


def test_one_progressive_frame_is_too_short_and_says_how_many_are_enough():
    settings = dict(standard="ntsc", sound="mono", progressive=True, pattern="black")
    found = judged("default", 1, **settings)
    assert found["Sound as set"].passed and not failures(found)
    assert 2 / 60 < found["Mono audio"].not_judged.seconds <= 3 / 60
    assert judged("default", 3, **settings)["Mono tone"].passed


@pytest.mark.parametrize("pattern", ["bars75", "testcard"])
def test_nicam(pattern):
    found = judged("nicam", 2, sound="nicam", pattern=pattern)
    assert found.passed and found["NICAM parity errors"].value == 0


def test_nicam_puts_nothing_coarse_in_the_picture():
    """Noise below 1 MHz shows as sync jitter: 5 ns of it if the rails are held in steps."""
    recording = recorder("nicam").record(Settings(sound="nicam"), 1)
    assert receive(recording)["Sync"]["Sync jitter, peak to peak"].value < 1
