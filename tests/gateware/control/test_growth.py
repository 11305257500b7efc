"""More standards, patterns and settings than there are now."""

import subprocess
import sys
from pathlib import Path

import pytest
from monoscope.gateware.control.protocol import BLOCK, Command, Space
from monoscope.gateware.control.register_map import END, EXTENSION, place
from monoscope.gateware.settings import Settings

from tests.gateware.control.bench import Board


def test_standards_past_the_16th_and_patterns_past_the_64th_work_and_old_clients_are_served():
    command = [sys.executable, "-m", "tests.gateware.control.grown"]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_without_such_standards_the_top_of_the_block_is_zero_and_cannot_be_written():
    board = Board()
    for address in range(EXTENSION, BLOCK):
        assert board.send(Command(Space.REGISTERS, address, b"\1")).refused
    assert board.registers()[END:] == bytes(BLOCK - END)


def test_the_settings_cannot_grow_into_the_identity():
    declared = Settings.declared()
    declared |= {f"new{address}": declared["hold"] for address in range(END, EXTENSION)}
    assert max(register.address for register in place(declared).values()) == EXTENSION - 1
    with pytest.raises(ValueError, match="no room for the setting extra"):
        place(declared | {"extra": declared["hold"]})
