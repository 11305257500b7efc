import numpy as np
import pytest
import soundfile
from monoscope.gateware.registers import SettingError
from monoscope.platforms.contents import audio
from monoscope.platforms.contents.audio import read_audio


def tones(rate, frequencies):
    return 0.5 * np.sin(2 * np.pi * np.outer(np.arange(rate // 5) / rate, frequencies))


@pytest.mark.parametrize(
    ("name", "subtype", "rate", "error"),
    [
        ("a.wav", "PCM_16", 32_000, 1),
        ("a.wav", "PCM_U8", 8_000, 400),
        ("a.wav", "FLOAT", 44_100, 3),
        ("a.wav", "PCM_24", 192_000, 3),
        ("a.wav", "ULAW", 22_050, 800),
        ("ünï code.flac", "PCM_24", 48_000, 3),
    ],
)
def test_any_ordinary_file_gives_the_same_sound(tmp_path, name, subtype, rate, error):
    soundfile.write(tmp_path / name, tones(rate, [440, 3000]), rate, subtype)
    wanted = tones(32_000, [440, 3000]) * 32768
    assert abs(read_audio(tmp_path / name) - wanted)[500:-500].max() <= error


def test_the_band_is_kept_and_what_would_alias_into_it_is_not(tmp_path):
    soundfile.write(tmp_path / "a.wav", tones(48_000, [15_000, 17_100]), 48_000)
    kept, lost = read_audio(tmp_path / "a.wav")[500:-500].std(axis=0)
    assert kept == pytest.approx(16384 / np.sqrt(2), rel=0.002) and lost < 2


@pytest.mark.parametrize(
    ("frame", "wanted"),
    [([0.5], [0.5, 0.5]), ([0, 0, 0.5, 0.9, 0, 0.5], [0.146, 0.293]), ([1.0] * 8, [1, 1])],
)
def test_channels_are_mixed_to_two(tmp_path, frame, wanted):
    soundfile.write(tmp_path / "a.wav", np.tile(frame, (10, 1)), 32_000, "FLOAT")
    assert read_audio(tmp_path / "a.wav")[5] / 32768 == pytest.approx(wanted, abs=0.001)


def test_only_the_start_of_a_long_file_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(audio, "LONGEST", 1)
    soundfile.write(tmp_path / "a.flac", np.zeros(100_000), 32_000)
    assert len(read_audio(tmp_path / "a.flac")) == 32_000


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: None, "cannot read"),
        (lambda path: path.mkdir(), "cannot read"),
        (lambda path: path.write_bytes(b""), "is not sound"),
        (lambda path: path.write_text("RIFF and then nothing of use"), "is not sound"),
        (lambda path: soundfile.write(path, np.zeros(0), 8000), "no samples"),
        (lambda path: soundfile.write(path, [np.nan], 8000, "FLOAT"), "not numbers"),
        (lambda path: soundfile.write(path, [0.0], 100), "100 samples a second"),
        (lambda path: soundfile.write(path, np.zeros((4, 9)), 8000), "9 channels"),
    ],
)
def test_bad_files_are_refused(tmp_path, make, message):
    make(tmp_path / "a.wav")
    with pytest.raises(SettingError, match=message):
        read_audio(tmp_path / "a.wav")
