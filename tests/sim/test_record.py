import json
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import sigmf
from monoscope.gateware.image import Image
from monoscope.gateware.instrument import Instrument
from monoscope.gateware.registers import SettingError
from monoscope.gateware.settings import Settings
from monoscope.platforms.boards import ICEBREAKER
from monoscope.sim.engine.verilog import Design
from monoscope.sim.record import Recorder, recorded_clocks

BARS = Settings(pattern="bars75")


@pytest.fixture(scope="module")
def recorder():
    return Recorder(ICEBREAKER.image())


@pytest.mark.parametrize(("standard", "line", "lines"), [("pal", 2592, 625), ("ntsc", 2574, 525)])
def test_a_recording_has_whole_frames_and_twenty_lines_each_side(recorder, standard, line, lines):
    recordings = recorder.record_ports(Settings(standard=standard), {"field_trigger": None}, 1)
    trigger = recordings["field_trigger"].samples
    starts = np.flatnonzero(np.diff(trigger) > 0)
    assert len(trigger) == (lines + 40) * line
    assert starts[0] // line == 20
    assert starts[-1] - starts[0] == lines * line


def test_files_are_valid_sigmf_and_hold_what_memory_does(recorder, tmp_path):
    recorder.record(BARS, 0.1, sigmf=tmp_path / "take 1.5")
    judged = sigmf.fromfile(tmp_path / "take 1.5.sigmf-meta", autoscale=False)
    judged.validate()
    assert np.array_equal(judged.read_samples(), recorder.record(BARS, 0.1).samples)
    fields = json.loads((tmp_path / "take 1.5.sigmf-meta").read_text())["global"]
    assert (fields["core:datatype"], fields["core:sample_rate"]) == ("ri16_le", 40.5e6)
    assert fields["monoscope:volts_per_code"] == pytest.approx(0.0056)
    assert Settings(**fields["monoscope:settings"]) == BARS


def test_a_file_is_recorded_in_less_memory_than_it_takes(recorder, tmp_path):
    recorder.power_on(BARS)
    tracemalloc.start()
    recording = recorder.record(BARS, 3, sigmf=tmp_path / "signal")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * len(recording)


def test_a_stimulus_reaches_its_port_on_the_clocks_it_names(recorder):
    def stimulus(start, count):
        return {"button": np.arange(start, start + count) % 7 == 0}

    seen = recorder.record_ports(BARS, {"button": None}, 0.1, stimulus=stimulus)["button"]
    assert np.array_equal(seen.samples, np.array(recorded_clocks(BARS, 0.1)) % 7 == 0)


def test_a_remembered_design_is_not_elaborated_and_gives_the_same_codes(recorder, monkeypatch):
    secam = Settings(standard="secam", sound="stereo")
    expected = recorder.record(secam, 0.1).samples
    image = replace(ICEBREAKER.image(), description="kept apart from the command's designs")
    Recorder(image, started=time.time()).power_on(BARS)
    monkeypatch.setattr(Instrument, "__init__", None)
    again = Recorder(image, started=time.time())
    assert np.array_equal(again.record(secam, 0.1).samples, expected)
    for other in (
        Recorder(image),
        Recorder(image, 10, started=time.time()),
        Recorder(replace(image, captions="Other"), started=time.time()),
    ):
        with pytest.raises(TypeError, match="not callable"):
            other.power_on(BARS)


def test_settings_that_the_image_lacks_are_refused():
    with pytest.raises(SettingError, match="lacks standard=secam"):
        Recorder(Image(standards=("pal",))).record(Settings(standard="secam"))


def test_other_settings_and_names_share_one_compiled_design():
    image = ICEBREAKER.image()
    named = replace(image, lettering=replace(image.lettering, names=("Brno", "Test")))
    plain = Design(Instrument(image, BARS))
    other = Design(Instrument(named, Settings(standard="secam", sound="dual")))
    assert plain.circuit == other.circuit
    assert plain.contents != other.contents
    assert Design(Instrument(named, BARS)).contents == other.contents
