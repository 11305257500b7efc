"""Resistor ladders. Each leg's resistor is reduced by the pin's output resistance and the board's
series resistor."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from eseries import E96, E192, ESeries, erange, find_nearest

from ...gateware.formats import FULL_SCALE_VOLTS
from ...gateware.registers import SettingError
from ..headers import HeaderPin
from .circuit import CABLE, GROUND, SUPPLY, Circuit, Driver
from .values import resistors

_NODE_FARADS = 0.5e-12  # assumed of small surface-mounted parts
_RUNGS = (560, 760)  # R in ohms: well above a pin's, yet low enough for practical inductors
#: The error that rounding one leg to standard values may cause: in codes, and as a fraction of full
#: scale.
_LEG_ERROR, _GAIN_ERROR = 0.08, 0.001


@dataclass(frozen=True)
class Pins:
    """What feeds a ladder: the `headers` of its bits, lowest first, and one for a copy of the top
    bit."""

    driver: Driver
    headers: tuple[HeaderPin, ...]
    copy: HeaderPin


def passive(name: str, pins: Pins) -> Circuit:
    """A ladder that drives 75 ohms directly.

    The top two bits have binary-weighted resistors, which draw less current than R-2R legs would.
    The top bit is split over two pins if it would exceed one pin's rated current.
    """
    *lower, second, top = pins.headers
    circuit = Circuit(name, len(pins.headers), pins.driver, tolerance=0.01)
    rung = find_nearest(E96, 4 * CABLE * (SUPPLY / FULL_SCALE_VOLTS - 1))
    _add_rungs(circuit, lower, rung, E96)
    _add_leg(circuit, len(lower), second, rung, E96)
    doubled = (SUPPLY - FULL_SCALE_VOLTS / 2) / (rung / 2) > pins.driver.current
    _add_leg(circuit, len(lower) + 1, top, rung if doubled else rung / 2, E96)
    if doubled:
        _add_leg(circuit, len(lower) + 1, pins.copy, rung, E96, copy=True)
    return circuit


def precise(name: str, pins: Pins) -> Circuit:
    """Plain R-2R of 0.1 % resistors, whose source resistance is `precise_rung`."""
    circuit = Circuit(name, len(pins.headers), pins.driver, tolerance=0.001)
    _add_rungs(circuit, pins.headers, precise_rung(pins), E192)
    return circuit


@cache
def precise_rung(pins: Pins) -> float:
    """The R for which the top bit's pin and one standard resistor come closest to 2R."""
    before = pins.driver.resistance + pins.headers[-1].series_ohms

    def error(rung: float) -> float:
        return abs(find_nearest(E192, 2 * rung - before) + before - 2 * rung)

    return min(erange(E192, *_RUNGS), key=error)


def _add_rungs(
    circuit: Circuit, headers: Sequence[HeaderPin], rung: float, series: ESeries
) -> None:
    """R-2R for the lowest bits."""
    circuit.shunt("R", rung, rung)
    for bit, header in enumerate(headers):
        if bit:
            circuit.series("R", rung)
        _add_leg(circuit, bit, header, 2 * rung, series)
        circuit.stray(f"Cnode{bit}", circuit.end, GROUND, _NODE_FARADS)


def _add_leg(
    circuit: Circuit, bit: int, header: HeaderPin, ohms: float, series: ESeries, copy: bool = False
) -> None:
    """A leg of `ohms` in all, from the FPGA's driver to the ladder."""
    wanted = ohms - circuit.driver.resistance - header.series_ohms
    if wanted < 10:
        raise SettingError(
            f"{header.label} has {header.series_ohms:g} ohm in series, too much for bit {bit} of "
            f"the {circuit.name} circuit, whose whole leg is {ohms:g} ohm; use another pin"
        )
    codes = min(_LEG_ERROR, _GAIN_ERROR * 2**circuit.bits)
    circuit.leg(bit, header, resistors(wanted, series, ohms * codes / 2**bit), copy)
