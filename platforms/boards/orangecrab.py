"""The OrangeCrab r0.2, from the KiCad files in github.com/orangecrab-fpga/orangecrab-hardware.

r0.2.1 has the same pins, with a single 51 ohm resistor of 1 % on each of A0 to A5.
"""

from collections.abc import Iterator

from amaranth_boards.orangecrab_r0_2 import OrangeCrabR0_2_25FPlatform

from ..board import Board, Loader, Wire, onboard
from ..headers import HeaderPin
from ..images import ECP5_IMAGES, one_ladder
from ..toolchain import ecp5
from .pins import AUDIO, ECP5_CLOCK, ECP5_INPUT, ECP5_LADDER, ECP5_LOGIC, TRIGGERS, one_pin_wires

_SOURCE = "orangecrab-fpga/orangecrab-hardware, hardware/orangecrab_r0.2/OrangeCrab.kicad_pcb"

#: The pins with no series resistor: what is printed beside them, and their names on the FPGA.
_BARE = {
    "J1": ("SDA SCL 5 6 9 10 11 12 13", "C10 C9 B10 B9 C8 B8 A8 H2 J2"),
    "J2": ("SCK MOSI MISO 0 1", "R17 N16 N15 N17 M18"),
}
#: A0 to A5: the FPGA's pin, its resistor, and that part's ohms and tolerance. The schematic says
#: 50 ohm for all, but Production/OrangeCrab-r0.2-bom.csv orders RN10 as RAVF104DJT51R0.
_ANALOGUE = (
    *((pin, "RN10", 51, 0.05) for pin in ("L4", "N3", "N4", "H4")),
    ("G4", "R6", 50, 0.01),
    ("T17", "R3", 50, 0.01),
)
# The multiplexer's select lines are unused and so pulled down, which selects its grounded input.
_MULTIPLEXER = "An unselected input of the ADC's multiplexer shares this pin; it needs no action."


def _header_pins() -> Iterator[tuple[str, HeaderPin]]:
    for header, (labels, pins) in _BARE.items():
        for label, pin in zip(labels.split(), pins.split(), strict=True):
            yield pin, HeaderPin(f"pin {label}", f"{_SOURCE}: {header}")
    for n, (pin, part, ohms, tolerance) in enumerate(_ANALOGUE):
        source = f"{_SOURCE}: J2, {part}, U9"
        yield pin, HeaderPin(f"pin A{n}", source, ohms, tolerance, load=_MULTIPLEXER)


_FEATHER = ("io", 0)

ORANGECRAB = Board(
    name="orangecrab",
    title="OrangeCrab r0.2, ECP5-25",
    platform=OrangeCrabR0_2_25FPlatform,
    chip=ecp5(25, "CSFBGA285", speed=8),
    loader=Loader("orangeCrab", sram=False),
    images=one_ladder(ECP5_IMAGES),
    wires={
        "dac": Wire("5 6 9 10 11 12 13 a0 a1 a2", _FEATHER, ECP5_LADDER),
        **one_pin_wires("a3 a4 cipo copi 1", _FEATHER, ECP5_LOGIC, *TRIGGERS, *AUDIO, "uart_tx"),
        **one_pin_wires("0 scl", _FEATHER, ECP5_INPUT, "uart_rx", "i2c_scl"),
        "i2c_sda": Wire("sda", _FEATHER, ECP5_INPUT, pull_low="i2c_sda_low"),
        "button": onboard(OrangeCrabR0_2_25FPlatform, "button"),
        "clock_led": onboard(OrangeCrabR0_2_25FPlatform, "rgb_led", part="g"),
        "lock_led": onboard(OrangeCrabR0_2_25FPlatform, "rgb_led", part="r"),
    },
    reference=Wire("sck", _FEATHER, ECP5_LOGIC),
    # Joined to PROGRAMN, which has no pull-up resistor on r0.2.
    pulled_high=(Wire("V17", attrs=ECP5_LOGIC),),
    headers=dict(_header_pins()),
    dac_clock=Wire("T17", attrs=ECP5_CLOCK),  # A5
)
