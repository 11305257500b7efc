"""The calibration file, which is TOML that lists what some codes measured, and typed voltages."""

import re
import unicodedata
from pathlib import Path

from ...gateware.formats import DAC_BITS
from ...gateware.output.calibration import Calibration
from ...gateware.registers import SettingError
from ..dac.faults import check
from ..dac.readings import Readings, codes_to_read
from .text import read_toml

__all__ = ["read_calibration"]

VERSION = 1

_KEYS = ("version", "bits", "millivolts")
_HIGHEST = 6.0  # volts; more than any of the circuits has
_VOLTAGE = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)) ?(m?v)?(?: ?dc)?")
_REMEDY = "run `monoscope calibrate` again"


def read_calibration(path: Path) -> Calibration:
    """The levels of all of a DAC's codes, fitted to the readings in a calibration file.

    Raises `SettingError` if the file is malformed, or its readings show a fault in the circuit.

    Parameters
    ----------
    path: a file that `monoscope calibrate` wrote.
    """
    readings = _readings(Path(path))
    try:
        check(readings)
    except SettingError as error:
        raise SettingError(f"{path}: {error}") from None
    return readings.calibration()


def calibration_file(readings: Readings) -> str:
    lines = [
        "# What these codes of a DAC gave into 75 ohm, for monoscope's --calibration.",
        f"version = {VERSION}",
        f"bits = {readings.bits}",
        "",
        "[millivolts]",
        *(f"{code} = {1e3 * volts:.2f}" for code, volts in sorted(readings.volts.items())),
    ]
    return "\n".join(lines) + "\n"


def typed_volts(text: str) -> float:
    """The volts in text such as 716, 716.2 mV or 0,716 V. With no unit, a number under `_HIGHEST`
    is volts."""
    plain = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").lower().strip()
    found = _VOLTAGE.fullmatch(plain)
    if not found:
        raise SettingError(f"{text.strip()!r} is no voltage; type such as 716.2 mV or 0.716 V")
    number, unit = float(found[1].replace(",", ".")), found[2]
    volts = number if unit == "v" or (not unit and abs(number) < _HIGHEST) else number / 1e3
    if abs(volts) >= _HIGHEST:
        raise SettingError(f"{volts:g} V is more than the board has; type such as 716.2 mV")
    return volts


def _readings(path: Path) -> Readings:
    table = read_toml(path, "--calibration", _REMEDY)
    if "millivolts" not in table:
        raise SettingError(f"{path} has no [millivolts]; give a file of `monoscope calibrate`")
    version, bits, listed = (table.get(key) for key in _KEYS)
    if type(version) is not int or version != VERSION:
        raise SettingError(
            f"{path} has version = {version!r}, and this monoscope reads version {VERSION}; "
            "correct it, or upgrade monoscope"
        )
    if unknown := [key for key in table if key not in _KEYS]:
        raise SettingError(f"{path} has {unknown[0]!r}, which is no part of it; remove that")
    if type(bits) is not int or bits not in DAC_BITS:
        raise SettingError(f"{path}: bits cannot be {bits!r}; use {DAC_BITS[0]} to {DAC_BITS[-1]}")
    if not isinstance(listed, dict):
        raise SettingError(f"{path}: millivolts is no table; put the readings under [millivolts]")
    volts = {}
    for key, value in listed.items():
        if not re.fullmatch(r"0|[1-9][0-9]{0,3}", key) or int(key) >= 2**bits:
            raise SettingError(f"{path}: {key!r} is no code of {bits} bits; use 0 to {2**bits - 1}")
        if type(value) not in (int, float) or not abs(value) < 1e3 * _HIGHEST:
            raise SettingError(f"{path}: code {key} cannot read {value!r}; write such as 716.2")
        volts[int(key)] = value / 1e3
    if missing := sorted(set(codes_to_read(bits)) - volts.keys()):
        raise SettingError(f"{path} lacks the reading of code {missing[0]}; add it, or {_REMEDY}")
    if 0.1 < 1e3 * max(volts.values()) < _HIGHEST:
        raise SettingError(f"{path} seems to be in volts; write millivolts, such as 716.2")
    return Readings(bits, volts)
