"""The calibration file, and typed voltages."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.gateware.registers import SettingError
from monoscope.platforms.contents.calibration import calibration_file, read_calibration, typed_volts
from monoscope.platforms.dac.readings import simulated_readings

#: As version 1 was first written. Code 128 is 2 mV below code 127.
STORED = "version = 1\nbits = 8\n[millivolts]\n" + "".join(
    f"{code} = {5.5 * code - 7.5 * (code >= 128)}\n"
    for carry in (128, 64, 192, 32, 96, 160, 224, 80, 176, 24, 156, 238, 17)
    for code in (carry - 1, carry)
)


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "c.toml").write_text(text, encoding, newline="")
    return 1e3 * np.array(read_calibration(tmp_path / "c.toml").volts)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_stored_file_gives_its_levels(tmp_path, encoding):
    found = read(tmp_path, STORED.replace("\n", "\r\n"), encoding)
    assert found == pytest.approx(5.5 * np.arange(256) - 7.5 * (np.arange(256) >= 128), abs=0.05)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2", "upgrade monoscope"),
        ("version = 1", "", "version = None"),
        ("bits = 8", "bits = 80", "use 4 to 12"),
        ("bits = 8", "bits = 10", "lacks the reading of code 67"),
        ("bits = 8", "bits = 8\ngain = 1", "'gain', which is no part"),
        ("[millivolts]", "[volts]", r"no \[millivolts\]"),
        ("64 = 352.0", "", "lacks the reading of code 64"),
        ("64 = 352.0", "64 = 352,0", "not TOML.*line 7"),
        ("64 = 352.0", "64 = nan", "code 64 cannot read nan"),
        ("64 = 352.0", '64 = "352"', "code 64 cannot read '352'"),
        ("64 = 352.0", "64 = 325.0", "code 64 reads 325 mV, and the others imply about 352"),
        ("64 = 352.0", "640 = 352.0", "'640' is no code"),
        (".0\n", ".0e-3\n", "disagree"),
    ],
)
def test_a_spoilt_file_is_refused_with_the_cause(tmp_path, old, new, words):
    with pytest.raises(SettingError, match=words):
        read(tmp_path, STORED.replace(old, new))


def test_a_file_in_volts_is_told_so(tmp_path):
    with pytest.raises(SettingError, match="seems to be in volts"):
        read(tmp_path, STORED.replace(".0\n", ".0e-3\n").replace(".5\n", ".5e-3\n"))


@given(st.integers(4, 12), st.floats(0.92, 1.2), st.floats(0, 0.2))
def test_what_is_written_is_read_back(tmp_path_factory, bits, gain, offset):
    true = offset + np.arange(2**bits) * 1.4336 / 2**bits * gain
    found = read(tmp_path_factory.getbasetemp(), calibration_file(simulated_readings(true, 1e-5)))
    assert found == pytest.approx(1e3 * true, abs=0.05)


@pytest.mark.parametrize(
    "text", ["716.2", " 716,2 mV", "716.2mv DC", ".7162", "0,7162 V", "+0.7162v", "716.2\xa0mV\r"]
)
def test_a_reading_is_taken_as_people_type_it(text):
    assert typed_volts(text) == pytest.approx(0.7162)


@given(st.text("0123456789.,-+ mMvVe", max_size=9))
def test_anything_typed_is_a_plausible_voltage_or_refused(text):
    try:
        assert abs(typed_volts(text)) < 6
    except SettingError as error:
        assert "type such as" in str(error)
