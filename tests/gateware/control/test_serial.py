import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.gateware.control.controller import Controller
from monoscope.gateware.control.identity import Identity
from monoscope.gateware.control.protocol import BAUD, BLOCK, Command, Reply, Space, frame
from monoscope.gateware.control.register_map import BOOT, END, REGISTERS, accepted
from monoscope.gateware.formats import SAMPLE_RATE
from monoscope.gateware.settings import Settings
from monoscope.platforms.boards import ICEBREAKER
from monoscope.sim.uart import Uart, characters, levels
from monoscope.sim.verilator import Model

from tests.fabric import Netlist
from tests.gateware.control.bench import IDENTITY, IMAGE, Board, digest

ACCEPTED = accepted(IMAGE)
PATTERN = REGISTERS["pattern"].address


def test_the_frame_in_the_manual_has_hdlcs_check_sequence():
    manual = (Path(__file__).parents[3] / "docs" / "control.md").read_text("utf-8")
    wire, answer = map(bytes.fromhex, re.findall(r"(?m)^    (?:command|reply) +(.*)", manual))
    board = Board()
    assert board.uart.send(wire) == answer and board.settle() == Settings(pattern="bars75").pack()
    bits = "".join(f"{character >> 4:04b}"[::-1] for character in wire)
    crc = 0xFFFF
    for bit in bits[:-16]:
        crc = (crc << 1 ^ 0x1021 * (crc >> 15 ^ int(bit))) & 0xFFFF
    assert f"{crc ^ 0xFFFF:016b}" == bits[-16:]


@given(st.integers(0, 15), st.binary(max_size=20), st.integers(0, 999), st.integers(1, 255))
def test_a_reply_decodes_unless_a_character_is_changed(first, data, place, error):
    wire = bytearray(frame(first, data))
    assert Reply.decode(b"\x13\x25" + wire) == Reply(first % 8, first > 7, data)
    wire[place % len(wire)] ^= error
    assert Reply.decode(bytes(wire)) is None


def test_the_registers_tell_the_image_and_the_power_on_settings():
    settings = Settings(standard="secam", left_frequency=12_345, subcarrier_trim=-5)
    board = Board(settings)
    block = board.registers()
    assert len(block) == BLOCK and Identity.decode(block) == IDENTITY
    assert {name: register.read(block) for name, register in REGISTERS.items()} == settings.pack()
    assert board.settle() == settings.pack()
    assert board.send(Command(Space.REGISTERS, 100, sequence=5)) == Reply(5, False, block[100:])


@pytest.mark.parametrize("name", REGISTERS)
def test_a_register_takes_its_values_and_refuses_their_neighbours(name):
    board, register, values = Board(), REGISTERS[name], ACCEPTED[name]
    span = 256 ** len(register.addresses)
    lowest = -span // 2 if register.setting.shape.signed else 0
    edges = {end + step for end in (values[0], values[-1]) for step in (-256, -1, 0, 1, 256)}
    tried = edges | {lowest, lowest + span - 1, *values[:50], *range(12)}
    expected = Settings().pack()
    for code in sorted(code for code in tried if lowest <= code < lowest + span):
        assert board.write(name, code).refused == (code not in values), code
        expected[name] = code if code in values else expected[name]
        if code in edges:
            assert board.settle() == expected
    assert register.read(board.registers()) == expected[name]


def test_what_an_image_lacks_is_refused():
    assert list(Settings.declared()["standard"].values).index("pal-n") not in ACCEPTED["standard"]
    plain = accepted(type(IMAGE)())
    assert plain["vits"] == plain["genlock"] == [0] and plain["sound"] == [0, 1]


FREQUENCY = REGISTERS["left_frequency"].address


@pytest.mark.parametrize(
    ("space", "address", "data"),
    [
        (Space.REGISTERS, 0, b"M"),
        (Space.REGISTERS, BOOT - 1, b"\0\0\1"),
        (Space.REGISTERS, BOOT, b"\4"),
        (Space.REGISTERS, END, b"\0"),
        (Space.REGISTERS, BLOCK + PATTERN, b"\1"),
        (Space.REGISTERS, PATTERN, b"\1\2"),
        (Space.REGISTERS, FREQUENCY, b"\x40"),
        (Space.REGISTERS, FREQUENCY + 1, b"\1"),
        (Space.REGISTERS, FREQUENCY, b"\x40\1\x40"),
        (Space.CLOCK, 0, bytes(10)),
        (Space.TEXT, BLOCK - 1, b"AB"),
        (Space.TELETEXT, 1536, b"A"),
        (Space.PICTURE, 37_499, b"AB"),
        (15, 0, b"A"),
    ],
)
def test_a_write_that_is_wrong_anywhere_changes_nothing(space, address, data):
    board = Board()
    before = board.registers()
    assert board.send(Command(space, address, data)).refused
    assert not board.write("hold", 0).refused
    assert board.registers() == before and board.settle() == Settings().pack()
    assert (board.model["written"], board.model["boot"]) == (0, 0)


def test_every_memory_is_written_to_its_last_byte():
    board, total = Board(), 0
    before = board.registers()
    for space, size in IDENTITY.memories.items():
        data = bytes(range(100, 100 + ((size - 1) % BLOCK + 1)))
        assert not board.send(Command(space, size - len(data), data)).refused
        total += digest(space, size - len(data), data)
    assert board.registers() == before and board.model["digest"] == total % 2**32


@pytest.mark.parametrize("error", [-0.03, 0, 0.03])
def test_the_real_baud_rate_works_with_a_host_that_is_off_by(error):
    board, bit = Board(half_bit=None), SAMPLE_RATE / BAUD / (1 + error)
    line = levels(Command(Space.REGISTERS, PATTERN, b"\7", 3).encode(), bit)
    line = np.concatenate([line, np.ones(30_000, np.uint8)])
    answer = board.model.run(len(line), "uart_tx", {"uart_rx": line})["uart_tx"]
    assert Reply.decode(characters(answer, bit)) == Reply(3, False, b"")
    assert board.settle()["pattern"] == 7


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_boot_command_is_answered_before_the_image_goes(number):
    board = Board()
    line = levels(Command(Space.REGISTERS, BOOT, bytes([number])).encode(), 16)
    line = np.concatenate([line, np.ones(3000, np.uint8)])
    trace = board.model.run(len(line), ["uart_tx", "boot", "boot_image"], {"uart_rx": line})
    rise = np.argmax(trace["boot"])
    assert Reply.decode(characters(trace["uart_tx"][:rise], 16)) == Reply(0, False, b"")
    assert trace["boot"][rise:].all() and set(trace["boot_image"][rise - 1 :]) == {number - 1}


@pytest.mark.long
def test_the_ice40_netlist_with_its_spram_answers_as_the_design_does():
    settings, answers = Settings(pattern="smpte"), []
    for engine in (Model, Netlist):
        model = engine(Controller(Identity(ICEBREAKER.image()), settings))
        uart = Uart(model)
        model.reset(4)
        model.run(1000)
        writes = [b"\x34\x12", b"\x13\x00", b"\x34", None]
        answers.append([uart.send(Command(0, FREQUENCY, data).encode()) for data in writes])
        model.run(2000, (), {"line_start": np.arange(2000) == 0})
        assert model["settings.left_frequency"] == 0x1234
        assert model["settings.pattern"] == settings.pack()["pattern"]
    assert answers[0] == answers[1] and Reply.decode(answers[1][1]).refused
