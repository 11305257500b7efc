"""Refuses readings that no working DAC gives, and names the likely fault."""

from itertools import combinations

import numpy as np

from ...gateware.formats import FULL_SCALE_VOLTS, volts_per_code
from ...gateware.registers import SettingError
from .readings import Readings

#: The range of gain that calibration accepts. Below it, the DAC cannot span both sync and 100 %
#: bars.
_MIN_GAIN, _MAX_GAIN = 0.87, 1.35
#: Volts by which a reading may differ from what the others imply.
_MAX_RESIDUAL = 4e-3
#: The meter's uncertainty in volts: a smaller weight cannot be told from none.
_UNCERTAINTY = 1.5e-3
#: The fraction by which a bit may differ from its weight.
_WEIGHT_TOLERANCE = 0.25
_NO_SIGNAL = 0.03  # volts


def check(readings: Readings) -> None:
    """Raise a `SettingError` that names the fault, unless the readings can be calibrated."""
    for find in _connection, _consistency, _wiring, _gain, _gaps:
        if fault := find(readings):
            raise SettingError(fault)


def find_outlier(readings: Readings) -> int | None:
    """The code whose reading alone disagrees with the others, if there is one."""
    if readings.residual() <= _MAX_RESIDUAL:
        return None
    residuals = {code: readings.without(code).residual() for code in readings.volts}
    code = min(residuals, key=lambda suspect: residuals[suspect])
    return code if residuals[code] <= _MAX_RESIDUAL / 2 else None


def mid_scale_warning(volts: float) -> str | None:
    """What may be wrong, from a reading at mid-scale alone."""
    if abs(volts) < _NO_SIGNAL:
        return "that is no signal; check the probes, the ground wire and the connector"
    if volts < 0:
        return "that is negative; put the black probe on ground"
    if volts > 0.9 * FULL_SCALE_VOLTS:
        return "that is about twice too much; put 75 ohm across the output"
    return None


def _connection(readings: Readings) -> str | None:
    volts = np.array(list(readings.volts.values()))
    if np.ptp(volts) < _NO_SIGNAL:
        return (
            "every code reads the same, so the meter does not see the DAC; "
            "check the probes, the ground wire, and that the ladder is on the pins of dac"
        )
    if np.median(volts) < 0:
        return "the readings are negative; put the black probe on ground, and read again"
    return None


def _consistency(readings: Readings) -> str | None:
    if (code := find_outlier(readings)) is not None:
        return (
            f"code {code} reads {1e3 * readings.volts[code]:g} mV, and the others imply about "
            f"{1e3 * readings.without(code).levels()[code]:.0f} mV; read it again"
        )
    if (residual := readings.residual()) > _MAX_RESIDUAL:
        return (
            f"the readings disagree by up to {1e3 * residual:.0f} mV; look for a loose contact or "
            "an amplifier that clips, and keep the meter on one range"
        )
    return None


def _wiring(readings: Readings) -> str | None:
    weights = readings.weights()
    binary = 2.0 ** np.arange(readings.bits)
    # The bits that are large enough for a meter to show.
    seen = np.flatnonzero(volts_per_code(readings.bits) * binary > 2 * _UNCERTAINTY)

    def fits(found: np.ndarray) -> bool:
        nominal = binary * np.median((found / binary)[seen])
        return bool(np.all(abs(found - nominal) <= _WEIGHT_TOLERANCE * nominal + _UNCERTAINTY))

    if fits(weights):
        return None
    if fits(weights[::-1]):
        return "the bits are in reverse order; bit 0 belongs at the end furthest from the socket"
    for a, b in combinations(range(readings.bits), 2):
        exchanged = weights.copy()
        exchanged[[a, b]] = weights[[b, a]]
        if fits(exchanged):
            return f"the wires of bits {a} and {b} are exchanged; put each on the other's pin"
    order = np.argsort(weights)
    dead = seen[abs(weights[seen]) < _UNCERTAINTY]
    others_rise = np.all(np.diff(weights[np.setdiff1d(seen, dead)]) > 0)
    if len(dead) and others_rise:
        return f"bit {dead[-1]} does nothing; look for an open wire or joint, or a short to ground"
    if fits(weights[order]):
        listed = ", ".join(map(str, order))
        return f"the bits are out of order: from the smallest they are {listed}; check the wiring"
    return _worst_pair(weights, seen)


def _worst_pair(weights: np.ndarray, seen: np.ndarray) -> str:
    """A fault in a ladder changes all bits below it alike, so it shows between two neighbours."""
    sizes = np.maximum(weights, _UNCERTAINTY / 2)
    ratios = {bit: sizes[bit] / sizes[bit - 1] for bit in seen.tolist() if bit}
    bit = max(ratios, key=lambda upper: abs(np.log(ratios[upper] / 2)))
    if abs(ratios[bit] - 1) < 0.1:
        second_wire = ", or a missing wire from dac_top" * (bit == len(weights) - 1)
        return (
            f"bits {bit - 1} and {bit} have the same weight; "
            f"look for a bridge between their pins{second_wire}"
        )
    return (
        f"bit {bit} has {ratios[bit]:.2g} times the weight of bit {bit - 1}, and not twice; "
        "check the resistors of both, and the one between them"
    )


def _gain(readings: Readings) -> str | None:
    gain = np.ptp(readings.levels()) / (FULL_SCALE_VOLTS - volts_per_code(readings.bits))
    if _MIN_GAIN <= gain <= _MAX_GAIN:
        return None
    if gain > 1.7:
        remedy = "put 75 ohm across the output, as the set would"
    elif 0.55 < gain < 0.82:
        remedy = "there may be two 75 ohm loads, so unplug the set or remove the terminator"
    else:
        remedy = "check the 75 ohm load, the supply, and the resistors against `monoscope dac`"
    return f"the DAC gives {gain:.2f} times the right level; {remedy}"


def _gaps(readings: Readings) -> str | None:
    calibration = readings.calibration()
    order = np.argsort(calibration.volts)
    gaps = np.diff(np.array(calibration.volts)[order])
    if gaps.max() <= calibration.widest_gap:
        return None
    below, above = order[gaps.argmax() :][:2].tolist()
    return (
        f"no code lies in the {1e3 * gaps.max():.0f} mV between {below} and {above}, and "
        f"calibration bridges {1e3 * calibration.widest_gap:.0f}; check the resistor of bit "
        f"{(below ^ above).bit_length() - 1}, or use closer resistors throughout"
    )
