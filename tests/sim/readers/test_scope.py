"""Oscilloscope exports, laid out as several makers do."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.sim.readers import open_recording, scope
from monoscope.sim.recording import RecordingError

RATE = 50e6
VOLTS = np.round(0.5 * np.sin(np.arange(1500) / 7), 4)
TIMES = np.arange(1500) / RATE - 1e-5

# The preamble, a row, and whether the file says that it is in volts.
LAYOUTS = {
    "bare": ("", "{t:.9e},{v}", False),
    "heading": ("Time (s),Channel 1 (V)\n", "{t:.9e},{v}", True),
    "two headings": ("x-axis,1\nsecond,Volt\n", "{t:+.6E},{v:+.4E}", True),
    "settings above": (
        "Model,X100\nRecord Length,1500\nVertical Units,V\nSample Interval,2e-8\n\nTIME,CH1\n",
        "{t:.6e},{v}",
        True,
    ),
    "settings beside": ("", "{setting},,{t:.9f},{v},", True),
    "row numbers": ("X,CH1,Start,Increment,\nSequence,Volt,-1e-05,2e-08\n", "{n},{v},", True),
    "interval in heading": ("CH1V,t0 = -1e-05s, tInc = 2e-08,\n", "{v},,", True),
    "micro and milli": ("Time;Channel A\n(µs);(mV)\n\n", "{us:.4f};{mv:.1f}", True),
    "tabs": ("in s\tC1 in V\n", "{t:.9e}\t{v}", True),
    "spaces": ("", "  {t:.9e}   {v}", False),
    "quoted": ('"Time","Volts"\n', '"{t:.9e}","{v}"', True),
    "one column": ("Sample rate: 50 MSa/s\n", "{v}", False),
    "number and time": ("n,time [ns],U [V]\n", "{n},{ns:.0f},{v}", True),
}


def text(layout, values=VOLTS):
    preamble, row, _ = LAYOUTS[layout]
    beside = {0: "Record Length,1500", 1: "Sample Interval,2e-08", 7: "Vertical Units,V"}
    return preamble + "".join(
        row.format(n=n, t=t, us=t * 1e6, ns=t * 1e9, v=v, mv=v * 1e3, setting=beside.get(n, ","))
        + "\n"
        for n, (t, v) in enumerate(zip(TIMES, values, strict=True))
    )


def opened(folder, content, encoding="utf-8", **options):
    (folder / "scope.csv").write_bytes(content.encode(encoding))
    return open_recording(folder / "scope.csv", **options)


def assert_read(recording, in_volts=True):
    assert recording.sample_rate == pytest.approx(RATE, rel=1e-6)
    assert bool(recording.volts_per_code) == in_volts
    volts = recording.read(0, len(recording)) * (recording.volts_per_code or 1)
    np.testing.assert_allclose(volts, VOLTS, atol=1e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("decimal", [".", ","])
def test_a_layout_is_read_with_either_decimal_mark(tmp_path, layout, decimal):
    content = text(layout)
    if decimal == ",":
        content = content.replace(",", ";").replace(".", ",")
    assert_read(opened(tmp_path, content), LAYOUTS[layout][2])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_endings(tmp_path, encoding, ending):
    assert_read(opened(tmp_path, text("micro and milli").replace("\n", ending), encoding))


def test_empty_rows_and_a_footer_are_passed_over_in_any_chunk(tmp_path, monkeypatch):
    monkeypatch.setattr(scope, "CHUNK", 2000)
    lines = text("heading").splitlines()
    lines[700:700] = ["", ","]
    assert_read(opened(tmp_path, "\n".join([*lines, "", "End of data"])))


@pytest.mark.parametrize("cell", ["∞", "nan", ""])
def test_a_bad_row_is_named(tmp_path, cell):
    lines = text("heading").splitlines()
    lines[1200] = f"1.4e-5,{cell}"
    with pytest.raises(RecordingError, match="line 1201"):
        opened(tmp_path, "\n".join(lines))


def test_uneven_times_are_refused_unless_the_rate_is_given(tmp_path):
    lines = text("heading").splitlines()
    content = "\n".join(lines[:500] + lines[600:])
    with pytest.raises(RecordingError, match="not evenly spaced"):
        opened(tmp_path, content)
    assert len(opened(tmp_path, content, rate=RATE)) == 1400


def test_values_alone_need_a_rate(tmp_path):
    with pytest.raises(RecordingError, match="--rate"):
        opened(tmp_path, "\n".join(map(str, VOLTS)))


@settings(max_examples=150)
@given(st.lists(st.text('0123456789.,;e-" \tsV\x00', max_size=8), max_size=12))
def test_any_text_is_read_or_refused_in_one_line(tmp_path_factory, lines):
    try:
        assert len(opened(tmp_path_factory.getbasetemp(), "\n".join(lines))) >= 3
    except RecordingError as error:
        assert "\n" not in str(error)
