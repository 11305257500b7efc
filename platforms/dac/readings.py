"""Works out the level of every code of a DAC from voltmeter readings of a few."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...gateware.formats import volts_per_code
from ...gateware.output.calibration import Calibration
from .network import code_bits

#: Where the step at each bit's carry is measured, from the top bit down, as odd multiples of that
#: bit's weight. They are spread over the range. Saved files have these codes, so they cannot
#: change.
_CARRIES = (
    *((1,), (1, 3), (1, 3, 5, 7), (5, 11)),
    *((odd,) for odd in (3, 39, 119, 17, 301, 777, 555, 2901)),
)

#: The fit's priors, as standard deviations: a reading's error in volts, a bit's relative error from
#: its binary weight, and the volts by which a top bit changes the sum of the bits below it.
_READING_ERROR, _WEIGHT_ERROR, _INTERACTION = 0.3e-3, 0.05, 10e-3


def codes_to_read(bits: int) -> list[int]:
    """The codes on each side of a carry into every bit, in the order to read them.

    A ladder's largest errors are in the steps at its carries, and the difference of two close
    readings cancels most of the meter's own error.
    """
    carries = (odd << bits - 1 - depth for depth in range(bits) for odd in _CARRIES[depth])
    return list(dict.fromkeys(code for carry in carries for code in (carry - 1, carry)))


def _terms(bits: int) -> np.ndarray:
    """The fit's design matrix, as [code, term]: a constant, each bit, and each of the top two bits
    times the value of those below it.

    The last two terms are there because a pin's resistance differs between high and low, so that
    the bits' voltages do not quite add.
    """
    codes, table = np.arange(2**bits), code_bits(bits)
    products = [table[:, bit] * (codes % 2**bit) / 2**bit for bit in (bits - 1, bits - 2)]
    return np.column_stack([np.ones(2**bits), table, *products])


@dataclass(frozen=True)
class Readings:
    """The `volts` that some codes of a DAC of `bits` gave into 75 ohm."""

    bits: int
    volts: Mapping[int, float]

    def without(self, code: int) -> "Readings":
        return Readings(self.bits, {other: v for other, v in self.volts.items() if other != code})

    def _solve(self, weight_error: float, interaction: float) -> np.ndarray:
        """Regularised least squares: each prior is one more equation."""
        codes, volts = np.array(list(self.volts)), np.array(list(self.volts.values()))
        slope, offset = np.polyfit(codes, volts, 1)
        binary = 2.0 ** np.arange(self.bits)
        assumed = np.r_[offset, slope * binary, 0, 0]
        weights = np.hypot(weight_error * volts_per_code(self.bits) * binary, _READING_ERROR)
        spreads = np.r_[1, weights, interaction, interaction]
        terms = _terms(self.bits)[codes]
        matrix = np.vstack([terms / _READING_ERROR, np.diag(1 / spreads)])
        right = np.r_[(volts - terms @ assumed) / _READING_ERROR, np.zeros(len(assumed))]
        return assumed + np.linalg.lstsq(matrix, right)[0]

    def weights(self) -> np.ndarray:
        """The volts of each bit, with no assumption that they are near the right ones."""
        return self._solve(weight_error=1e3, interaction=_INTERACTION)[1:-2]

    def residual(self) -> float:
        """The largest difference, in volts, between a reading and the best fit of a ladder."""
        fitted = _terms(self.bits) @ self._solve(weight_error=1e3, interaction=_INTERACTION)
        return max(abs(fitted[code] - volts) for code, volts in self.volts.items())

    def levels(self, additive: bool = False) -> np.ndarray:
        """The volts of every code. If `additive`, the bits are taken to add exactly, and any
        curvature in the readings is attributed to the meter."""
        return _terms(self.bits) @ self._solve(_WEIGHT_ERROR, 1e-9 if additive else _INTERACTION)

    def calibration(self) -> Calibration:
        return Calibration(tuple(self.levels().tolist()))


def simulated_readings(levels: np.ndarray, resolution: float = 1e-3) -> Readings:
    """The readings that an exact meter of that `resolution` gives on a DAC with these `levels`."""
    bits = len(levels).bit_length() - 1
    codes = codes_to_read(bits)
    shown = np.rint(levels[codes] / resolution) * resolution
    return Readings(bits, dict(zip(codes, shown.tolist(), strict=True)))
