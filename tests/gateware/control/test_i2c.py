import numpy as np
import pytest
from monoscope.gateware.control.protocol import I2C_ADDRESS, Command, Space
from monoscope.gateware.control.register_map import BOOT, END, REGISTERS, accepted
from monoscope.gateware.settings import Settings

from tests.gateware.control.bench import IDENTITY, IMAGE, Board
from tests.gateware.control.i2c import I2c

PATTERN = REGISTERS["pattern"].address
CONTROLLERS = {
    "100 kHz": {"rate": 100_000},
    "400 kHz": {},
    "spikes": {"spikes": np.random.default_rng(1)},
    "slowly falling SCL": {"skew": 12},
    "shortest set-up": {"late": True},
}


@pytest.mark.parametrize("kind", CONTROLLERS)
def test_all_settings_are_written_and_read_in_one_transfer_each(kind):
    board = Board()
    i2c = I2c(board.model, **CONTROLLERS[kind])
    highest = {name: values[-1] for name, values in accepted(IMAGE).items()}
    data = b"".join(register.to_bytes(highest[name]) for name, register in REGISTERS.items())
    assert i2c.write(BOOT + 1, data)
    # Straight after the STOP, and from the far end first.
    assert i2c.read(END - 1, 1) == data[-1:]
    assert i2c.read(0, BOOT) == IDENTITY.encode()
    assert i2c.read(None, 1 + len(data))[1:] == data
    assert board.settle() == highest and board.model["changes"] == 2
    assert board.registers()[BOOT + 1 : END] == data


def test_writes_may_follow_each_other_at_once_at_any_point_of_a_line():
    board = Board()
    i2c = I2c(board.model)
    for n in range(40):
        assert i2c.write(PATTERN, [n], stop=n % 2) and i2c.write(PATTERN + 2, [n + 1])
        assert i2c.read(PATTERN, 3) == bytes([n, 0, n + 1])


def test_other_addresses_are_left_alone():
    board = Board()
    i2c = I2c(board.model)
    for bit in range(7):
        assert not i2c.write(PATTERN, b"\1", address=I2C_ADDRESS ^ 1 << bit, stop=False)
        assert not any(map(i2c.put, [I2C_ADDRESS << 1, PATTERN, 1]))
        i2c.stop()
    assert board.settle() == Settings().pack()


def test_a_value_out_of_range_is_not_acknowledged_and_undoes_the_transfer():
    board = Board()
    i2c = I2c(board.model)
    assert i2c.write(PATTERN, b"\1", stop=False) and not i2c.put(2)
    i2c.stop()
    assert board.settle() == Settings().pack()
    assert i2c.write(PATTERN + 1, b"\1")
    assert board.settle() == Settings(aspect="16:9").pack()


@pytest.mark.parametrize("bits", range(1, 7))
def test_a_stop_within_a_byte_undoes_the_transfer(bits):
    board = Board()
    i2c = I2c(board.model)
    assert i2c.write(PATTERN, b"\1", stop=False)
    for _ in range(bits):
        i2c.bit(0)
    i2c.stop()
    assert board.settle() == Settings().pack()


def test_a_serial_command_ends_a_transfer_that_was_left_hanging():
    board = Board()
    i2c = I2c(board.model)
    assert i2c.write(PATTERN, b"\1", stop=False)
    assert not board.send(Command(Space.REGISTERS, PATTERN + 2, b"\7")).refused
    assert not i2c.put(1)
    i2c.stop()
    assert board.settle() == Settings(level=7).pack()
