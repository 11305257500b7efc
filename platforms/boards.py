"""The boards that `monoscope build` knows."""

import runpy
from dataclasses import replace
from typing import Any

from amaranth_boards.icebreaker import ICEBreakerPlatform
from amaranth_boards.icesugar import ICESugarPlatform
from amaranth_boards.orangecrab_r0_2 import OrangeCrabR0_2_25FPlatform
from amaranth_boards.ulx3s import (
    ULX3S_12F_Platform,
    ULX3S_25F_Platform,
    ULX3S_45F_Platform,
    ULX3S_85F_Platform,
)
from amaranth_boards.upduino_v3 import UpduinoV3Platform

from ..gateware.registers import SettingError
from .board import Board, Loader, Oscillator, Wire, onboard
from .images import ECP5_IMAGES, ICE40_IMAGES, one_ladder
from .toolchain import ECP5_25, UP5K, ecp5

__all__ = ["ICEBREAKER", "ULX3S"]

_PMOD_1A, _PMOD_1B, _PMOD_2 = (("pmod", n) for n in range(3))
_PULLUP = {"PULLUP": 1}

ICEBREAKER = Board(
    name="icebreaker",
    title="iCEBreaker, iCE40 UP5K",
    platform=ICEBreakerPlatform,
    chip=UP5K,
    loader=Loader("ice40_generic", sram=False),
    images=ICE40_IMAGES,
    wires={
        "dac": Wire("1 2 3 4 7 8 9 10", _PMOD_1A),
        "dac_top": Wire("10", _PMOD_1B),
        "dac_b": Wire("pmod_1:1 pmod_1:2 pmod_1:3 pmod_1:4 pmod_1:7 pmod_1:8 pmod_1:9 pmod_2:7"),
        "dac_b_top": Wire("8", _PMOD_2),
        "logic_rgb": Wire("1 2 3", _PMOD_1B),
        "csync_n": Wire("4", _PMOD_1B),
        "blanking": Wire("7", _PMOD_1B),
        "burst_gate": Wire("8", _PMOD_1B),
        "half_line_rate": Wire("9", _PMOD_1B),
        "line_trigger": Wire("1", _PMOD_2),
        "field_trigger": Wire("2", _PMOD_2),
        "audio_left": Wire("1", _PMOD_1B),
        "audio_right": Wire("2", _PMOD_1B),
        "pilot": Wire("3", _PMOD_1B),
        "sync_n": Wire("4", _PMOD_1B, _PULLUP),
        "i2s_clock": Wire("7", _PMOD_1B, _PULLUP),
        "i2s_select": Wire("8", _PMOD_1B, _PULLUP),
        "i2s_data": Wire("9", _PMOD_1B, _PULLUP),
        "i2c_scl": Wire("9", _PMOD_2, _PULLUP),
        "i2c_sda": Wire("10", _PMOD_2, _PULLUP, pull_low="i2c_sda_low"),
        "uart_rx": onboard(ICEBreakerPlatform, "uart", part="rx"),
        "uart_tx": onboard(ICEBreakerPlatform, "uart", part="tx"),
        "button": onboard(ICEBreakerPlatform, "button"),
        "clock_led": onboard(ICEBreakerPlatform, "led_g"),
        "lock_led": onboard(ICEBreakerPlatform, "led_r"),
    },
    reference=Wire("3", _PMOD_2),
)

_GPIO = ("gpio", 0)
_LOGIC = {"IO_TYPE": "LVCMOS33"}
_INPUT = _LOGIC | {"PULLMODE": "UP"}
# The strongest drive has the least resistance to add to a ladder's.
_LADDER = _LOGIC | {"DRIVE": "16", "SLEWRATE": "FAST"}

ULX3S = Board(
    name="ulx3s",
    title="ULX3S, ECP5-25",
    platform=ULX3S_25F_Platform,
    chip=ECP5_25,
    loader=Loader("ulx3s"),
    images=ECP5_IMAGES,
    wires={
        "dac": Wire("0+ 1+ 2+ 3+ 4+ 5+ 6+ 7+ 8+ 9+", _GPIO, _LADDER),
        "dac_b": Wire("0- 1- 2- 3- 4- 5- 6- 7- 8- 9-", _GPIO, _LADDER),
        "dac_c": Wire("18+ 19+ 20+ 21+ 22+ 23+ 24+ 25+ 26+ 27+", _GPIO, _LADDER),
        "logic_rgb": Wire("14+ 15+ 16+", _GPIO, _LOGIC),
        "csync_n": Wire("17+", _GPIO, _LADDER),
        "blanking": Wire("14-", _GPIO, _LOGIC),
        "burst_gate": Wire("15-", _GPIO, _LOGIC),
        "half_line_rate": Wire("16-", _GPIO, _LOGIC),
        "inset_key": Wire("17-", _GPIO, _LADDER),
        "scart_blanking": Wire("27-", _GPIO, _LADDER),
        "scart_wide": Wire("13-", _GPIO, _LOGIC),
        "line_trigger": Wire("10+", _GPIO, _LOGIC),
        "field_trigger": Wire("10-", _GPIO, _LOGIC),
        "audio_left": Wire("18-", _GPIO, _LOGIC),
        "audio_right": Wire("19-", _GPIO, _LOGIC),
        "pilot": Wire("20-", _GPIO, _LOGIC),
        "sync_n": Wire("21-", _GPIO, _INPUT),
        "i2s_clock": Wire("22-", _GPIO, _INPUT),
        "i2s_select": Wire("23-", _GPIO, _INPUT),
        "i2s_data": Wire("24-", _GPIO, _INPUT),
        "i2c_scl": Wire("25-", _GPIO, _INPUT),
        "i2c_sda": Wire("26-", _GPIO, _INPUT, pull_low="i2c_sda_low"),
        "uart_rx": onboard(ULX3S_25F_Platform, "uart", part="rx"),
        "uart_tx": onboard(ULX3S_25F_Platform, "uart", part="tx"),
        "button": onboard(ULX3S_25F_Platform, "button_fire"),
        "standard_button": onboard(ULX3S_25F_Platform, "button_fire", 1),
        "sound_button": onboard(ULX3S_25F_Platform, "button_up"),
        "clock_led": onboard(ULX3S_25F_Platform, "led", 0),
        "lock_led": onboard(ULX3S_25F_Platform, "led", 1),
    },
    # Left low, this pin makes the ESP32 reload the FPGA.
    held_high=(onboard(ULX3S_25F_Platform, "esp32", part="gpio0"),),
    reference=Wire("12+", _GPIO, _LOGIC),
)


def _ulx3s(size: int, platform: type) -> Board:
    title = f"ULX3S, ECP5-{size}"
    return replace(ULX3S, name=f"ulx3s-{size}", title=title, platform=platform, chip=ecp5(size))


def _singles(
    pins: str, connector: tuple[str, int] | None, attrs: Any, *ports: str
) -> dict[str, Wire]:
    return {
        port: Wire(pin, connector, attrs) for port, pin in zip(ports, pins.split(), strict=True)
    }


_OUTPUTS = ("line_trigger", "field_trigger", "audio_left", "audio_right")
_I2S = ("i2s_clock", "i2s_select", "i2s_data")

ICESUGAR = replace(
    ICEBREAKER,
    name="icesugar",
    title="iCESugar, iCE40 UP5K",
    platform=ICESugarPlatform,
    loader=Loader("icesprog", sram=False),
    images=one_ladder(ICE40_IMAGES),
    wires={
        "dac": Wire("46 44 42 37 45 43 38 36"),
        **_singles("34 31 27 25 23", None, {}, *_OUTPUTS, "dac_top"),
        **_singles("32 28 26 48 19", None, _PULLUP, *_I2S, "sync_n", "i2c_scl"),
        "i2c_sda": Wire("18", attrs=_PULLUP, pull_low="i2c_sda_low"),
        "button": Wire("21", attrs=_PULLUP, invert=True),
        "uart_rx": Wire("4", attrs=_PULLUP),
        "uart_tx": Wire("6"),
        "clock_led": Wire("41", invert=True),
        "lock_led": Wire("40", invert=True),
    },
    reference=Wire("20"),
)

UPDUINO = replace(
    ICESUGAR,
    name="upduino",
    title="UPduino 3, iCE40 UP5K",
    platform=UpduinoV3Platform,
    loader=Loader("ice40_generic", sram=False, cable="ft232"),
    wires={
        "dac": Wire("23 25 26 27 32 31 37 34"),
        **_singles("36 42 38 28 43", None, {}, *_OUTPUTS, "dac_top"),
        **_singles("47 45 48 46 3", None, _PULLUP, *_I2S, "sync_n", "i2c_scl"),
        "i2c_sda": Wire("4", attrs=_PULLUP, pull_low="i2c_sda_low"),
        "button": Wire("44", attrs=_PULLUP, invert=True),
        "uart_rx": Wire("15", attrs=_PULLUP),
        "uart_tx": Wire("14"),
        "clock_led": Wire("39", invert=True),
        "lock_led": Wire("41", invert=True),
    },
    # The flash shares the serial port's pins, and keeps off them only while deselected.
    held_high=(Wire("16"),),
    oscillator=Oscillator(Wire("20"), 12_000_000),
    reference=Wire("6"),
)

_FEATHER = ("io", 0)

ORANGECRAB = Board(
    name="orangecrab",
    title="OrangeCrab r0.2, ECP5-25",
    platform=OrangeCrabR0_2_25FPlatform,
    chip=ecp5(25, "CSFBGA285", speed=8),
    loader=Loader("orangeCrab", sram=False),
    images=one_ladder(ECP5_IMAGES),
    wires={
        "dac": Wire("5 6 9 10 11 12 13 a0 a1 a2", _FEATHER, _LADDER),
        **_singles("a3 a4 cipo copi 1", _FEATHER, _LOGIC, *_OUTPUTS, "uart_tx"),
        **_singles("0 scl", _FEATHER, _INPUT, "uart_rx", "i2c_scl"),
        "i2c_sda": Wire("sda", _FEATHER, _INPUT, pull_low="i2c_sda_low"),
        "button": onboard(OrangeCrabR0_2_25FPlatform, "button"),
        "clock_led": onboard(OrangeCrabR0_2_25FPlatform, "rgb_led", part="g"),
        "lock_led": onboard(OrangeCrabR0_2_25FPlatform, "rgb_led", part="r"),
    },
    reference=Wire("sck", _FEATHER, _LOGIC),
)

_ULX3S_SIZES = {12: ULX3S_12F_Platform, 45: ULX3S_45F_Platform, 85: ULX3S_85F_Platform}
_OTHERS = (ICESUGAR, UPDUINO, ORANGECRAB, *(_ulx3s(*each) for each in _ULX3S_SIZES.items()))
BOARDS = {board.name: board for board in (ICEBREAKER, ULX3S, *_OTHERS)}


def find_board(name: str) -> Board:
    """A listed board, or the `BOARD` that the Python file `name` defines."""
    if name.endswith(".py"):
        return _load(name)
    if name not in BOARDS:
        raise SettingError(
            f"there is no board {name!r}; use one of {', '.join(BOARDS)}, or a .py file of your own"
        )
    return BOARDS[name]


def _load(path: str) -> Board:
    try:
        board = runpy.run_path(path).get("BOARD")
    except (OSError, SettingError):
        raise
    except Exception as error:
        raise SettingError(f"{path} fails with {type(error).__name__}: {error}; mend it") from None
    if not isinstance(board, Board):
        raise SettingError(f"{path} describes no board; set BOARD to a Board in it")
    return board
