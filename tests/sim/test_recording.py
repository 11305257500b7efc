import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.sim.recording import Recording, RecordingError

CODES = np.arange(100, 150, dtype="<i2")


@pytest.fixture(scope="module")
def on_disk(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "codes"
    path.write_bytes(b"head" + CODES.tobytes() + b"?")
    return Recording.from_file(path, 1e6, offset=4)


@given(start=st.integers(-80, 80), count=st.integers(0, 120))
def test_any_span_is_read_with_the_ends_repeated(on_disk, start, count):
    nominal = CODES[np.arange(start, start + count).clip(0, 49)]
    for recording in (on_disk, Recording(CODES, 1e6)):
        np.testing.assert_array_equal(
            recording.read(start, count), nominal.astype("f4"), strict=True
        )


def test_a_sample_that_is_no_number_is_named():
    with pytest.raises(RecordingError, match="sample 2 is not a finite number"):
        Recording(np.array([0, 1, np.nan]), 1e6).read(1, 2)
