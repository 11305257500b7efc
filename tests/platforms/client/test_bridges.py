"""Finding and opening serial ports, with records in the form that pyserial gives on each system."""

import fcntl
import os
import struct
import termios

import pytest
import serial
from monoscope.gateware.registers import SettingError
from monoscope.platforms.client import ControlError, bridges
from serial.tools.list_ports_common import ListPortInfo

FT2232H, FT232H, FT231X, FT232R = ((0x0403, pid) for pid in (0x6010, 0x6014, 0x6015, 0x6001))
ICELINK, NOT_USB = (0x1D50, 0x602B), (None, None)

#: Of each board, the one port to find comes first: its name, chip, serial number and location.
LINUX = {
    "icebreaker": [
        ("/dev/ttyUSB1", FT2232H, "ib7Qk2aA", "1-2:1.1"),
        ("/dev/ttyUSB0", FT2232H, "ib7Qk2aA", "1-2:1.0"),
    ],
    # A programmer has given the first channel back, and it has a later name now.
    "another icebreaker": [
        ("/dev/ttyUSB3", FT2232H, None, "1-4.2:1.1"),
        ("/dev/ttyUSB10", FT2232H, None, "1-4.2:1.0"),
    ],
    "ulx3s": [("/dev/ttyUSB4", FT231X, "K00219", "1-3")],
    "upduino": [("/dev/ttyUSB5", FT232H, None, "3-1")],
    "icesugar": [("/dev/ttyACM0", ICELINK, "0700000100", "3-2:1.1")],
}
MACOS = {
    "icebreaker": [
        ("/dev/cu.usbserial-ib7Qk2aA1", FT2232H, "ib7Qk2aA", "20-2"),
        ("/dev/cu.usbserial-ib7Qk2aA0", FT2232H, "ib7Qk2aA", "20-2"),
    ],
    "another icebreaker": [
        ("/dev/cu.usbserial-21401", FT2232H, None, "2-1.4"),
        ("/dev/cu.usbserial-21400", FT2232H, None, "2-1.4"),
    ],
    "icebreaker with FTDI's driver": [
        ("/dev/cu.usbserial-ibX4B", FT2232H, "ibX4", "20-5"),
        ("/dev/cu.usbserial-ibX4A", FT2232H, "ibX4", "20-5"),
    ],
    "ulx3s": [("/dev/cu.usbserial-K00219", FT231X, "K00219", "20-3")],
    "upduino": [("/dev/cu.usbserial-1410", FT232H, None, "20-1")],
    "icesugar": [("/dev/cu.usbmodem14402", ICELINK, "0700000100", "20-4")],
}
WINDOWS = {
    "icebreaker": [("COM10", FT2232H, "IB7QK2AAB", None), ("COM9", FT2232H, "IB7QK2AAA", None)],
    "another icebreaker": [("COM3", FT2232H, "IBX4B", None), ("COM4", FT2232H, "IBX4A", None)],
    "icebreaker after Zadig": [("COM5", FT2232H, "IBY5B", None)],
    "icebreaker with no serial number, after Zadig": [("COM11", FT2232H, "6", None)],
    "ulx3s": [("COM6", FT231X, "K00219A", None)],
    "upduino": [("COM7", FT232H, "5", None)],
    "another upduino": [("COM12", FT232H, "5", None)],
    "icesugar": [("COM8", ICELINK, "0700000100", "1-4:x.1")],
}
SYSTEMS = {"linux": LINUX, "macos": MACOS, "windows": WINDOWS}
NO_BOARDS = [("/dev/ttyS0", NOT_USB, None, None), ("/dev/ttyUSB9", FT232R, "A600ARJH", "1-9")]


@pytest.fixture
def plug(monkeypatch):
    def record(device, chip, serial_number, location):
        port = ListPortInfo(device, skip_link_detection=True)
        (port.vid, port.pid), port.serial_number, port.location = chip, serial_number, location
        return port

    def plug(*ports):
        monkeypatch.setattr(bridges.list_ports, "comports", lambda: [record(*p) for p in ports])

    return plug


@pytest.mark.parametrize(
    ("system", "board"), [(system, board) for system in SYSTEMS for board in SYSTEMS[system]]
)
def test_one_board_is_found_and_a_second_must_be_chosen(plug, system, board):
    ports = SYSTEMS[system][board]
    plug(*ports, *NO_BOARDS)
    assert bridges.find_port() == ports[0][0]
    for other in filter(ports.__ne__, SYSTEMS[system].values()):
        plug(*ports, *other)
        with pytest.raises(SettingError, match="choose a board with --port: ") as error:
            bridges.find_port()
        assert set(str(error.value).partition(": ")[2].split(", ")) == {ports[0][0], other[0][0]}


def test_channels_that_windows_does_not_tell_apart_are_not_guessed_at(plug):
    plug(("COM10", FT2232H, "5", None), ("COM9", FT2232H, "5", None))
    with pytest.raises(SettingError, match=r"COM9, COM10; .* usually the second"):
        bridges.find_port()


@pytest.mark.parametrize(
    "ports", [[], NO_BOARDS, LINUX["icebreaker"][1:], WINDOWS["icebreaker"][1:]]
)
def test_neither_another_adapter_nor_a_programming_channel_is_a_board(plug, ports):
    plug(*ports)
    with pytest.raises(ControlError, match="found no board"):
        bridges.find_port()


@pytest.mark.parametrize(
    ("chip", "request_"),
    [
        *((chip, termios.TIOCMBIC) for chip in (FT232H, FT2232H, FT231X, NOT_USB)),
        (ICELINK, termios.TIOCMBIS),
    ],
)
def test_dtr_and_rts_are_never_asserted_but_for_a_firmware_bridge(
    plug, monkeypatch, tmp_path, chip, request_
):
    changes, ioctl = [], fcntl.ioctl

    def spy(descriptor, request, argument, *more):
        if request not in (termios.TIOCMBIS, termios.TIOCMBIC):
            return ioctl(descriptor, request, argument, *more)
        changes.append((request, *struct.unpack("I", argument)))

    monkeypatch.setattr(fcntl, "ioctl", spy)
    controller, terminal = os.openpty()
    plug((os.ttyname(terminal), chip, None, "1-1"))
    (tmp_path / "by-id").symlink_to(os.ttyname(terminal))
    bridges.open_port(str(tmp_path / "by-id")).close()
    os.close(controller), os.close(terminal)
    assert changes == [(request_, termios.TIOCM_DTR), (request_, termios.TIOCM_RTS)]


def test_a_port_in_use_is_explained():
    controller, terminal = os.openpty()
    first = bridges.open_port(os.ttyname(terminal))
    with pytest.raises(ControlError, match="close the other program"):
        bridges.open_port(os.ttyname(terminal))
    first.close(), os.close(controller), os.close(terminal)


def test_a_port_in_use_on_windows_is_explained(monkeypatch):
    def refuse(port):
        denied = "PermissionError(13, 'Access is denied.', None, 5)"
        raise serial.SerialException(f"could not open port 'COM5': {denied}")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(ControlError, match="COM5: access is denied; close the other program"):
        bridges.open_port("COM5")
