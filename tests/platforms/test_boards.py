import functools
from pathlib import Path

import pytest
from amaranth import Module
from amaranth.lib import wiring
from monoscope.gateware.control.identity import FEATURES
from monoscope.gateware.instrument import Instrument
from monoscope.gateware.registers import SettingError
from monoscope.gateware.settings import Settings
from monoscope.platforms.boards import BOARDS, ULX3S, find_board
from monoscope.platforms.top import Top

EXAMPLES = sorted(Path(__file__).parents[2].glob("examples/*_board.py"))


@functools.cache
def signature(image, dac_bits):
    return Instrument(image, Settings(standard=image.standards[0]), dac_bits).signature


class PortsOnly(wiring.Component):
    def elaborate(self, platform):
        return Module()


@pytest.mark.parametrize("name", [*BOARDS, *map(str, EXAMPLES)], ids=lambda name: Path(name).stem)
def test_every_wire_reaches_a_port_and_no_pin_is_used_twice(name):
    board, ports = find_board(name), set()
    if board.reference:
        board = board.referenced(27_000_000)
    clocked = board.with_dac_clock() if board.dac_clock else board
    for image in board.images:
        core = PortsOnly(signature(image, board.dac_bits))
        board.platform().prepare(Top(board, core), debug_verilog=False)
        clocked.platform().prepare(Top(clocked, core), debug_verilog=False)
        ports |= set(core.signature.members)
    assert set(board.wires) <= ports


def test_the_default_image_of_the_ulx3s_has_whatever_another_has():
    everything = ULX3S.image()
    assert everything.lettering.columns == 80 and everything.picture_bits
    for image in (image for board in BOARDS.values() for image in board.images):
        assert set(image.standards) <= set(everything.standards)
        assert set(image.outputs) <= set(everything.outputs)
        assert image.teletext_bytes <= everything.teletext_bytes
    assert all(getattr(everything, feature) for feature in FEATURES)


@pytest.mark.parametrize(
    ("source", "words"),
    [("BOARD = 3", "describes no board"), ("BOARD = Board(", "SyntaxError"), ("1 / 0", "ZeroDiv")],
)
def test_a_bad_board_file_is_explained(tmp_path, source, words):
    (tmp_path / "board.py").write_text(source)
    with pytest.raises(SettingError, match=words):
        find_board(str(tmp_path / "board.py"))
