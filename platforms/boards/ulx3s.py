"""The ULX3S, from the KiCad files in github.com/emard/ulx3s, at its tags v3.0.8 and v3.1.7."""

from collections.abc import Iterator
from dataclasses import replace

from amaranth_boards.ulx3s import (
    ULX3S_12F_Platform,
    ULX3S_25F_Platform,
    ULX3S_45F_Platform,
    ULX3S_85F_Platform,
)

from ..board import Board, Loader, Wire, onboard
from ..headers import HeaderPin
from ..images import ECP5_IMAGES, JACK_IMAGES
from ..toolchain import ECP5_25, ecp5
from .pins import (
    AUDIO,
    ECP5_CLOCK,
    ECP5_INPUT,
    ECP5_LADDER,
    ECP5_LOGIC,
    I2S,
    TRIGGERS,
    one_pin_wires,
)

_SOURCE = "emard/ulx3s, ulx3s.kicad_pcb"

#: The FPGA's pins on J1 (0 to 13) and J2 (14 to 27). None has a series resistor.
_HEADERS = {
    "GP": "B11 A10 A9 B9 A7 C8 C6 A6 A4 A2 C4 F4 G3 H4 "
    "U18 N17 N16 L16 H18 F17 D18 C18 B15 B17 C16 D14 B13 D13",
    "GN": "C11 A11 B10 C10 A8 B8 C7 B6 A5 B1 B4 E3 F3 G5 "
    "U17 P16 M17 L17 H17 G18 E17 D17 C15 C17 D16 E14 C13 E13",
}

_ESP32 = "The ESP32, if fitted, shares this pin; its program must leave the pin an input."
_ESP32_INPUT = "An input of the ESP32, if fitted, shares this pin; it needs no action."
_ADC = "An input of the board's ADC shares this pin; it needs no action."
#: By the number after GP or GN. From v3.1.3 on, the ESP32 no longer has 11.
_SHARED = {
    **dict.fromkeys((11, 12), (_ESP32, "U9")),
    13: (_ESP32_INPUT, "U9"),
    **dict.fromkeys(range(14, 18), (_ADC, "U8")),
}

#: Each contact of the jack has four resistors on it and nothing else. Least significant first:
#: the FPGA's pins, and the number of the first resistor.
_JACK = {"tip": ("E4 D3 C3 B3", 14), "ring 1": ("A3 B5 D5 C5", 18), "ring 2": ("H5 F2 F5 E5", 57)}
#: 1 % parts, by doc/ulx3s_bom.csv. With 10 ohm for each pin they make a source of 75 ohm.
_JACK_OHMS = (1100, 549, 270, 130)


def _header_pins() -> Iterator[tuple[str, HeaderPin]]:
    for row, pins in _HEADERS.items():
        for n, pin in enumerate(pins.split()):
            load, *parts = _SHARED.get(n, ("",))
            source = f"{_SOURCE}: {', '.join(('J1' if n < 14 else 'J2', *parts))}"
            yield pin, HeaderPin(f"{row}{n}", source, load=load)


def _jack_pins() -> Iterator[tuple[str, HeaderPin]]:
    for contact, (pins, first) in _JACK.items():
        for bit, (pin, ohms) in enumerate(zip(pins.split(), _JACK_OHMS, strict=True)):
            source = f"{_SOURCE}: AUDIO1, R{first + bit}"
            yield pin, HeaderPin(f"jack: {contact}", source, ohms, series_tolerance=0.01)


_GPIO = ("gpio", 0)

#: The ULX3S with an ECP5-25, with three 10-bit ladders on its headers.
ULX3S = Board(
    name="ulx3s",
    title="ULX3S, ECP5-25",
    platform=ULX3S_25F_Platform,
    chip=ECP5_25,
    loader=Loader("ulx3s"),
    images=ECP5_IMAGES,
    wires={
        "dac": Wire("0+ 1+ 2+ 3+ 4+ 5+ 6+ 7+ 8+ 9+", _GPIO, ECP5_LADDER),
        "dac_b": Wire("0- 1- 2- 3- 4- 5- 6- 7- 8- 9-", _GPIO, ECP5_LADDER),
        "dac_c": Wire("18+ 19+ 20+ 21+ 22+ 23+ 24+ 25+ 26+ 27+", _GPIO, ECP5_LADDER),
        "logic_rgb": Wire("14+ 15+ 16+", _GPIO, ECP5_LOGIC),
        "csync_n": Wire("17+", _GPIO, ECP5_LADDER),
        "blanking": Wire("14-", _GPIO, ECP5_LOGIC),
        "burst_gate": Wire("15-", _GPIO, ECP5_LOGIC),
        "half_line_rate": Wire("16-", _GPIO, ECP5_LOGIC),
        "inset_key": Wire("17-", _GPIO, ECP5_LADDER),
        "scart_blanking": Wire("27-", _GPIO, ECP5_LADDER),
        "scart_wide": Wire("13-", _GPIO, ECP5_LOGIC),
        "line_trigger": Wire("10+", _GPIO, ECP5_LOGIC),
        "field_trigger": Wire("10-", _GPIO, ECP5_LOGIC),
        "audio_left": Wire("18-", _GPIO, ECP5_LOGIC),
        "audio_right": Wire("19-", _GPIO, ECP5_LOGIC),
        "pilot": Wire("20-", _GPIO, ECP5_LOGIC),
        "sync_n": Wire("21-", _GPIO, ECP5_INPUT),
        "i2s_clock": Wire("22-", _GPIO, ECP5_INPUT),
        "i2s_select": Wire("23-", _GPIO, ECP5_INPUT),
        "i2s_data": Wire("24-", _GPIO, ECP5_INPUT),
        "i2c_scl": Wire("25-", _GPIO, ECP5_INPUT),
        "i2c_sda": Wire("26-", _GPIO, ECP5_INPUT, pull_low="i2c_sda_low"),
        "uart_rx": onboard(ULX3S_25F_Platform, "uart", part="rx"),
        "uart_tx": onboard(ULX3S_25F_Platform, "uart", part="tx"),
        "button": onboard(ULX3S_25F_Platform, "button_fire"),
        "standard_button": onboard(ULX3S_25F_Platform, "button_fire", 1),
        "sound_button": onboard(ULX3S_25F_Platform, "button_up"),
        "clock_led": onboard(ULX3S_25F_Platform, "led", 0),
        "lock_led": onboard(ULX3S_25F_Platform, "led", 1),
    },
    # The ESP32's GPIO0 must stay high. It is on L2 up to v3.1.5, where F1 is its enable or GPIO22,
    # and on F1 from v3.1.6, where L2 is its GPIO22. Weak pull-ups suit every revision, and cannot
    # contend with the ESP32's outputs.
    pulled_high=(Wire("L2 F1", attrs=ECP5_LOGIC),),
    reference=Wire("12+", _GPIO, ECP5_LOGIC),
    # Of J1's unused pins, the only one that the ESP32 cannot drive.
    dac_clock=Wire("13+", _GPIO, ECP5_CLOCK),
    headers=dict(_header_pins()) | dict(_jack_pins()),
)

_SHARED_PORTS = (
    *(*TRIGGERS, *I2S, "pilot", "sync_n", "i2c_scl", "i2c_sda", "uart_rx", "uart_tx"),
    *("button", "standard_button", "sound_button", "clock_led", "lock_led"),
)

ULX3S_JACK = replace(
    ULX3S,
    name="ulx3s-jack",
    title="ULX3S, ECP5-25, through its own jack",
    images=JACK_IMAGES,
    wires={
        "dac": Wire(_JACK["ring 2"][0], attrs=ECP5_LADDER),
        # Each channel drives only its 1.1 kohm resistor, and the other three pins float. A line
        # input then gets the whole swing, the cable's capacitance filters the sigma-delta stream,
        # and headphones get little current.
        **one_pin_wires("E4 A3", None, ECP5_LOGIC, *AUDIO),
        **{port: ULX3S.wires[port] for port in _SHARED_PORTS},
    },
    built_in_dac=True,
    dac_clock=None,
)

_SIZES = {12: ULX3S_12F_Platform, 45: ULX3S_45F_Platform, 85: ULX3S_85F_Platform}


def other_sizes(board: Board) -> list[Board]:
    """`board` with each of the other ECP5s that the ULX3S is sold with."""
    return [
        replace(
            board,
            name=board.name.replace("ulx3s", f"ulx3s-{size}"),
            title=board.title.replace("ECP5-25", f"ECP5-{size}"),
            platform=platform,
            chip=ecp5(size),
        )
        for size, platform in _SIZES.items()
    ]
