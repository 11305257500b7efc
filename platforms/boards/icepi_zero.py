"""The iCEpi Zero, from the production netlist of v1.4 in github.com/cheyao/icepi-zero.

amaranth-boards gives v1.3 the same pins. Early prototypes have the oscillator on M2, not M1.
The header's 28 signals are too few for everything at once, so there are two ways to wire it.
"""

from dataclasses import replace

from amaranth_boards.icepi_zero import IcepiZero1_3Platform

from ..board import Board, Loader, Wire, onboard
from ..headers import HeaderPin
from ..images import ECP5_IMAGES, one_ladder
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

_SOURCE = "cheyao/icepi-zero, hardware/v1.4/production/netlist.ipc: J1"

#: The FPGA's pins by their pin numbers, 1 to 40, on the Raspberry Pi header. All are bare tracks.
_HEADER = {
    **{3: "T2", 5: "R2", 7: "R1", 8: "P1", 10: "N1", 11: "R3", 12: "N4", 13: "P3", 15: "P2"},
    **{16: "M2", 18: "L1", 19: "L2", 21: "J1", 22: "J2", 23: "G2", 24: "H2", 26: "G1"},
    **{27: "G3", 28: "K3", 29: "E1", 31: "F3", 32: "J3", 33: "E3", 35: "E4", 36: "H3"},
    **{37: "D4", 38: "F1", 40: "F2"},
}


def _at(*places: int) -> str:
    return " ".join(_HEADER[place] for place in places)


_ON_BOTH = {
    **one_pin_wires(_at(3, 5), None, ECP5_LOGIC, *AUDIO),
    "uart_rx": onboard(IcepiZero1_3Platform, "uart", part="rx"),
    "uart_tx": onboard(IcepiZero1_3Platform, "uart", part="tx"),
    "button": onboard(IcepiZero1_3Platform, "button", 0),
    "standard_button": onboard(IcepiZero1_3Platform, "button", 1),
    "clock_led": onboard(IcepiZero1_3Platform, "led", 0),
    "lock_led": onboard(IcepiZero1_3Platform, "led", 1),
}

ICEPI_ZERO = Board(
    name="icepi-zero",
    title="iCEpi Zero, ECP5-25",
    platform=IcepiZero1_3Platform,
    chip=ecp5(25, "CABGA256"),
    loader=Loader("icepi-zero"),
    images=one_ladder(ECP5_IMAGES),
    wires={
        "dac": Wire(_at(28, 29, 31, 32, 33, 35, 36, 37, 38, 40), attrs=ECP5_LADDER),
        **one_pin_wires(_at(21, 22, 7), None, ECP5_LOGIC, *TRIGGERS, "pilot"),
        **one_pin_wires(_at(8, 10, 11, 12, 13), None, ECP5_INPUT, "sync_n", *I2S, "i2c_scl"),
        "i2c_sda": Wire(_at(15), attrs=ECP5_INPUT, pull_low="i2c_sda_low"),
        **_ON_BOTH,
    },
    # R51 joins it to PROGRAMN.
    pulled_high=(Wire("N12", attrs=ECP5_LOGIC),),
    reference=Wire(_at(18), attrs=ECP5_LOGIC),
    headers={pin: HeaderPin(f"header pin {place}", _SOURCE) for place, pin in _HEADER.items()},
    dac_clock=Wire(_at(26), attrs=ECP5_CLOCK),
)

ICEPI_ZERO_RGB = replace(
    ICEPI_ZERO,
    name="icepi-zero-rgb",
    title="iCEpi Zero, ECP5-25, wired for RGB",
    images=ECP5_IMAGES,
    wires={
        "dac": Wire(_at(31, 32, 33, 35, 36, 37, 38, 40), attrs=ECP5_LADDER),
        "dac_b": Wire(_at(19, 21, 22, 23, 24, 26, 27, 28), attrs=ECP5_LADDER),
        "dac_c": Wire(_at(8, 10, 11, 12, 13, 15, 16, 18), attrs=ECP5_LADDER),
        **one_pin_wires(_at(29, 7), None, ECP5_LADDER, "csync_n", "scart_blanking"),
        **_ON_BOTH,
    },
    reference=None,
    dac_clock=None,
)
