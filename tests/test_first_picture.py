"""The readings that the bring-up list promises are those of the gateware in the circuit model."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from monoscope.gateware.settings import Settings
from monoscope.platforms.board_circuits import design
from monoscope.platforms.boards import BOARDS
from monoscope.platforms.dac.network import levels
from monoscope.sim.record import Recorder

from tests.platforms.dac.spice import ngspice

PAGE = (Path(__file__).parents[1] / "docs/first-picture.md").read_text("utf-8")
FRAME = 625 * 2592


@cache
def recorder(board, image):
    return Recorder(BOARDS[board].image(image), BOARDS[board].dac_bits)


@pytest.mark.parametrize("pattern", ["sawtooth", "black", "white", "testcard"])
def test_the_multimeter_shows_what_the_page_says(pattern):
    row = re.search(rf"(?m)^\| `{pattern}` \| (\d+) mV \| (\d+) mV \| (\d+) mV", PAGE)
    passive, buffered, jack = map(int, row.groups())
    for board, image, promised in [
        ("icebreaker", None, {"passive": passive, "precision": buffered, "adv7123": buffered}),
        ("ulx3s-jack", "picture", {"jack": jack}),
    ]:
        codes = recorder(board, image).record(Settings(pattern=pattern), 1).samples[:FRAME]
        for name, millivolts in promised.items():
            mean = levels(design(name, BOARDS[board]))[codes].mean()
            assert 1e3 * mean == pytest.approx(millivolts, abs=2), name


def test_the_ohmmeter_shows_what_the_page_says():
    promised = re.search(r"([\d.]+) kohm for `passive` on an iCEBreaker, and ([\d.]+) kohm", PAGE)
    for board, kilohms in zip(("icebreaker", "ulx3s"), promised.groups(), strict=True):
        circuit = design("passive", BOARDS[board])
        loose = replace(circuit, parts=[part for part in circuit.parts if part.fitted])
        volts = ngspice(loose, None, "op", extra="Imeter 0 socket dc 1m")
        assert np.round(volts[1, 0], 1) == float(kilohms)


def test_every_board_is_on_the_page():
    assert {name for name in BOARDS if f"`{name}`" not in PAGE} == {"orangecrab"}
    assert "| OrangeCrab |" in PAGE
