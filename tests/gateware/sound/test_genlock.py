import numpy as np
import pytest
from monoscope.gateware.formats import SAMPLE_RATE
from monoscope.gateware.timing.rasters import LINES_525, LINES_625
from monoscope.sim.receiver.sound import receive_sound
from monoscope.sim.receiver.sound.analogue import AUDIO_RATE, Detector, channel_filter
from monoscope.sim.receiver.sound.envelopes import downconvert
from monoscope.sim.recording import Recording

from tests.gateware.sound.bench import start
from tests.gateware.sound.genlocking import MILLISECOND, Sync, follow, locker

LONG = pytest.mark.long


def beam_error(model, sync, seconds):
    """Seconds by which the beam is ahead of the outside picture, counted through the frame."""
    raster = sync.raster
    within = model["beam.second_half"] / 2 + model["beam.clock"] / (2 * sync.half_line)
    lines = model["beam.line"] - 1 + within - sync.position(seconds * SAMPLE_RATE)
    return ((lines + 100) % raster.lines - 100) * float(raster.line)


@pytest.mark.parametrize(
    "options",
    [
        dict(raster=LINES_525, ppm=-200, start=0.8123),
        dict(ppm=200, start=0.55, step=2e-6, missing=0.02),
        *(
            pytest.param(dict(raster=raster, ppm=ppm, start=0.5 + n / 4 / raster.lines), marks=LONG)
            for raster in (LINES_625, LINES_525)
            for ppm in (-200, 200)
            for n in range(4)
        ),
    ],
)
def test_it_locks_line_and_frame_and_is_steady(options):
    sync = Sync(**options)
    model = locker(sync.raster)
    locked, ppm = follow(model, sync, 0, 1.4)
    assert not locked[:200].any() and locked[1200:].all()
    assert ppm[1200:].mean() == pytest.approx(sync.ppm, abs=0.5)
    assert ppm[1200:].std() * 5.74 < 1
    assert beam_error(model, sync, 1.4) == pytest.approx(-sync.step / 2, abs=400e-9)


def test_another_standard_does_not_lock():
    assert not follow(locker(LINES_625), Sync(LINES_525), 0, 0.6)[0].any()


def test_carriers_and_pilot_follow_and_sound_mutes_and_recovers():
    sync = Sync(ppm=200, lost=(1.117, 1.25))
    model = start(sound="dual", genlock=True, right_level=0)
    codes, locked, loudness = [], [], []
    for clock in range(0, 2_300 * MILLISECOND, 10 * MILLISECOND):
        trace = model.run(10 * MILLISECOND, ["dac", "audio.left"], sync(clock, 10 * MILLISECOND))
        codes.append(trace["dac"].astype(np.uint8))
        locked.append(model["locked"])
        loudness.append(abs(trace["audio.left"][-MILLISECOND:]).max())
    # Each element is 10 ms.
    sounding = np.array(loudness) > 2
    assert not sounding[:30].any() and sounding[90:111].all() and all(locked[90:111])
    assert not sounding[120:130].any() and not any(locked[120:130])
    assert sounding[-10:].all()

    steady = Recording(np.concatenate(codes[91:111]), SAMPLE_RATE)
    by_outside_lines = SAMPLE_RATE / (1 + 200e-6)
    [found] = receive_sound(Recording(steady.samples, by_outside_lines), None, None).sections
    assert abs(found["Carrier 1 frequency error"].value) < 5
    assert abs(found["Carrier 2 frequency error"].value) < 5
    assert abs(found["Pilot against line rate"].value) < 0.05

    [envelope] = downconvert(
        steady, by_outside_lines, range(len(steady)), [channel_filter(5_742_187.5)]
    )
    assert Detector(envelope).fm(np.arange(500, 6000) / AUDIO_RATE, 0, 50e-6).std() < 5
