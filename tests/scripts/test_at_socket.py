"""The figures at the socket: the manual's table, the README's, and that they can fail."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from monoscope.gateware.output.calibration import Calibration
from monoscope.platforms.board_circuits import design
from monoscope.platforms.boards import ICEBREAKER
from monoscope.platforms.dac.network import levels
from monoscope.platforms.dac.tolerance import linearity, specimen
from monoscope.scripts.cli import main
from monoscope.scripts.rig.at_socket import socket_errors

ROOT = Path(__file__).parents[2]


def section(text):
    return text.partition("## At the socket")[2].partition("\n## ")[0].strip()


def published():
    return section((ROOT / "docs/conformance.md").read_text("utf-8"))


@pytest.mark.first
def test_calibrated_builds_meet_their_limits_and_the_manual_has_the_figures(capsys):
    assert main(["conformance", "--match", "socket"]) == 0
    measured = section(capsys.readouterr().out)
    assert measured.count("at most") == 3 * 6 + 2
    assert measured == published()


def test_the_readme_gives_the_worst_of_those_figures():
    rows = re.findall(r"(?m)^\|  \| yes \| ([\d.]+).*?\| ([\d.]+).*?\| ([\d.]+)", published())
    readme = (ROOT / "README.md").read_text("utf-8")
    assert len(rows) == 6
    for name, column in zip(
        ("Luminance", "Chroma", "Differential gain"), zip(*rows, strict=True), strict=True
    ):
        figure = re.search(rf"(?m)^\| {name}[^|]*\|[^|]*\| ([\d.]+) %", readme)[1]
        assert float(figure) == pytest.approx(max(map(float, column)), abs=0.005)


def test_another_ladders_calibration_does_not_help():
    circuit = design("passive", ICEBREAKER)
    own, other = (specimen(circuit, seed, 0.01, supply=3.2) for seed in (0, 2))
    right, wrong = (socket_errors(own, Calibration(tuple(levels(build)))) for build in (own, other))
    assert right.luminance < 0.05 and right.differential_gain < 0.3
    assert wrong.luminance > 0.25 and wrong.differential_gain > 0.5


def test_with_no_calibration_the_figures_are_the_circuits_own():
    built = specimen(design("precision", ICEBREAKER), 3, 0.01)
    found, expected = socket_errors(built, Calibration.ideal(8)), linearity(built)
    assert found.differential_gain == pytest.approx(expected.differential_gain, abs=0.2)
    assert found.differential_phase == pytest.approx(expected.differential_phase, abs=0.1)
    still = socket_errors(
        replace(design("adv7123", ICEBREAKER), supply=3.333), Calibration.ideal(8)
    )
    assert still.luminance == pytest.approx(1, abs=0.15)
