"""Compares quantities in SI units with limits, giving measurements in the report's units."""

from dataclasses import dataclass, replace
from math import inf, isnan, nan

import numpy as np
from numpy.typing import ArrayLike

from ..findings import Measurement, NotJudged

UNITS = {"µs": 1e-6, "ns": 1e-9, "mV": 1e-3, "kHz": 1e3, "%": 0.01, "ppm": 1e-6}


def within(
    name: str, value: ArrayLike, unit: str, nominal: float = 0.0, tolerance: float | None = None
) -> Measurement:
    """`value` against `nominal`. Of several values, the furthest from it is reported."""
    values = np.ravel(np.asarray(value, float))
    scale = UNITS.get(unit, 1.0)
    worst = float(values[abs(values - nominal).argmax()]) / scale
    if tolerance is None:
        return Measurement(name, worst, unit)
    low, high = (float(nominal + side * tolerance) / scale for side in (-1, 1))
    return Measurement(name, worst, unit, low, high)


def at_most(name: str, value: ArrayLike, unit: str, limit: float | None) -> Measurement:
    """The largest of the values against `limit`."""
    scale = UNITS.get(unit, 1.0)
    high = None if limit is None else limit / scale
    return Measurement(name, float(np.max(np.asarray(value, float))) / scale, unit, high=high)


def exactly(name: str, count: ArrayLike, nominal: float) -> Measurement:
    return within(name, count, "", nominal, 0)


def holds(name: str, condition: bool) -> Measurement:
    """A yes or no, as 1 or 0, that passes if it is yes."""
    return Measurement(name, float(condition), "", low=1)


def not_judged(
    name: str, reason: str, remedy: str = "", seconds: float | None = None
) -> Measurement:
    """A check that could not be made at all; see `NotJudged`."""
    return Measurement(name, nan, "", not_judged=NotJudged(reason, remedy, seconds))


@dataclass(frozen=True)
class Averaging:
    """How a longer recording reduces an uncertainty: in proportion to length ** -`order`.

    The present length is `seconds`. Some of the uncertainty remains below a length of `shortest`,
    and the receiver measures no more than `longest`.
    """

    seconds: float
    order: float = 0.5
    shortest: float = 0
    longest: float = inf

    def seconds_for(self, factor: float) -> float | None:
        """The length that divides the uncertainty by `factor`, or nearly; None if none does."""
        needed = max(self.seconds * factor ** (1 / self.order), self.shortest)
        if needed <= self.longest:
            return needed
        return (
            self.longest if (self.longest / self.seconds) ** self.order > factor / 2 > 0.5 else None
        )


def judged(
    name: str,
    value: float,
    unit: str,
    low: float | None,
    high: float | None,
    uncertainty: float = 0,
    averaging: Averaging | None = None,
) -> Measurement:
    """A `value` that is already in `unit`, and may be out by `uncertainty`.

    It is not judged if it misses a limit by less than that, or if it is inside and the tolerance is
    less than that. With only a `high` limit, the tolerance is from 0 to it.
    """
    miss = max((-inf if low is None else low) - value, value - (inf if high is None else high))
    tolerance = inf if high is None else abs(high) if low is None else (high - low) / 2
    if 0 < miss < uncertainty:
        reason = "it misses by less than its uncertainty"
    elif miss <= 0 and uncertainty > tolerance:
        reason = "its uncertainty is larger than the tolerance"
    else:
        return Measurement(name, value, unit, low, high)
    # An uncertainty is itself an estimate, so aim at half of what would just do.
    wanted = (tolerance if uncertainty > tolerance else miss) / 2
    seconds = averaging.seconds_for(uncertainty / wanted) if averaging and wanted else None
    remedy = "" if seconds else "take away the noise or interference"
    return Measurement(name, value, unit, low, high, NotJudged(reason, remedy, seconds))


def about(
    name: str,
    value: float,
    unit: str,
    nominal: float,
    tolerance: float,
    uncertainty: float = 0,
    averaging: Averaging | None = None,
) -> Measurement:
    """As `judged`, within `tolerance` of `nominal`."""
    low, high = nominal - tolerance, nominal + tolerance
    return judged(name, value, unit, low, high, uncertainty, averaging)


def waived(measurement: Measurement, why: NotJudged) -> Measurement:
    """Turns a miss with the known cause `why` into "not judged". A value that was not found still
    fails."""
    if measurement.passed or isnan(measurement.value):
        return measurement
    return replace(measurement, not_judged=why)
