"""What the programmers print on each failure, by their sources, and the advice that it earns."""

import sys

import pytest
from monoscope.platforms import diagnosis
from monoscope.platforms.boards import BOARDS
from monoscope.platforms.diagnosis import diagnose, how_to_get

FTDI = "unable to open ftdi device: {}\nJTAG init failed with: unable to open ftdi device"
REFUSED = FTDI.format("-4 (usb_open() failed)")
DFU = "Open file : DONE\nParse file DONE\nOpen device 1209:5af0 "
NO_DFU = DFU + "Not found\nDFU init failed with: No DFU compatible device found"
MISMATCH = (
    "mismatch between target's idcode and bitstream idcode\n"
    "\tbitstream has 0x41111043 hardware requires {:#010x}\n"
    "Error: Failed to program FPGA: std::exception"
)


@pytest.fixture(autouse=True)
def usb(monkeypatch, tmp_path):
    """Linux with only a hub's interface on USB, and a function that plugs a device in."""
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(diagnosis, "_USB_DEVICES", tmp_path)
    (tmp_path / "1-0:1.0").mkdir()

    def plug(vendor, product):
        (tmp_path / product).mkdir()
        (tmp_path / product / "idVendor").write_text(f"{vendor}\n")
        (tmp_path / product / "idProduct").write_text(f"{product}\n")

    return plug


@pytest.mark.parametrize(
    ("board", "output", "status", "words"),
    [
        ("ulx3s", FTDI.format("-3 (device not found)"), 1, "plug it in"),
        ("ulx3s", REFUSED, 1, "99-openfpgaloader.rules"),
        ("ulx3s", FTDI.format("-4 (libusb_open() failed)"), 1, "99-openfpgaloader.rules"),
        ("ulx3s", FTDI.format("-8 (inappropriate permissions on device!)"), 1, "no permission"),
        ("ulx3s", FTDI.format("-5 (unable to claim usb device. Make sure"), 1, "another driver"),
        ("ulx3s", FTDI.format("-3 (unable to set usb configuration. Make"), 1, "another driver"),
        ("ulx3s", FTDI.format("-6 (ftdi_usb_reset failed)"), 1, "another cable"),
        ("ulx3s", FTDI.format("-12 (libusb_get_device_list() failed)"), 1, "no access to USB"),
        ("ulx3s", "JTAG init failed with: low level FTDI init failed", 1, "another cable"),
        ("ulx3s", "JTAG init failed with: TDO is stuck at 0", 1, "answers on JTAG"),
        ("ulx3s", "Error: no device found", 1, "answers on JTAG"),
        ("ulx3s", "JTAG init failed with: Unknown device with IDCODE: 0x1", 1, "answers on JTAG"),
        ("ulx3s", "Error: cannot find board 'ulx3s'", 1, "a newer one"),
        ("ulx3s", "Error: missing preamble\nParse file: FAIL", 1, "bitstream is damaged"),
        ("ulx3s", "Enable configuration: FAIL", 1, "did not take"),
        ("ulx3s", "Error: block protection is set\n can't unlock", 1, "add --unprotect-flash"),
        ("icebreaker", "  what():  Read ID failed", -6, "flash does not answer"),
        ("icebreaker", "flash overflow\nFail\nVerification failed at 0", 0, "larger than"),
        ("icebreaker", "Fail\nVerification failed at 256", 0, "does not hold what was written"),
        ("icebreaker", "Reset and Wait for CDONE:\nFail", 0, "did not take"),
        ("icebreaker", "error while loading shared libraries: libftdi1.so.2", 127, "libftdi1-2"),
        ("orangecrab", NO_DFU, 1, "hold the board's button"),
        ("orangecrab", "DFU init failed with: libusb init failed", 1, "no access to USB"),
        ("orangecrab", DFU + "DONE\nError: fail to claim interface with", 1, "another driver"),
        ("orangecrab", DFU + "DONE\nFails to send packet LIBUSB_ERROR_IO\nFail", 0, "link"),
        ("orangecrab", DFU + "DONE\nDone\nError: dfuERROR state", 0, "did not take"),
        ("orangecrab", DFU + "DONE\nError: fail to change state -9", 0, "did not take"),
        ("orangecrab", "Error: download is not supported by the device", 0, "did not take"),
        ("orangecrab", "Error: empty configuration file", 0, "bitstream is damaged"),
        ("icesugar", "iCELink open fail!", 255, "plug it in"),
        ("icesugar", "error reading data: (null)\ndone", 0, "another cable"),
        ("icesugar", "iCELink CMD_FLASH_READ_SECTOR failed.\ndone", 0, "did not take"),
        ("icesugar", "error while loading shared libraries", 127, "libhidapi-libusb0"),
        ("icesugar", "something new", 3, "icesprog ended with status 3"),
    ],
)
def test_a_failure_is_given_its_cause(board, output, status, words):
    advice = diagnose(BOARDS[board], output, status)
    assert words in advice and "\n" not in advice


@pytest.mark.parametrize(
    ("board", "output"),
    [
        ("ulx3s", "Parse file: DONE\nEnable configuration: DONE\nLoading: [==] 100.00%\nDone"),
        ("icebreaker", "flash chip unknown: use basic protection detection\nDone"),
        # The bootloader leaves USB as soon as it has the whole bitstream.
        ("orangecrab", DFU + "DONE\nDone\nGet DFU status failed with error -4(LIBUSB_ERROR_NO_DEV"),
        ("icesugar", "write flash (104090 (0x1969a) Bytes)\nwrite 0x00010000\ndone"),
    ],
)
def test_success_is_not_taken_for_failure(board, output):
    assert diagnose(BOARDS[board], output, 0) is None


@pytest.mark.parametrize(
    ("board", "idcode", "ending"),
    [
        ("ulx3s", 0x21111043, "--board ulx3s-12"),
        ("ulx3s", 0x41112043, "--board ulx3s-45"),
        ("ulx3s", 0x41113043, "--board ulx3s-85"),
        ("ulx3s-85", 0x41111043, "--board ulx3s"),
        ("ulx3s-jack", 0x41113043, "--board ulx3s-85-jack"),
        ("orangecrab", 0x41113043, "chip=ecp5(85)"),
        ("ulx3s", 0x81113043, "check --board"),
    ],
)
def test_a_wrong_idcode_names_the_board_with_that_chip(board, idcode, ending):
    assert diagnose(BOARDS[board], MISMATCH.format(idcode), 1).endswith(ending)


@pytest.mark.parametrize(
    ("board", "output", "vendor", "product"),
    [("orangecrab", NO_DFU, "1209", "5af0"), ("icesugar", "iCELink open fail!", "1d50", "602b")],
)
def test_a_device_that_is_there_but_cannot_be_opened_needs_a_rule(
    usb, board, output, vendor, product
):
    usb(vendor, "0001")
    assert "permission" not in diagnose(BOARDS[board], output, 1)
    usb(vendor, product)
    advice = diagnose(BOARDS[board], output, 1)
    assert advice.startswith("there is no permission")
    assert f'ATTRS{{idVendor}}=="{vendor}", ATTRS{{idProduct}}=="{product}"' in advice


def test_windows_advice_leaves_each_board_its_serial_port(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    names = "icebreaker", "upduino", "ulx3s", "ulx3s-85-jack", "icepi-zero"
    advice = [diagnose(BOARDS[name], REFUSED, 1) for name in names]
    assert ["interface 0 only" in line for line in advice] == [True, False, False, False, False]
    assert ["serial port back" in line for line in advice] == [False, True, True, True, True]
    assert ["fujprog" in line for line in advice] == [False, False, True, True, False]


@pytest.mark.parametrize("status", [3221225781, 3221225785, 3221225595])
def test_windows_tells_of_missing_dlls_by_status_alone(monkeypatch, status):
    monkeypatch.setattr(sys, "platform", "win32")
    advice = diagnose(BOARDS["ulx3s"], "", status)
    assert "lacks the DLLs" in advice and "pacman -S" in advice


def test_macos_is_told_of_homebrew_and_not_of_udev(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    board, missing = BOARDS["ulx3s"], "dyld: Library not loaded: libftdi1.2.dylib"
    assert "brew install libftdi" in diagnose(board, missing, -6)
    assert "brew install openfpgaloader" in how_to_get(board)
    assert "close other programmers" in diagnose(board, REFUSED, 1)
