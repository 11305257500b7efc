"""Computes the three circuits for a board, from standard series of values."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from math import pi, sqrt

import numpy as np
from eseries import E12, E24, E96, E192, ESeries, erange, find_nearest, find_nearest_few
from scipy import optimize

from ...gateware.formats import volts_per_code
from ...gateware.output.equaliser import DROOP_TAP, equaliser_gain
from ...gateware.registers import SettingError
from ..board import Board
from .circuit import CABLE, GROUND, SUPPLY, Amplifier, Circuit, Driver
from .network import response

CIRCUITS = ("passive", "precision", "rf")

#: Both families promise 0.4 V of drop at the rated current, which bounds the resistance at 50 and
#: 25 ohms. A typical pin is assumed to have three fifths of that.
DRIVERS = {"ice40": Driver(30, 8e-3), "ecp5": Driver(15, 16e-3)}

_FULL_SCALE = 256 * volts_per_code(8)

# Assumed of small surface-mounted parts.
_NODE_FARADS, _COIL_FARADS, _COIL_OHMS = 0.5e-12, 1e-12, 4.0
_COIL_TOLERANCE, _CAPACITOR_TOLERANCE = 0.05, 0.02

_RUNGS = (560, 760)  # ohms: high against a pin, low enough for a filter of real coils
_FEEDBACK = 604
_FLAT_TO, _IMAGES_DOWN = 6.75e6, 60  # the highest sound carrier, and decibels
_BAND_ONE = (42e6, 80e6)
_PAD = 10  # times, in voltage


def design(name: str, board: Board, bits: int | None = None) -> Circuit:
    """The circuit called `name`, for `bits` or else for as many as `board` has."""
    driver, bits = DRIVERS[board.chip.family.name], bits or board.dac_bits
    if name == "precision":
        return _precision(bits, driver, _fit_filter(bits, driver, board.sample_rate))
    if name not in CIRCUITS:
        raise SettingError(f"there is no circuit {name!r}; use one of {', '.join(CIRCUITS)}")
    circuit = _passive(name, bits, driver)
    if name == "rf":
        _add_band_one(circuit, fast=any(image.fast_dac for image in board.images))
    circuit.terminate()
    return circuit


def _neighbours(series: ESeries, value: float) -> tuple[float, float]:
    """The standard values just below and just above."""
    near = find_nearest_few(series, value, 3)
    return max(each for each in near if each <= value), min(each for each in near if each > value)


def _ohms(wanted: float, series: ESeries, within: float) -> tuple[float, ...]:
    """One resistor if one is close enough, else two in series."""
    nearest = find_nearest(series, wanted)
    if abs(nearest / wanted - 1) <= within:
        return (nearest,)
    first = _neighbours(series, wanted - 1)[0]
    return first, find_nearest(E24, wanted - first)


def _add_rungs(circuit: Circuit, bits: int, rung: float, ohms: Callable[[float], tuple]) -> None:
    """R-2R for the lowest `bits`. Each leg is short of 2R by its pin's resistance."""
    circuit.shunt("R", rung, rung)
    for bit in range(bits):
        if bit:
            circuit.series("R", rung)
        circuit.leg(bit, ohms(2 * rung - circuit.driver.resistance))
        circuit.stray(f"Cnode{bit}", circuit.end, GROUND, _NODE_FARADS)


def _passive(name: str, bits: int, driver: Driver) -> Circuit:
    """The top two bits have weighted resistors, which draw less than R-2R legs would, and the top
    bit has a second pin if one cannot feed it."""
    circuit = Circuit(name, bits, driver, tolerance=0.01)
    rung = find_nearest(E96, 4 * CABLE * (SUPPLY / _FULL_SCALE - 1))

    def ohms(wanted: float) -> tuple[float, ...]:
        return _ohms(wanted, E96, 0.006 if wanted > rung else 0.002)  # the low bits matter less

    _add_rungs(circuit, bits - 2, rung, ohms)
    circuit.leg(bits - 2, ohms(rung - driver.resistance))
    pins = 1 + ((SUPPLY - _FULL_SCALE / 2) / (rung / 2) > driver.current)
    for pin in range(pins):
        circuit.leg(bits - 1, ohms(pins * rung / 2 - driver.resistance), copy=pin > 0)
    return circuit


def _precision(bits: int, driver: Driver, reactances: Sequence[float]) -> Circuit:
    """R-2R, a fifth-order low-pass filter of `reactances`, and a gain of 2 into 75 ohms."""
    circuit = Circuit("precision", bits, driver, tolerance=0.001)
    rung = _precise_rung(driver)
    _add_rungs(circuit, bits, rung, lambda wanted: (find_nearest(E192, wanted),))
    for index, value in enumerate(reactances):
        if index % 2 == 0:
            circuit.shunt("C", value, tolerance=_CAPACITOR_TOLERANCE)
            continue
        start = circuit.end
        coil = circuit.series("L", value, tolerance=_COIL_TOLERANCE)
        circuit.stray_in_series(f"R{coil}", _COIL_OHMS)
        circuit.stray(f"C{coil}", start, circuit.end, _COIL_FARADS)
    load = (rung + 2 * _COIL_OHMS) / (SUPPLY / _FULL_SCALE - 1)
    circuit.shunt("R", *_ohms(load, E192, 0.001))

    circuit.amplifier = amplifier = Amplifier(circuit.end, "minus", "buffered")
    for node in amplifier.plus, amplifier.minus:
        circuit.stray(f"Cinput_{node}", node, GROUND, amplifier.capacitance)
    for node in amplifier.output, GROUND:
        circuit.add("R", amplifier.minus, node, (_FEEDBACK,), "feedback", circuit.tolerance)
    circuit.end = amplifier.output
    circuit.series("R", CABLE)
    circuit.terminate()
    return circuit


@cache
def _precise_rung(driver: Driver) -> float:
    """The R for which one standard resistor and a pin come closest to 2R."""

    def error(rung: float) -> float:
        return abs(find_nearest(E192, 2 * rung - driver.resistance) + driver.resistance - 2 * rung)

    return min(erange(E192, *_RUNGS), key=error)


@cache
def _fit_filter(bits: int, driver: Driver, sample_rate: int) -> tuple[float, ...]:
    """C, L, C, L, C for flat gain and delay after the hold and the gateware's correction."""
    band = np.linspace(0.1e6, _FLAT_TO, 8)
    images = sample_rate + np.array([-1, -0.5, 1]) * _FLAT_TO
    hertz = np.r_[band, images]
    before = np.sinc(hertz / sample_rate) * [
        equaliser_gain(DROOP_TAP, f / sample_rate) for f in hertz
    ]

    def errors(values: Sequence[float]) -> np.ndarray:
        """In per cent, in twos of nanoseconds, and in decibels too few."""
        gain = response(_precision(bits, driver, values), hertz).sum(axis=0) * before
        passed, stopped = np.split(gain / abs(gain[0]), [len(band)])
        delay = -np.diff(np.unwrap(np.angle(passed))) / np.diff(2 * pi * band)
        excess = np.maximum(20 * np.log10(abs(stopped)) + _IMAGES_DOWN, 0)
        return np.r_[300 * (abs(passed) - 1), (delay - delay[0]) / 2e-9, excess]

    ohms, corner = _precise_rung(driver), 2 * pi * sample_rate / 3
    butterworth = 2 * np.sin(np.arange(1, 10, 2) * pi / 10) / corner
    start = butterworth * float(ohms) ** np.array([-1, 1, -1, 1, -1])
    fit = optimize.least_squares(
        lambda x: errors(start * x), np.ones(5), bounds=(0.4, 2), ftol=1e-3
    )
    neighbours = [
        _neighbours(series, value)
        for series, value in zip((E24, E12, E24, E12, E24), start * fit.x, strict=True)
    ]
    return min(product(*neighbours), key=lambda values: np.sum(errors(values) ** 2))


def _add_band_one(circuit: Circuit, fast: bool) -> None:
    """A 20 dB pad and a third-order Butterworth band-pass filter. The fast DAC's carrier is no
    mere image, and needs a second pad."""

    def pad() -> None:
        shunt = find_nearest(E96, CABLE * (_PAD + 1) / (_PAD - 1))
        circuit.shunt("R", shunt)
        circuit.series("R", find_nearest(E96, CABLE * (_PAD - 1 / _PAD) / 2))
        circuit.shunt("R", shunt)

    low, high = (2 * pi * each for each in _BAND_ONE)
    centre, width = sqrt(low * high), high - low
    pad()
    for join, henries in (
        (circuit.shunt, CABLE * width / centre**2),
        (circuit.series, 2 * CABLE / width),
        (circuit.shunt, CABLE * width / centre**2),
    ):
        henries = find_nearest(E12, henries)
        join("L", henries, tolerance=_COIL_TOLERANCE)
        join("C", find_nearest(E24, 1 / centre**2 / henries), tolerance=_CAPACITOR_TOLERANCE)
    if fast:
        pad()
