"""The iCESugar-pro v1.3 in its maker's carrier board, which has the headers.

The module is from the schematic in github.com/wuxx/icesugar-pro, and the carrier from
schematic/i5-i9-extboard.pdf in github.com/wuxx/Colorlight-FPGA-Projects.
"""

from collections.abc import Iterator

from amaranth_boards.icesugar_pro import ICESugarProPlatform

from ..board import Board, Loader, Wire, onboard
from ..headers import HeaderPin
from ..images import ECP5_IMAGES
from ..toolchain import ecp5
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

_SOURCE = (
    "wuxx/icesugar-pro, schematic/iCESugar-Pro-v1.3.pdf: U2; "
    "wuxx/Colorlight-FPGA-Projects, schematic/i5-i9-extboard.pdf: J1"
)

#: The FPGA's pins on each header, from its square pad, as doc/iCESugar-pro-pinmap.png shows them.
#: Neither the module nor the carrier has a series resistor.
_HEADERS = {
    "P2": "A8 B8 A7 B7 A6 B6 A5 B5 A4 B4 A3 B3 A2 B1 B2 C1 C2 D1 E1 F2",
    "P3": "G2 K1 L2 M1 M2 N1 N3 P1 P2 R1 R2 T2 R3 T3 R4 T4 R5 R6 T6 P7",
    "P4": "R7 R8 D5 C4 D4 C3 E4 E3 F4 F3 G4 G3 K4 J4 H3 J3 K3 J2",
    "P5": "D6 C5 D7 C6 D8 C7 D9 C8 D10 C9 D11 C10 D12 C11 D13 C12 E12 C13 E14 E13",
    "P6": "F14 F13 G14 G13 H14 H13 J14 J13 K14 K13 L14 L13 M12 M13 N13 P14 N12 P13 P11 P12",
}
_PROGRAMMER = "The carrier's own programmer shares this pin; use another."
_SHARED: dict[str, tuple[str, ...]] = dict.fromkeys(
    _HEADERS["P5"].split()[-6:], (_PROGRAMMER, "U1")
)


def _header_pins() -> Iterator[tuple[str, HeaderPin]]:
    for header, pins in _HEADERS.items():
        for pin in pins.split():
            load, *parts = _SHARED.get(pin, ("",))
            source = ", ".join((_SOURCE, header, *parts))
            yield pin, HeaderPin(f"{header}: {pin}", source, load=load)


def _ladder(header: str) -> Wire:
    """A header's first ten pins, which have ground at both ends."""
    return Wire(" ".join(_HEADERS[header].split()[:10]), attrs=ECP5_LADDER)


ICESUGAR_PRO = Board(
    name="icesugar-pro",
    title="iCESugar-pro, ECP5-25",
    platform=ICESugarProPlatform,
    chip=ecp5(25, "CABGA256"),
    loader=Loader("icesprog", sram=False),
    images=ECP5_IMAGES,
    wires={
        "dac": _ladder("P6"),
        "dac_b": _ladder("P2"),
        "dac_c": _ladder("P3"),
        "logic_rgb": Wire("D5 C4 D4", attrs=ECP5_LOGIC),
        **one_pin_wires("C3 F3 G4", None, ECP5_LADDER, "csync_n", "inset_key", "scart_blanking"),
        **one_pin_wires("E4 E3 F4", None, ECP5_LOGIC, "blanking", "burst_gate", "half_line_rate"),
        **one_pin_wires(
            "G3 K4 J4 H3 J3 K3", None, ECP5_LOGIC, "scart_wide", *TRIGGERS, *AUDIO, "pilot"
        ),
        **one_pin_wires("D6 C5 D7 C6 D8", None, ECP5_INPUT, "sync_n", *I2S, "i2c_scl"),
        "i2c_sda": Wire("D9", attrs=ECP5_INPUT, pull_low="i2c_sda_low"),
        "uart_rx": onboard(ICESugarProPlatform, "uart", part="rx"),
        "uart_tx": onboard(ICESugarProPlatform, "uart", part="tx"),
        # The module's only button reloads the FPGA, so these are for buttons that the user wires to
        # ground.
        "button": Wire("D10", attrs=ECP5_INPUT, invert=True),
        "standard_button": Wire("C9", attrs=ECP5_INPUT, invert=True),
        "sound_button": Wire("D11", attrs=ECP5_INPUT, invert=True),
        # Green and red by the schematic's D3; amaranth-boards has the colours in another order.
        **one_pin_wires("A11 B11", None, ECP5_LOGIC, "clock_led", "lock_led"),
    },
    reference=Wire("C7", attrs=ECP5_LOGIC),
    headers=dict(_header_pins()),
    dac_clock=Wire("L14", attrs=ECP5_CLOCK),
)
