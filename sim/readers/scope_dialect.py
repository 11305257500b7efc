"""Works out, from the first lines of an oscilloscope's export, how the rest is to be read."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

PREFIXES = {"": 1.0, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9}
# Micro may be the micro sign, Greek mu, or the replacement character that a byte of a legacy code
# page decodes to.
PREFIXES |= dict.fromkeys("\u00b5\u03bc\ufffd", 1e-6)
_PREFIX = f"([{''.join(PREFIXES)}]?)"
SECONDS = re.compile(rf"(?<![^\W_]){_PREFIX}(?:s|S|[Ss]ec|[Ss]econds?)(?![^\W_])")
VOLTS = re.compile(rf"(?<![^\W\d_]){_PREFIX}(?:[Vv]|[Vv]olts?)(?![^\W_])")
_VALUE = rf"[^\w.+-]*(?:\(\w+\)\W*)?([+]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?) ?{_PREFIX}"
INTERVAL = re.compile(
    rf"(?i:sampl\w+ ?(?:interval|period)|time ?interval|x?increment|tinc){_VALUE}"
)
RATE = re.compile(rf"(?i:sampl\w+ ?rate){_VALUE}")
SPACED = re.compile(r"\d +[+-]?\d+,\d")  # numbers with decimal commas, parted by spaces
DECIMAL_COMMA = re.compile(r"\s*[+-]?\d+(,\d+)?([eE][+-]?\d+)?\s*")


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line. A `delimiter` of None is any white space."""
    try:
        return next(csv.reader([line], delimiter=delimiter)) if delimiter else line.split()
    except csv.Error:
        return []


def number(cell: str) -> float:
    """The cell's value, with a decimal point or comma, or NaN."""
    try:
        value = float(cell.replace(",", ".").replace("\u2212", "-").strip("\"' "))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


@dataclass(frozen=True)
class Dialect:
    """After `skip` lines of preamble come rows that have numbers in `columns`.

    `time` and the keys of `channels` are indices into `columns`. `channels` gives volts to a unit,
    where the file says. `seconds` is the unit of time, and `rate` what the preamble states, or 0.
    """

    delimiter: str | None
    skip: int
    columns: tuple[int, ...]
    time: int | None
    seconds: float
    channels: dict[int, float | None]
    rate: float


def sniff(lines: list[str]) -> Dialect | None:
    """None if `lines` do not turn into rows of numbers."""
    tail = "\n".join(lines[len(lines) // 2 :])
    for delimiter in (";", "\t", "|", ",", None):
        if delimiter and tail.count(delimiter) < len(tail.split()) / 16:
            continue
        if delimiter == "," and len(SPACED.findall(tail)) > tail.count("\n") / 2:
            continue
        dialect = _sniff(lines, delimiter)
        if not dialect:
            continue
        rows = [line for line in lines[dialect.skip :] if line.strip()][:-1]
        plain = delimiter == "," and len(dialect.columns) == len(dialect.channels)
        if not (
            plain and all(map(DECIMAL_COMMA.fullmatch, rows))
        ):  # else the commas are decimal commas
            return dialect
    return None


def _sniff(lines: list[str], delimiter: str | None) -> Dialect | None:
    cells = [split(line, delimiter) for line in lines]
    numeric = [
        tuple(column for column, cell in enumerate(row) if not math.isnan(number(cell)))
        for row in cells
    ]
    counts = Counter(filter(None, numeric))
    if not counts:
        return None
    [(columns, _)] = counts.most_common(1)
    data = [index for index, found in enumerate(numeric) if set(found) >= set(columns)]
    filled = [index for index, row in enumerate(cells) if "".join(row).strip()]
    runs = zip(filled, filled[1:], filled[2:], strict=False)
    skip = next((run[0] for run in runs if set(run) <= set(data)), None)
    if skip is None:
        return None
    values = np.array([[number(cells[row][c]) for c in columns] for row in data if row >= skip])
    header = [cells[row] for row in filled if row < skip][-2:]

    def unit(index: int, pattern: re.Pattern[str]) -> float | None:
        column = columns[index]
        found = pattern.search(" ".join(row[column] for row in header[::-1] if column < len(row)))
        return PREFIXES[found[1]] if found else None

    axes = [index for index in range(len(columns)) if _is_axis(values[:, index])]
    times = [i for i in axes if unit(i, SECONDS) or (np.diff(values[:, i]) != 1).any()]
    # Some instruments put their settings beside the first rows, rather than above them.
    settings = [row for row in cells[: skip + 20] if any(map(str.isalpha, "".join(row)))]
    stated = re.search(
        r"(?i:vertical units?)\W+(?:CH\d\W+)?(\w+)", " ".join(map(" ".join, settings))
    )
    volts = VOLTS.fullmatch(stated[1]) if stated else None
    channels = {
        index: unit(index, VOLTS) or (PREFIXES[volts[1]] if volts else None)
        for index in range(len(columns))
        if index not in axes
    }
    if not channels:
        return None
    time = times[0] if times else None
    seconds = (unit(time, SECONDS) if time is not None else None) or 1.0
    return Dialect(delimiter, skip, columns, time, seconds, channels, _stated_rate(settings))


def _is_axis(values: np.ndarray) -> bool:
    """Whether a column only ever rises, as time and row numbers do and video does not."""
    steps = np.diff(values)
    return bool((steps >= 0).all() and np.count_nonzero(steps) > len(steps) / 20)


def _stated_rate(rows: list[list[str]]) -> float:
    """The rate from a setting whose value stands after its name, or under it."""
    pairs = [" ".join(row) for row in rows]
    for names, values in pairwise(rows):
        pairs += map(" ".join, zip(names, values, strict=False))
    for pair in pairs:
        for pattern, power in ((INTERVAL, -1), (RATE, 1)):
            if (found := pattern.search(pair)) and (value := number(found[1])) > 0:
                return (value * PREFIXES[found[2]]) ** power
    return 0.0
