"""Oscilloscopes' text exports: a preamble, then rows of time and voltage."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import numpy as np

from ..recording import Recording, RecordingError
from ..spool import Spool
from .scope_dialect import Dialect, number, sniff, split

HEAD = 1000  # lines, which have to hold the preamble and some rows
CHUNK = 1 << 20  # characters read at a time
LONGEST_LINE = 1 << 16
TIMES_KEPT = 256  # of each chunk


def _encoding(head: bytes) -> str:
    """Detects UTF-8, -16 or -32 from the byte-order mark or the zero bytes, as JSON does."""
    return json.detect_encoding(head[:4])


def is_text(head: bytes) -> bool:
    """Whether `head`, the start of a file, looks like lines of text with digits."""
    text = head.decode(_encoding(head), "replace")
    plain = sum(" " <= char <= "~" or char in "\t\r\n" for char in text)
    return len(text.splitlines()) > 3 and plain > 0.97 * len(text) and "0" in text


def read_scope(path: Path, timed: bool = True) -> list[Recording]:
    """Every channel. If `timed`, the rate comes from the time column or else the preamble."""
    with path.open("rb") as raw:
        encoding = _encoding(raw.read(4))
    with path.open(encoding=encoding, errors="replace") as file:
        dialect = sniff(next(_chunks(file), [])[:HEAD])
        if not dialect:
            raise RecordingError(
                f"no video found: {path} has no rows of samples in its first {HEAD} lines; "
                "export the waveform as time and voltage, a sample to a line"
            )
        file.seek(0)
        spools = {index: Spool() for index in dialect.channels}
        count, marks = 0, []
        for values in _values(file, dialect, path):
            for index, spool in spools.items():
                spool.append(values[:, index])
            if dialect.time is not None:
                kept = np.unique(np.linspace(0, len(values) - 1, TIMES_KEPT).astype(int))
                marks.append((count + kept, values[kept, dialect.time] * dialect.seconds))
            count += len(values)
    rate = _rate(np.hstack(marks), path) if marks and timed else dialect.rate
    return [Recording(spools[index], rate, volts) for index, volts in dialect.channels.items()]


def _chunks(file: TextIO) -> Iterator[list[str]]:
    while text := file.read(CHUNK):
        yield (text + file.readline(LONGEST_LINE)).removesuffix("\n").split("\n")


def _values(file: TextIO, dialect: Dialect, path: Path) -> Iterator[np.ndarray]:
    """Blocks of [row, column]. Empty rows are passed over, and so is text after the last row."""
    done, trouble = 0, ""
    for chunk in _chunks(file):
        lines = chunk[max(dialect.skip - done, 0) :]
        done += len(chunk)
        values = None if trouble else _plain_values(lines, dialect)
        if values is None:
            rows = []
            for line_number, line in enumerate(lines, done - len(lines) + 1):
                cells = split(line, dialect.delimiter)
                row = [number(cells[c] if c < len(cells) else "") for c in dialect.columns]
                if not np.isnan(sum(row)):
                    if trouble:
                        raise RecordingError(trouble)
                    rows.append(row)
                elif "".join(cells).strip() and not trouble:
                    trouble = (
                        f"{path}, line {line_number}: {line[:60]!r} is not a row of numbers; mend "
                        "it, or capture again with the whole signal on the screen"
                    )
            values = np.array(rows)
        if len(values):
            yield values


def _plain_values(lines: list[str], dialect: Dialect) -> np.ndarray | None:
    """The fast path, through NumPy. None unless every line is a row of finite numbers."""
    if not any(map(str.strip, lines)):
        return None
    if dialect.delimiter != ",":
        lines = [line.replace(",", ".") for line in lines]
    try:
        values = np.loadtxt(
            lines,
            delimiter=dialect.delimiter,
            usecols=dialect.columns,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _rate(marks: np.ndarray, path: Path) -> float:
    """Fits a line to `marks`, row numbers and times, which may have been rounded to four digits."""
    rows, times = marks
    step, start = np.polyfit(rows, times - times[0], 1)
    error = abs(times - times[0] - start - step * rows).max()
    if not (step > 0 and error < step + 1e-3 * abs(times).max()):
        raise RecordingError(
            f"the times in {path} are not evenly spaced: export one capture at a fixed sample "
            "rate, or give that rate with --rate"
        )
    return float(f"{1 / step:.9g}")
