import json

import numpy as np
import pytest
from monoscope.scripts.cli import main

from tests.judges import hacktv


@pytest.fixture
def capture(tmp_path):
    hacktv("ntsc", rate=13.5e6).samples.tofile(tmp_path / "capture.bin")
    return str(tmp_path / "capture.bin")


def test_json_picture_and_report(capture, tmp_path, capsys):
    out = tmp_path / "out"
    assert main(["analyse", capture, "--rate", "13.5M", "--json", "--out", str(out)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["standard"], printed["levels"]) == ("ntsc", "relative")
    checks = [check for section in printed["sections"] for check in section["measurements"]]
    # With no voltage scale, the size of sync cannot be judged, so not everything has passed.
    assert [check["name"] for check in checks if not check["passed"]] == ["Sync amplitude"]
    assert (printed["counts"]["fail"], printed["counts"]["not judged"]) == (0, 1)
    assert not printed["passed"]
    assert main(["analyse", capture, "--rate", "13.5M", "--strict"]) == 1
    assert json.loads((out / "report.json").read_text("utf-8")) == printed
    assert (out / "picture.png").exists() and (out / "report.html").exists()


def test_a_signal_out_of_tolerance_gives_status_1(capture, capsys):
    assert main(["analyse", capture, "--rate", "13.5e6", "--volts-per-code", "6e-5"]) == 1
    assert any("Sync amplitude" in x and "FAIL" in x for x in capsys.readouterr().out.splitlines())


def test_a_few_lines_from_an_oscilloscope(tmp_path, capsys):
    volts = hacktv("pal").samples[260_000:280_000] / 32767
    rows = (f"{n / 40.5:.5f};{v:.4f}".replace(".", ",") for n, v in enumerate(volts))
    (tmp_path / "scope.csv").write_text("Zeit;Kanal A\n(µs);(V)\n" + "\n".join(rows), "utf-16")
    assert main(["analyse", str(tmp_path / "scope.csv"), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert "Standard: pal" in printed and "300.0 mV" in printed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "--rate"),
        (["--rate", "fast"], "40.5e6"),
        (["--rate", "0"], "above zero"),
        (["--rate", "13.5"], "13.5 MS/s"),
        (["--rate", "30e6"], "no video found"),
        (["--rate", "13.5e6", "--format", "s24"], "s16"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(capture, tmp_path, capsys, options, message):
    assert main(["analyse", capture, *options, "--out", str(tmp_path / "out")]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["s16", "u8", "f32"])
def test_random_bytes_are_refused_in_any_format(tmp_path, capsys, name):
    (tmp_path / "noise").write_bytes(np.random.default_rng(3).bytes(400_000))
    assert main(["analyse", str(tmp_path / "noise"), "--rate", "20e6", "--format", name]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
