"""Vertical interval time code (IEC 60461)."""

from datetime import datetime
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...findings import Section
from ..expected import ExpectedData
from ..judging import at_most, exactly, holds, within
from ..limits.services import ServiceLimits
from ..measure.unjudged import too_short
from ..standards import US, Raster
from .slicer import Format, Word, level, lines_of


def vitc_format(raster: Raster) -> Format:
    """The bit rate may be 2 % from 115 times the line rate."""
    rates = 115 * raster.line_rate * (1 + np.linspace(-0.02, 0.02, 11))
    return Format(9 * "10........", rates.tolist(), (9.5 * US, 13 * US))


class TimeCode(NamedTuple):
    hour: int
    minute: int
    second: int
    frame: int
    drop_frame: bool

    def __str__(self) -> str:
        mark = ";" if self.drop_frame else ":"
        return f"{self.hour:02}:{self.minute:02}:{self.second:02}{mark}{self.frame:02}"

    def count(self, rate: int) -> int:
        """Frames since midnight."""
        minutes = 60 * self.hour + self.minute
        dropped = 2 * (minutes - minutes // 10) * self.drop_frame
        return (60 * minutes + self.second) * rate + self.frame - dropped


def time_code(word: Word) -> TimeCode | None:
    """What `word` says, unless it fails its check."""
    if any(word.bits[place::8].sum() % 2 for place in range(8)):
        return None
    digits = np.packbits(word.bits.reshape(9, 10)[:8, 2:6], axis=1, bitorder="little").ravel()
    frame, second, minute, hour = (digits[::2] + 10 * (digits[1::2] & (3, 7, 7, 3))).tolist()
    return TimeCode(hour, minute, second, frame, bool(word.bits[14]))


def vitc_section(
    words: list[Word],
    raster: Raster,
    limits: ServiceLimits,
    expected: ExpectedData,
    recorded: list[int],
) -> Section | None:
    """Other data can look like time code, so only lines that pass a check at least once count.

    `recorded` has the lines on which it is `expected`, as often as they are in the recording.
    """
    genuine = {word.line for word in words if time_code(word)}
    words = [word for word in words if word.line in genuine]
    if not words:
        return None
    checked = [code for code in map(time_code, words) if code]
    codes = [code for code, _ in groupby(checked)]
    rate = round(raster.line_rate / raster.lines)
    day = TimeCode(24, 0, 0, 0, codes[0].drop_frame).count(rate)
    jumps = sum((b.count(rate) - a.count(rate)) % day != 1 for a, b in pairwise(codes))
    # A frame has begun wherever the line number fails to rise.
    frames = 1 + sum(b.line <= a.line for a, b in pairwise(words))
    volts, spread = 0.55, limits.vitc_level * raster.white
    if raster.lines == 525:
        volts, spread = 0.8 * raster.white, max(spread, 0.1 * raster.white)
    found = [
        within("VITC level", level(words, True), "mV", volts, spread),
        exactly("VITC words in error", len(words) - len(checked), 0),
    ]
    name = "VITC frames out of sequence"
    if frames > 1 or jumps or limits.vitc_jumps is None:
        found.append(at_most(name, jumps + max(0, frames - len(codes)), "", limits.vitc_jumps))
    else:
        found += too_short(raster, 3, "only one frame of time code", name)
    if expected.vitc_lines:
        found.append(holds("VITC lines as set", [word.line for word in words] == recorded))
    if expected.clock:
        found.append(holds("VITC time as set", _follows(codes[0], expected.clock, raster)))
    facts = {"First": str(codes[0]), "Last": str(codes[-1]), "Lines": lines_of(words)}
    return Section("Time code", found, facts)


def _follows(code: TimeCode, clock: datetime, raster: Raster) -> bool:
    """Whether `code` is the frame after the first of the `clock`'s second."""
    rate, dropping = round(raster.line_rate / raster.lines), raster.lines == 525
    first = 2 if dropping and clock.minute % 10 and not clock.second else 0
    start = TimeCode(clock.hour, clock.minute, clock.second, first, dropping)
    return code.drop_frame == dropping and code.count(rate) == start.count(rate) + 1
