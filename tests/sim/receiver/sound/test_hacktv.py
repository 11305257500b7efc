"""The sound receiver on signals made elsewhere."""

import subprocess

import numpy as np
import pytest
import soundfile
from monoscope.sim.receiver import Expected
from monoscope.sim.receiver.sound import decoder, receive_sound
from monoscope.sim.receiver.sound.expected import ExpectedAudio
from monoscope.sim.recording import Recording

from tests.judges import hacktv, hacktv_samples, program

RATE = 16_000_000


def intercarrier(mode, *arguments, seconds=0.1, source="test:colourbars"):
    """With the vision carrier at 0 Hz, the real part has the picture and the sound above it."""
    count = 2 * round(seconds * RATE)
    return Recording(
        hacktv_samples(mode, *arguments, count=count, rate=RATE, source=source)[::2], RATE
    )


def listen(recording):
    """With no hint, and so to broadcast tolerances."""
    return receive_sound(recording, None, None)


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    """700 Hz on the left and 1900 Hz on the right, under a grey picture."""
    folder = tmp_path_factory.mktemp("film")
    tones = np.sin(2 * np.pi * np.outer(np.arange(32_000) / 32_000, [700, 1900])) * [0.4, 0.2]
    soundfile.write(folder / "tones.wav", tones, 32_000)
    inputs = ["-f", "lavfi", "-i", "color=gray:s=64x48:r=25:d=1", "-i", folder / "tones.wav"]
    codecs = ["-c:v", "ffv1", "-c:a", "pcm_s16le"]
    subprocess.run(
        [program("ffmpeg"), "-v", "error", *inputs, *codecs, folder / "a.mkv"], check=True
    )
    return f"ffmpeg:{folder / 'a.mkv'}"


def assert_tones(found):
    assert [found["Left tone"].value, found["Right tone"].value] == pytest.approx(
        [700, 1900], abs=1
    )
    assert found["Left level"].value / found["Right level"].value == pytest.approx(2, rel=0.05)
    assert found["Separation, Left into Right"].value > 40
    assert found["Separation, Right into Left"].value > 40


def test_a2(film):
    received = listen(intercarrier("g", "--a2stereo", seconds=0.2, source=film))
    [found] = received.sections
    assert (received.sound.system, received.sound.mode) == ("B/G", "stereo")
    assert_tones(found)
    assert found["Carrier ratio"].value == pytest.approx(7, abs=0.3)
    assert found["Pilot modulation depth"].value == pytest.approx(50, abs=2)
    # hacktv sends its pilot at half the standard's deviation.
    assert found["Pilot deviation"].value == pytest.approx(1250, rel=0.05)
    assert [check.name for check in found.measurements if not check.passed] == ["Pilot deviation"]


@pytest.mark.parametrize(("mode", "system"), [("g", "B/G"), ("i", "I")])
def test_nicam(film, mode, system):
    received = listen(intercarrier(mode, source=film))
    assert (received.sound.system, received.sound.mode, received.sections[0].passed) == (
        system,
        "nicam",
        True,
    )
    assert len(received.sound.nicam.samples) >= 97 * 32 and received.sound.nicam.parity_errors == 0
    assert_tones(received.sections[0])
    assert received.sections[0]["Left level"].value == pytest.approx(40, abs=1)


@pytest.mark.parametrize(("mode", "system"), [("m", "M/N"), ("pal-d", "D/K"), ("l", "L")])
def test_mono(film, mode, system):
    received = listen(intercarrier(mode, "--nonicam", source=film))
    assert (received.sound.system, received.sound.mode) == (system, "mono")
    assert received.sections[0]["Mono tone"].value == pytest.approx(700, abs=1)


@pytest.mark.parametrize(("argument", "mode"), [("--a2stereo", "stereo"), ("--vits", "nicam")])
def test_its_tones_are_told_from_others(film, argument, mode):
    recording = intercarrier("g", argument, source=film)

    def right(*frequencies):
        expected = Expected(sound=mode, audio=ExpectedAudio(system="g", frequencies=frequencies))
        [found] = receive_sound(recording, None, expected).sections
        names = ("Sound as set", "Sound system as set", "Left tone", "Right tone")
        return [found[name].passed for name in names]

    assert right(700, 1900) == [True] * 4 and right(1900, 700) == [True, True, False, False]


@pytest.mark.parametrize("argument", ["--a2stereo", "--vits"])
def test_a_long_recording_is_joined_without_a_seam(film, monkeypatch, argument):
    recording = intercarrier("g", argument, seconds=0.2, source=film)
    whole = listen(recording).audio
    monkeypatch.setattr(decoder, "PIECE", 0.07)
    assert abs(listen(recording).audio - whole)[100:-100].max() < 1e-3


@pytest.mark.parametrize("mode", ["pal", "secam", "ntsc"])
def test_a_picture_is_not_sound(mode):
    assert listen(hacktv(mode, "--vits", rate=RATE)).sections == []


def test_noise_silence_and_a_few_lines_are_not_sound():
    noise = np.random.default_rng(0).normal(size=RATE // 30)
    for samples in noise, 0 * noise, intercarrier("g").samples[:100_000]:
        assert listen(Recording(samples, RATE)).sections == []
