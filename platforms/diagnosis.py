"""Turns what a programmer printed into the cause of its failure, and the remedy for this board.

The symptoms are from the sources of openFPGALoader 1.1.1, libftdi (ftdi.c) and icesprog
(wuxx/icesugar, tools/src/icesprog.c). The exit status alone will not do: openFPGALoader ignores
the result of an iCE40 or DFU download (main.cpp), and icesprog that of every sector it writes.
"""

import re
import sys
from contextlib import suppress
from pathlib import Path

from .board import Board
from .boards import BOARDS

#: Linux lists every USB device here, even those that the user may not open.
_USB_DEVICES = Path("/sys/bus/usb/devices")
_ICELINK = "1d50", "602b"

#: Windows ends a program that cannot be linked with one of these, and prints nothing (ntstatus.h):
#: STATUS_DLL_NOT_FOUND, STATUS_ENTRYPOINT_NOT_FOUND and STATUS_INVALID_IMAGE_FORMAT.
_DLL_FAULTS = {0xC000_0135, 0xC000_0139, 0xC000_007B}

#: Thousands of look-up tables in an LFE5U, by IDCODE (part.hpp).
_ECP5_SIZES = {0x2111_1043: 12, 0x4111_1043: 25, 0x4111_2043: 45, 0x4111_3043: 85}

_NO_BOARD = "no board was found; plug it in with a USB cable that carries data, and check --board"
_CHECK_BOARD = "check the board's power, and that --board names it"

#: Patterns of the programmer's output, with their advice; the first match wins. They mean the same
#: on every board and operating system.
_SYMPTOMS = {
    # libftdi
    r"device not found": _NO_BOARD,
    r"unable to claim usb device|unable to set usb configuration|fail to claim interface": (
        "another driver or program holds the board; close other programmers and terminals"
    ),
    # libftdi, dfu.cpp and icesprog.c
    r"libusb[_ ]init(\(\))? failed|libusb_get_device_list\(\) failed|hid_init fail": (
        "this system gives no access to USB; in a container or virtual machine, pass the board "
        "through to it"
    ),
    r"usb bulk (read|write) failed|ftdi_usb_reset failed|low level FTDI init failed"
    r"|Fails to send packet|error (reading|writing) data": (
        "the USB link to the board broke; plug it in again, with another cable and no hub"
    ),
    # main.cpp and jtag.cpp
    r"cannot find board|error : \S+ not found|not enabled at compile time|disabled at build time": (
        "this openFPGALoader does not support the board; set OPENFPGALOADER to a newer one"
    ),
    r"TDO is stuck|Error: no device found|Unknown device with IDCODE": (
        f"no known FPGA answers on JTAG; unplug anything else from its JTAG pins, {_CHECK_BOARD}"
    ),
    # spiFlash.cpp
    r"Read ID failed": (
        f"the flash does not answer; unplug anything else from its pins, {_CHECK_BOARD}"
    ),
    r"block protection is set": (
        "the flash is write-protected, perhaps to keep a bootloader; to overwrite it all the same, "
        "add --unprotect-flash to the command that --dry-run shows, and run that"
    ),
    r"flash overflow": "the bitstream is larger than the flash; check that --board names the board",
    r"Verification failed": (
        "the flash does not hold what was written; unplug anything else from its pins, "
        "and try again with another cable"
    ),
    # lattice.cpp, ice40.cpp and dfu.cpp
    r"Parse file:? +FAIL|Fail to parse file|empty configuration file": (
        "the bitstream is damaged; run `monoscope build` again"
    ),
    r"\b(Fail|FAIL)\b|download is not supported|fail to change state|dfuERROR|iCELink \w+ failed": (
        f"the board did not take the bitstream; {_CHECK_BOARD}"
    ),
}


def tool(board: Board) -> str:
    """The name of the program that loads `board`."""
    return "icesprog" if board.loader.name == "icesprog" else "openFPGALoader"


def how_to_get(board: Board) -> str:
    """The remedy for having no `tool` that runs. openFPGALoader's are from its install.rst."""
    if tool(board) == "icesprog":
        return (
            "install icesprog from the tools folder of github.com/wuxx/icesugar, or set ICESPROG "
            "to its path; or copy the bitstream to the board's iCELink disk"
        )
    how = {
        "win32": "MSYS2: `pacman -S mingw-w64-ucrt-x86_64-openFPGALoader`",
        "darwin": "`brew install openfpgaloader`",
    }.get(sys.platform, "Debian: `apt install openfpgaloader`")
    return f"install openFPGALoader ({how}), and put it on the path or in OPENFPGALOADER"


def diagnose(board: Board, output: str, status: int) -> str | None:
    """One line of cause and remedy, or None if `board` was loaded."""
    if status in _DLL_FAULTS:
        return f"{tool(board)} lacks the DLLs that it was built with; {how_to_get(board)}"
    if re.search(r"error while loading shared libraries|Library not loaded", output):
        return _missing_library(board)
    if idcode := re.search(r"hardware requires (0x[\da-fA-F]+)", output):  # lattice.cpp
        return _wrong_chip(board, int(idcode[1], 16))
    if re.search(r"usb_open\(\) failed|inappropriate permissions", output):  # libftdi
        return _ftdi_refused(board)
    # dfu.cpp and icesprog.c say the same of a device that is absent and of one they may not open.
    if "No DFU compatible device found" in output:
        return _no_bootloader(re.findall(r"Open device (\w{4}):(\w{4})", output))
    if "iCELink open fail" in output:
        return _needs_rule(*_ICELINK) if _is_plugged_in(*_ICELINK) else _NO_BOARD
    for symptom, explanation in _SYMPTOMS.items():
        if re.search(symptom, output):
            return explanation
    return f"{tool(board)} ended with status {status}; see its messages above" if status else None


def _missing_library(board: Board) -> str:
    if tool(board) == "icesprog":
        debian, homebrew = "libhidapi-libusb0 libhidapi-hidraw0", "hidapi"
    else:
        debian, homebrew = "libftdi1-2", "libftdi"
    how = f"brew install {homebrew}" if sys.platform == "darwin" else f"apt install {debian}"
    return f"{tool(board)} lacks a USB library; run `{how}`, or the like for your system"


def _wrong_chip(board: Board, idcode: int) -> str:
    size = _ECP5_SIZES.get(idcode)
    if not size:
        return (
            f"the FPGA has IDCODE {idcode:#010x} and is not that of {board.name}; "
            "unplug other boards, and check --board"
        )
    cause = f"the FPGA is an ECP5-{size}, which this bitstream is not for"
    for other in BOARDS.values():
        if other.wires == board.wires and f"--{size}k" in other.chip.options:
            return f"{cause}; build and program with --board {other.name}"
    return f"{cause}; check --board, or describe the board in a file with chip=ecp5({size})"


def _ftdi_refused(board: Board) -> str:
    if sys.platform == "darwin":
        return "macOS would not open the board; close other programmers and terminals"
    if sys.platform != "win32":
        return (
            "there is no permission to open the board; copy openFPGALoader's "
            "99-openfpgaloader.rules to /etc/udev/rules.d, join the group plugdev, log in again "
            "and plug the board in again"
        )
    cause = "openFPGALoader cannot use FTDI's USB driver"
    if (board.loader.cable or board.loader.name) in ("ft2232", "ice40_generic"):
        return (
            f"{cause}; install WinUSB with Zadig for the board's interface 0 only, "
            "as interface 1 is its serial port"
        )
    # An FT232H or FT231X has one interface, so it is a programmer or a serial port, never both.
    swap = (
        "install WinUSB with Zadig, program the flash, then uninstall the device in Device Manager "
        "and plug it in again to get its serial port back"
    )
    if board.name.startswith("ulx3s"):  # fujprog works through FTDI's driver (its README).
        return (
            f"{cause}, which the serial port needs; load the bitstream with fujprog "
            f"(`fujprog -j flash FILE`), or {swap}"
        )
    return f"{cause}, which the serial port needs; {swap}"


def _no_bootloader(tried: list[tuple[str, str]]) -> str:
    for vendor, product in tried:
        if _is_plugged_in(vendor, product):
            return _needs_rule(vendor, product)
    return "no bootloader was found; hold the board's button while plugging it in"


def _needs_rule(vendor: str, product: str) -> str:
    # 99-openfpgaloader.rules lists neither the OrangeCrab's bootloader nor the iCELink.
    rule = f'ATTRS{{idVendor}}=="{vendor}", ATTRS{{idProduct}}=="{product}", GROUP="plugdev"'
    return (
        f'there is no permission to open the board; put the line `{rule}, MODE="0660"` in '
        "/etc/udev/rules.d/70-monoscope.rules, join the group plugdev, log in again and plug the "
        "board in again"
    )


def _is_plugged_in(vendor: str, product: str) -> bool:
    for device in _USB_DEVICES.glob("*"):
        with suppress(OSError):
            found = [(device / name).read_text().strip() for name in ("idVendor", "idProduct")]
            if found == [vendor, product]:
                return True
    return False
