"""Raw, SigMF, WAV and FLAC files, the last three written by other people's libraries."""

import json
import subprocess
import wave

import numpy as np
import pytest
import sigmf
import soundfile
from monoscope.sim.readers import open_recording
from monoscope.sim.recording import RAW_FORMATS, RecordingError

from tests.judges import hacktv, program

CODES = np.arange(3000) % 120


def assert_holds(recording, rate, codes=CODES):
    assert recording.sample_rate == rate
    np.testing.assert_array_equal(recording.read(0, len(recording)), codes)
    np.testing.assert_array_equal(recording.read(1001, 7), codes[1001:1008])


@pytest.mark.parametrize("name", RAW_FORMATS)
def test_raw_samples_by_option_or_by_suffix(tmp_path, name):
    for file, given in (("capture.bin", name), (f"capture.{name}", None)):
        CODES.astype(RAW_FORMATS[name]).tofile(tmp_path / file)
        assert_holds(open_recording(tmp_path / file, 27e6, given), 27e6)


def described(folder, dtype="<i2", **fields):
    CODES.astype(dtype).tofile(folder / "signal.sigmf-data")
    fields = {"datatype": "ri16_le", "sample_rate": 27e6} | fields
    meta = {"global": {f"core:{key}": value for key, value in fields.items()}}
    meta["global"]["monoscope:volts_per_code"] = 0.0056
    (folder / "signal.sigmf-meta").write_text(json.dumps(meta), "utf-8-sig")
    return folder / "signal.sigmf-meta"


@pytest.mark.parametrize("name", ["", "signal", "signal.sigmf-data", "signal.sigmf-meta"])
def test_sigmf_goes_by_any_of_its_names(tmp_path, name):
    described(tmp_path)
    recording = open_recording(tmp_path / name)
    assert_holds(recording, 27e6)
    assert recording.volts_per_code == 0.0056


@pytest.mark.parametrize(
    ("datatype", "dtype"), [("ru8", "u1"), ("ri32_be", ">i4"), ("rf64_le", "<f8")]
)
def test_sigmf_sample_types(tmp_path, datatype, dtype):
    assert_holds(open_recording(described(tmp_path, dtype, datatype=datatype)), 27e6)


def test_sigmf_channels(tmp_path):
    assert_holds(open_recording(described(tmp_path, num_channels=2), channel=2), 27e6, CODES[1::2])


def test_a_sigmf_archive(tmp_path):
    CODES.astype("<i2").tofile(tmp_path / "samples")
    fields = {"core:datatype": "ri16_le", "core:sample_rate": 27e6}
    file = sigmf.SigMFFile(data_file=tmp_path / "samples", global_info=fields)
    file.add_capture(0)
    file.archive(tmp_path / "packed.sigmf")
    assert_holds(open_recording(tmp_path / "packed.sigmf"), 27e6)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"datatype": "cf32_le"}, "needs real"),
        ({"datatype": 7}, "not valid SigMF"),
        ({"sample_rate": "fast"}, "core:sample_rate is 'fast'"),
        ({"sample_rate": None}, "--rate"),
        ({"dataset": "gone.bin"}, "gone.bin is missing"),
    ],
)
def test_faulty_sigmf_is_explained(tmp_path, fields, message):
    with pytest.raises(RecordingError, match=message):
        open_recording(described(tmp_path, **fields))


def test_of_a_wav_files_channels_the_one_with_video_is_taken(tmp_path):
    video = hacktv("pal", frames=0.1, rate=13.5e6).samples
    with wave.open(str(tmp_path / "two.wav"), "wb") as file:
        file.setparams((2, 2, 13_500_000, 0, "NONE", ""))
        file.writeframes(np.column_stack([0 * video, video]).tobytes())
    assert_holds(open_recording(tmp_path / "two.wav"), 13.5e6, video)
    with pytest.raises(RecordingError, match="use 1 to 2"):
        open_recording(tmp_path / "two.wav", channel=3)


def test_flacs_rate_is_in_kilohertz_unless_one_is_given(tmp_path):
    soundfile.write(tmp_path / "tape.flac", CODES.astype("i2"), 40_000)
    recording = open_recording(tmp_path / "tape.flac")
    assert_holds(recording, 40e6)
    assert "kilohertz" in recording.remark
    assert_holds(open_recording(tmp_path / "tape.flac", 40.5e6), 40.5e6)


def test_flac_that_was_written_to_a_pipe(tmp_path):
    command = [program("ffmpeg"), "-f", "s16le", "-ar", "40000", "-i", "-", "-f", "flac", "-"]
    piped = subprocess.run(command, input=CODES.astype("<i2").tobytes(), capture_output=True)
    (tmp_path / "piped.flac").write_bytes(piped.stdout)
    with pytest.raises(RecordingError, match="does not state its length"):
        open_recording(tmp_path / "piped.flac")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("capture.s16", b"\0\1" * 99, "--rate"),
        ("capture.s16", b"", "no samples"),
        ("capture.wav", b"RIFF????", "damaged"),
        ("capture.csv", b"just words", "no rows of samples"),
        ("capture.sigmf", b"no archive", "archive"),
        ("capture.sigmf-meta", b"{", "not valid SigMF"),
    ],
)
def test_a_file_that_cannot_be_used_is_explained(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(RecordingError, match=message):
        open_recording(tmp_path / name)
