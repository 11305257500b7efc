"""The UPduino 3, from the KiCad files of v3.0 in github.com/tinyvision-ai-inc/UPduino-v3.0."""

from collections.abc import Iterator

from amaranth_boards.upduino_v3 import UpduinoV3Platform

from ..board import Board, Loader, Oscillator, Wire
from ..headers import HeaderPin
from ..images import ICE40_IMAGES, one_ladder
from ..toolchain import UP5K
from .pins import AUDIO, I2S, ICE40_INPUT, TRIGGERS, one_pin_wires

_SOURCE = "tinyvision-ai-inc/UPduino-v3.0, Board/v3.0/UPduino_v3.0.kicad_pcb"

#: The FPGA's pins on each header. None has a series resistor.
_HEADERS = {
    "J2": "41 39 40 23 25 26 27 32 35 31 37 34 43 36 42 38 28",
    "J3": "16 15 14 17 20 10 12 21 13 19 18 11 9 6 44 4 3 48 45 47 46 2",
}
#: Those that the board does not print by their numbers.
_PRINTED = {"41": "R", "39": "G", "40": "B", "16": "SS", "15": "SCK", "14": "SO", "17": "SI"}

_LED = "The RGB LED leads to 3.3 V with no resistor; use this pin for nothing else."
_FLASH = "The flash and the USB bridge share this pin; use it for nothing else."
_OSCILLATOR = "The 12 MHz oscillator drives this pin once the jumper OSC is closed; leave it free."
_SHARED = {
    **dict.fromkeys(("39", "40", "41"), (_LED, "D3")),
    **dict.fromkeys(("14", "15", "16", "17"), (_FLASH, "U3", "U5")),
    "20": (_OSCILLATOR, "SJ16", "U8"),
}


def _header_pins() -> Iterator[tuple[str, HeaderPin]]:
    for header, pins in _HEADERS.items():
        for pin in pins.split():
            load, *parts = _SHARED.get(pin, ("",))
            source = f"{_SOURCE}: {', '.join((header, *parts))}"
            yield pin, HeaderPin(f"pin {_PRINTED.get(pin, pin)}", source, load=load)


UPDUINO = Board(
    name="upduino",
    title="UPduino 3, iCE40 UP5K",
    platform=UpduinoV3Platform,
    chip=UP5K,
    loader=Loader("ice40_generic", sram=False, cable="ft232"),
    images=one_ladder(ICE40_IMAGES),
    wires={
        "dac": Wire("23 25 26 27 32 31 37 34"),
        **one_pin_wires("36 42 38 28 43", None, {}, *TRIGGERS, *AUDIO, "dac_top"),
        **one_pin_wires("47 45 48 46 3", None, ICE40_INPUT, *I2S, "sync_n", "i2c_scl"),
        "i2c_sda": Wire("4", attrs=ICE40_INPUT, pull_low="i2c_sda_low"),
        "button": Wire("44", attrs=ICE40_INPUT, invert=True),
        # The flash shares these two. Its select, pin 16, is left to the pull-up R8: the bridge's
        # DTR drives that line too, and goes low when a port is opened.
        "uart_rx": Wire("15", attrs=ICE40_INPUT),
        "uart_tx": Wire("14"),
        "clock_led": Wire("39", invert=True),
        "lock_led": Wire("41", invert=True),
    },
    rgb_driver=True,
    oscillator=Oscillator(Wire("20"), 12_000_000),
    reference=Wire("6"),
    headers=dict(_header_pins()),
    # Shared with `dac_top`, beside the ladder's top bit.
    dac_clock=Wire("43"),
)
