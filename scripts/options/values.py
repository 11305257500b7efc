"""Numbers that several commands take."""

import argparse
import re
from math import inf

from ...gateware.formats import DAC_BITS
from ...gateware.registers import SettingError

_RATE = re.compile(r"(\d+(?:\.\d*)?(?:e[+-]?\d+)?) ?([kmg]?)(?:hz|sa?/s|sps)?", re.IGNORECASE)


def sample_rate(text: str) -> float:
    """Hertz, from text such as 40.5e6, 40.5M or 40.5 MS/s."""
    found = _RATE.fullmatch(text.strip().replace("_", ""))
    hertz = (
        float(found[1]) * {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[found[2].lower()] if found else inf
    )
    if hertz == inf:
        raise argparse.ArgumentTypeError(f"{text!r} is no sample rate; write 40.5e6 or 40.5M")
    return hertz


def add_dac_bits(parser: argparse.ArgumentParser) -> None:
    span = f"{DAC_BITS[0]} to {DAC_BITS[-1]}"
    parser.add_argument("--dac-bits", type=int, metavar="N", help=f"{span} (default: the board's)")


def check_range(flag: str, value: int | None, allowed: range) -> None:
    if value is not None and value not in allowed:
        raise SettingError(f"{flag} cannot be {value}; use {allowed[0]} to {allowed[-1]}")
