"""What a receiver has found in a signal, in the form that the report and the JSON show."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Measurement:
    """A measured `value`, which passes from `low` to `high`. With neither it only informs."""

    name: str
    value: float
    unit: str
    low: float | None = None
    high: float | None = None

    @property
    def passed(self) -> bool:
        return (self.low is None or self.value >= self.low) and (
            self.high is None or self.value <= self.high
        )


@dataclass(frozen=True)
class Figure:
    """A picture, as PNG bytes."""

    caption: str
    png: bytes


@dataclass(frozen=True, eq=False)
class Chart:
    """Named `traces` against `x`, for the report to draw. `across` and `up` label the axes."""

    caption: str
    x: np.ndarray
    traces: Mapping[str, np.ndarray]
    across: str
    up: str


@dataclass(frozen=True)
class Section:
    """One subject of a report. `facts` are findings in words, such as a decoded time code."""

    title: str
    measurements: list[Measurement] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    figures: list[Figure | Chart] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return all(each.passed for each in self.measurements)

    def __getitem__(self, name: str) -> Measurement:
        return {each.name: each for each in self.measurements}[name]
