"""The iCESugar, from the schematic of v1.5 in github.com/wuxx/icesugar. That of v1.4 agrees."""

from collections.abc import Iterator

from amaranth_boards.icesugar import ICESugarPlatform

from ..board import Board, Loader, Wire
from ..headers import HeaderPin
from ..images import ICE40_IMAGES, one_ladder
from ..toolchain import UP5K
from .pins import AUDIO, I2S, ICE40_INPUT, TRIGGERS, one_pin_wires

_SOURCE = "wuxx/icesugar, schematic/iCESugar-v1.5.pdf"

#: By PMOD and its contacts, numbered as in the Pmod specification: the FPGA's pins, and the pack of
#: four resistors in series with them.
_PACKS = (
    (1, (1, 2, 7, 8), "10 6 9 4", "RP1"),
    (1, (3, 4, 9, 10), "3 48 2 47", "RP3"),
    (2, (1, 2, 7, 8), "46 44 45 43", "RP4"),
    (2, (3, 4, 9, 10), "42 37 38 36", "RP2"),
    (3, (1, 2, 7, 8), "34 31 32 28", "RP5"),
    (3, (3, 4, 9, 10), "27 25 26 23", "RP6"),
)
#: A guess, as the maker gives the packs no value and publishes no parts list. RP1 is also in the
#: lines to the micro-USB socket, for which the schematic has a disabled pair of 22 ohm resistors.
_PACK_OHMS = 22

_USB = ("The micro-USB socket shares this pin; leave that socket empty.", "J8")
_UART = ("The USB serial port shares this pin; pull the jumpers off J5 for any other use.", "J5")
_SHARED = {"10": _USB, "9": _USB, "4": _UART, "6": _UART}
_SWITCH = "A jumper adds 4.7 kohm to 3.3 V and a DIP switch to ground; leave the switch off."


def _header_pins() -> Iterator[tuple[str, HeaderPin]]:
    for pmod, contacts, pins, pack in _PACKS:
        for contact, pin in zip(contacts, pins.split(), strict=True):
            load, *parts = _SHARED.get(pin, ("",))
            label, source = f"PMOD {pmod}: {contact}", f"{_SOURCE}: {', '.join((pack, *parts))}"
            yield pin, HeaderPin(label, source, _PACK_OHMS, series_assumed=True, load=load)
    for n, pin in enumerate(("18", "19", "20", "21")):
        yield pin, HeaderPin(f"PMOD 4: {10 - n}", f"{_SOURCE}: S1, R{27 + n}", load=_SWITCH)


ICESUGAR = Board(
    name="icesugar",
    title="iCESugar, iCE40 UP5K",
    platform=ICESugarPlatform,
    chip=UP5K,
    loader=Loader("icesprog", sram=False),
    images=one_ladder(ICE40_IMAGES),
    wires={
        "dac": Wire("46 44 42 37 45 43 38 36"),
        **one_pin_wires("34 31 27 25 23", None, {}, *TRIGGERS, *AUDIO, "dac_top"),
        **one_pin_wires("32 28 26 48 19", None, ICE40_INPUT, *I2S, "sync_n", "i2c_scl"),
        "i2c_sda": Wire("18", attrs=ICE40_INPUT, pull_low="i2c_sda_low"),
        "button": Wire("21", attrs=ICE40_INPUT, invert=True),
        "uart_rx": Wire("4", attrs=ICE40_INPUT),
        "uart_tx": Wire("6"),
        "clock_led": Wire("41", invert=True),
        "lock_led": Wire("40", invert=True),
    },
    reference=Wire("20"),
    headers=dict(_header_pins()),
    dac_clock=Wire("47"),
)
