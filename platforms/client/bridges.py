"""Finds a board's USB serial bridge, and opens its port without disturbing the board."""

import errno
import os
from typing import Protocol

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from ...gateware.control.protocol import BAUD
from ...gateware.registers import SettingError

_FTDI = 0x0403
#: USB vendors and products, as in openFPGALoader's cable.hpp and in icesprog.c.
_FT2232H = (_FTDI, 0x6010)  # iCEBreaker
_FT232H = (_FTDI, 0x6014)  # UPduino
_FT231X = (_FTDI, 0x6015)  # ULX3S, iCEpi Zero
_ICELINK = (0x1D50, 0x602B)  # iCESugar, iCESugar-pro


class ControlError(RuntimeError):
    """The board cannot be reached or understood. The message is one line: cause and remedy."""


class Port(Protocol):
    """The part of a pyserial port's interface that the client uses. `read` must time out."""

    @property
    def in_waiting(self) -> int: ...

    def read(self, size: int = 1, /) -> bytes: ...

    def write(self, data: bytes, /) -> object: ...

    def close(self) -> None: ...


def find_port() -> str:
    """The serial port of the only connected USB bridge of a type that the boards use."""
    # On macOS an FT2232H's two channels share a location. Channel B's name sorts last, so it
    # replaces A in this dictionary.
    ports = {
        port.location or port.device: port
        for port in sorted(list_ports.comports())
        if (port.vid, port.pid) in (_FT2232H, _FT232H, _FT231X, _ICELINK)
        and not _is_channel_a(port)
    }.values()
    names = [port.device for port in ports]
    if len(names) == 1:
        return names[0]
    if not names:
        raise ControlError(
            "found no board; plug one in, name its serial port with --port, "
            "or try `monoscope virtual`"
        )
    # Windows gives both channels the same digit for a serial number if the chip has none.
    ambiguous = [port for port in ports if _windows_channel(port) not in (None, "B")]
    hint = "; of an iCEBreaker's two ports, it is usually the second" if len(ambiguous) > 1 else ""
    raise SettingError(f"choose a board with --port: {', '.join(names)}{hint}")


def _is_channel_a(port: ListPortInfo) -> bool:
    """Whether this is known to be an FT2232H's first channel, which is wired to the flash."""
    # Linux's location ends in the interface's number (pyserial's list_ports_linux.py).
    first_interface = (port.location or "").endswith(":1.0")
    return (port.vid, port.pid) == _FT2232H and (first_interface or _windows_channel(port) == "A")


def _windows_channel(port: ListPortInfo) -> str | None:
    """FTDI's Windows driver hides the location (pyserial's list_ports_windows.py), and adds the
    letter of an FT2232H's channel to its serial number."""
    if (port.vid, port.pid) != _FT2232H or port.location:
        return None
    return (port.serial_number or "")[-1:]


def open_port(url: str) -> Port:
    """Open a serial port or a pyserial URL, with DTR and RTS released unless the bridge needs them.

    On the UPduino they are ADBUS4 and ADBUS2, which are the flash's select and MISO (its
    UPduino_v3.0.kicad_pcb), and a selected flash drives the pins that it shares with the serial
    port. Linux asserts both on every open (tty_port_block_til_ready), so there pyserial can only
    release them at once.
    """
    try:
        port = serial.serial_for_url(
            url, BAUD, timeout=0.05, write_timeout=30, exclusive=True, do_not_open=True
        )
        port.dtr = port.rts = _may_wait_for_dtr(url)
        port.open()
        return port
    except (ValueError, TypeError) as error:
        raise SettingError(
            f"--port cannot be {url!r}: {error}; use a serial port's name, or socket://HOST:PORT"
        ) from None
    except OSError as error:
        busy = "close the other program that is using it"
        # Windows denies access to a port in use, which pyserial's serialwin32.py gives as text.
        if not error.errno and "PermissionError(" in str(error):
            raise ControlError(f"cannot open {url}: access is denied; {busy}") from None
        remedies = {
            errno.EACCES: "join the group that owns it (often dialout) and log in again",
            errno.EAGAIN: busy,
            errno.EBUSY: busy,
        }
        remedy = remedies.get(error.errno or 0, "check --port, and that the board is running")
        cause = error.__context__ or error
        reason = getattr(cause, "strerror", None) or cause
        raise ControlError(f"cannot open {url}: {reason}; {remedy}") from None


def _may_wait_for_dtr(url: str) -> bool:
    """A bridge made of firmware may pass nothing until DTR is asserted, as in cdc_uart.c of
    Raspberry Pi's debugprobe. The iCELink is such a bridge, and its DTR and RTS are not wired to
    anything."""
    if "://" in url:
        return False
    names = {url.casefold(), os.path.realpath(url).casefold()}
    ports = (port for port in list_ports.comports() if port.device.casefold() in names)
    return any(port.vid not in (None, _FTDI) for port in ports)
