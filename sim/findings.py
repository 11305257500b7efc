"""What a receiver has found in a signal, in the form that the report and the JSON show."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np


class Result(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    NOT_JUDGED = "not judged"


@dataclass(frozen=True)
class NotJudged:
    """Why a check could not be made, and what to do about it.

    If a longer recording would settle it, `seconds` says how long, and the report words the remedy.
    """

    reason: str
    remedy: str = ""
    seconds: float | None = None


@dataclass(frozen=True)
class Measurement:
    """A measured `value`, which passes from `low` to `high` unless it is `not_judged`.

    With no limit it is for information only, and has no result. A value that was not found is NaN,
    and fails.
    """

    name: str
    value: float
    unit: str
    low: float | None = None
    high: float | None = None
    not_judged: NotJudged | None = None

    @property
    def result(self) -> Result | None:
        if self.not_judged:
            return Result.NOT_JUDGED
        if self.low is None and self.high is None:
            return None
        inside = (self.low is None or self.value >= self.low) and (
            self.high is None or self.value <= self.high
        )
        return Result.PASS if inside else Result.FAIL

    @property
    def passed(self) -> bool:
        """A check that was not judged has neither passed nor `failed`."""
        return self.result in (Result.PASS, None)

    @property
    def failed(self) -> bool:
        return self.result is Result.FAIL


@dataclass(frozen=True)
class Figure:
    """A picture, as PNG bytes."""

    caption: str
    png: bytes


@dataclass(frozen=True, eq=False)
class Chart:
    """Named `traces` against `x`, for the report to draw."""

    caption: str
    x: np.ndarray
    traces: Mapping[str, np.ndarray]
    x_label: str
    y_label: str

    #: Earlier names.
    across = property(lambda self: self.x_label)
    up = property(lambda self: self.y_label)


@dataclass(frozen=True)
class Section:
    """One subject of a report. `facts` are findings in words, such as a decoded time code."""

    title: str
    measurements: list[Measurement] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    figures: list[Figure | Chart] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return all(measurement.passed for measurement in self.measurements)

    def __getitem__(self, name: str) -> Measurement:
        return {measurement.name: measurement for measurement in self.measurements}[name]
