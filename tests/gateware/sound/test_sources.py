"""The sources, as the digital coders and the baseband pins get them."""

import functools

import numpy as np
import pytest
import soundfile
from monoscope.gateware.formats import SAMPLE_RATE
from monoscope.gateware.sound.settings import SoundSettings
from monoscope.gateware.sound.sound import Sound
from monoscope.gateware.timing.beam import Scanning
from monoscope.scripts.rig.i2s import I2sStimulus
from monoscope.sim.receiver.limits.case import Case
from monoscope.sim.receiver.limits.sound import sound_limits
from monoscope.sim.receiver.limits.sound_noise import Digital
from monoscope.sim.receiver.sound import receive_sound
from monoscope.sim.receiver.sound.audio import compare_audio, describe_audio
from monoscope.sim.receiver.sound.companding import deemphasise
from monoscope.sim.receiver.sound.expected import ExpectedAudio
from monoscope.sim.receiver.sound.programme import in_mode
from monoscope.sim.recording import Recording
from monoscope.sim.verilator import Model
from scipy import signal

from tests.gateware.sound.bench import start

PORTS = ["audio.valid", "audio.left", "audio.right"]


@functools.cache
def _sources():
    return Model(Sound(Scanning(), analogue=False))


def sources(**settings):
    model = _sources().fresh()
    model["settings"] = SoundSettings(sound="stereo", **settings).pack()
    model.reset()
    return model


def samples(trace):
    return np.stack([trace["audio.left"], trace["audio.right"]], 1)[trace["audio.valid"] == 1]


def listen(seconds, **settings):
    model = sources(**settings)
    pieces = [samples(model.run(SAMPLE_RATE // 100, PORTS)) for _ in range(round(100 * seconds))]
    return deemphasise(np.concatenate(pieces))


def stereo(audio):
    return in_mode("stereo", audio, [Digital(companded=False)] * 2)


def test_samples_come_at_exactly_32_khz_and_hold():
    trace = sources().run(10 * 10125, PORTS)
    valid = np.flatnonzero(trace["audio.valid"])
    assert set(valid[8:] - valid[:-8]) == {10125}
    for name in PORTS[1:]:
        assert (trace[name][valid[:-1, None] + np.arange(513)].T == trace[name][valid[:-1]]).all()


def test_the_baseband_pins():
    trace = sources(right_frequency=15_000).run(81 * 25_000, ["audio_left", "audio_right"])
    pins = np.stack([trace["audio_left"], trace["audio_right"]], 1) * 2.0 - 1
    audio = signal.resample(signal.resample_poly(pins, 1, 81, window=("kaiser", 12)), 1600)
    found = {figure.name: figure.value for figure in describe_audio(stereo(audio))}
    assert [found["Left level"], found["Right level"]] == pytest.approx([60, 60], abs=0.5)
    assert found["Left distortion"] < 0.02 and found["Left SINAD"] > 65
    assert found["Separation, Left into Right"] > 80


def test_silence():
    assert abs(listen(0.01, sound_source="silence")).max() < 0.002


def test_identification_is_one_beep_on_the_left_and_two_on_the_right():
    audio = listen(2.06, sound_source="ident")
    eighths = audio[: 7 * 8192].reshape(7, 8192, 2)[:, 100:-100]
    wanted = [[1, 0], [1, 0], [0, 0], [0, 1], [0, 0], [0, 1], [0, 0]]
    assert eighths.std(axis=1) * np.sqrt(2) / 0.6 == pytest.approx(np.array(wanted), abs=0.02)
    found = compare_audio(stereo(audio), ExpectedAudio(source="ident"), sound_limits(Case()))
    assert len(found) > 10 and all(check.result == "pass" for check in found)


@pytest.mark.long
def test_the_sweep_is_flat_through_j17():
    found = {m.name: m for m in describe_audio(stereo(listen(2.1, sound_source="sweep")))}
    assert found["Left sweep from"].value < 50 and found["Left sweep to"].value > 13_000
    assert found["Left response"].value < 0.2


@pytest.fixture
def programme(tmp_path):
    """Noise that swells through every range of the compander, unlike in the two channels."""
    swell = np.geomspace(30, 24_000, 1280)
    noise = np.random.default_rng(3).uniform(-1, 1, (1280, 2)) * np.stack([swell, swell[::-1]], 1)
    soundfile.write(tmp_path / "noise.wav", noise.astype(np.int16), 32_000)
    return noise.astype(np.int16), tmp_path / "noise.wav"


@pytest.mark.parametrize("rate", [SAMPLE_RATE, 81_000_000])
def test_i2s_samples_arrive_together_and_pre_emphasised(programme, rate):
    sent, path = programme
    model = start(sample_rate=rate, sound="stereo", sound_source="i2s")
    got = samples(model.run(rate // 50, PORTS, I2sStimulus(path, rate)(0, rate // 50)))
    wanted = signal.lfilter([23660, -21519], [32768, -14287], sent / 4, axis=0)
    assert abs(got[2:] - wanted[: len(got) - 2]).max() < 1.5


@pytest.mark.parametrize("sound", ["nicam", "nicam-dual"])
def test_nicam_is_bit_exact_after_the_compander(programme, sound):
    clocks = SAMPLE_RATE // 20
    stimulus = I2sStimulus(programme[1], SAMPLE_RATE)(0, clocks)
    trace = start(sound=sound, sound_source="i2s").run(clocks, ["dac", *PORTS], stimulus)
    decoded = receive_sound(Recording(trace["dac"], SAMPLE_RATE), None, None).sound.nicam

    blocks = samples(trace).reshape(-1, 32, 2)
    peaks = np.where(blocks < 0, ~blocks, blocks).max(axis=1, keepdims=True)
    shifts = np.searchsorted([512, 1024, 2048, 4096], peaks, side="right")
    assert set(shifts.ravel()) == {0, 1, 2, 3, 4}
    wanted = (blocks >> shifts << shifts).reshape(-1, 2)
    got = decoded.samples[64:]
    assert decoded.parity_errors == 0 and len(got) > 40 * 32
    assert any(np.array_equal(got, wanted[32 * n :][: len(got)]) for n in range(5))
