"""The iCEBreaker, from the KiCad files of v1.0e in github.com/icebreaker-fpga/icebreaker.

Those of v1.0b and the schematic of v1.1a have the same parts on the PMODs.
"""

from collections.abc import Iterator

from amaranth_boards.icebreaker import ICEBreakerPlatform

from ..board import Board, Loader, Wire, onboard
from ..headers import HeaderPin
from ..images import ICE40_IMAGES
from ..toolchain import UP5K
from .pins import ICE40_INPUT

_SOURCE = "icebreaker-fpga/icebreaker, hardware/v1.0e/icebreaker.kicad_pcb"

#: By PMOD and its contacts: the FPGA's pins, and the pack of four 33 ohm resistors in series with
#: them.
_PACKS = (
    ("1A", (1, 2, 7, 8), "4 2 3 48", "R20"),
    ("1A", (3, 4, 9, 10), "47 45 46 44", "R23"),
    ("1B", (1, 2, 7, 8), "43 38 42 36", "R21"),
    ("1B", (3, 4, 9, 10), "34 31 32 28", "R24"),
    ("2", (1, 2, 7, 8), "27 25 26 23", "R4"),
    ("2", (3, 4, 9, 10), "21 19 20 18", "R22"),
)

_LED = "An LED and 330 ohm lead to ground on the break-off section; snap that off."
_BUTTON = "A button to 3.3 V and 10 kohm to ground are on the break-off section; snap that off."

#: The break-off section, by the FPGA's pins. It joins PMOD 2 on the connector's side of the
#: resistor packs.
_BREAK_OFF = {
    "27": (_LED, "R17", "D6"),
    "25": (_LED, "R17", "D10"),
    "21": (_LED, "R17", "D9"),
    "26": (_LED, "R18", "D8"),
    "23": (_LED, "R17", "D7"),
    "19": (_BUTTON, "R16", "SW3"),
    "20": (_BUTTON, "R16", "SW2"),
    "18": (_BUTTON, "R16", "SW4"),
}


def _header_pins() -> Iterator[tuple[str, HeaderPin]]:
    """The maker gives the packs no tolerance; 5 % is that of common ones."""
    for pmod, contacts, pins, pack in _PACKS:
        for contact, pin in zip(contacts, pins.split(), strict=True):
            load, *parts = _BREAK_OFF.get(pin, ("",))
            source = f"{_SOURCE}: {', '.join((pack, *parts))}"
            yield pin, HeaderPin(f"PMOD {pmod}: {contact}", source, series_ohms=33, load=load)


_PMOD_1A, _PMOD_1B, _PMOD_2 = (("pmod", n) for n in range(3))

#: The iCEBreaker (iCE40 UP5K), with two 8-bit ladders on its PMODs.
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
        "sync_n": Wire("4", _PMOD_1B, ICE40_INPUT),
        "i2s_clock": Wire("7", _PMOD_1B, ICE40_INPUT),
        "i2s_select": Wire("8", _PMOD_1B, ICE40_INPUT),
        "i2s_data": Wire("9", _PMOD_1B, ICE40_INPUT),
        "i2c_scl": Wire("9", _PMOD_2, ICE40_INPUT),
        "i2c_sda": Wire("10", _PMOD_2, ICE40_INPUT, pull_low="i2c_sda_low"),
        "uart_rx": onboard(ICEBreakerPlatform, "uart", part="rx"),
        "uart_tx": onboard(ICEBreakerPlatform, "uart", part="tx"),
        "button": onboard(ICEBreakerPlatform, "button"),
        "clock_led": onboard(ICEBreakerPlatform, "led_g"),
        "lock_led": onboard(ICEBreakerPlatform, "led_r"),
    },
    reference=Wire("3", _PMOD_2),
    # Shared with `dac_top`. The only unused pin, PMOD 2: 4, has a button that would short the
    # clock.
    dac_clock=Wire("10", _PMOD_1B),
    headers=dict(_header_pins()),
)
