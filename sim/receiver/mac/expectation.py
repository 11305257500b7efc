"""Compares a MAC signal's standard, picture and signalling with what was asked for."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...findings import Measurement, Section
from ..colour import BAR_PATTERNS
from ..expected import Expected
from ..judging import holds, not_judged
from ..measure.unjudged import unless_covered
from ..vbi.pages import pages_as_expected
from .layout import TELETEXT_LINES
from .picture import CLEAR, DOUBLE_CUT, SINGLE_CUT

if TYPE_CHECKING:
    from .reception import MacReception

FRAME = 0.04  # seconds
TELETEXT_KEPT = 10_000  # packets
_SCRAMBLINGS = {"off": CLEAR, "single-cut": SINGLE_CUT, "double-cut": DOUBLE_CUT}
#: Service identification comes on every second frame.
_IDENTIFIED = 3 * FRAME
#: In the byte at address 0 that describes the picture.
_VSAM, _WIDE = 0b11, 0b10000


def as_expected(
    result: "MacReception", expected: Expected, bars: str | None, seconds: float
) -> Iterator[Measurement]:
    """`bars` is the kind that was found, in a recording of so many `seconds`."""
    yield holds(f"Is {expected.standard}", expected.standard == result.standard)
    if kind := BAR_PATTERNS.get(expected.pattern or ""):
        found = [holds("Colour bars found", bars is not None)]
        found += [holds("Bars as set", bars == kind)] if bars else []
        yield from unless_covered(Section("", found), expected).measurements
    yield from _announcements(result, expected, seconds)

    wanted = "teletext" in expected.services
    name = "Teletext found" if wanted else "No teletext"
    if result.teletext or seconds >= FRAME:
        yield holds(name, bool(result.teletext) == wanted)
    else:
        yield not_judged(name, "the recording has no whole frame", seconds=FRAME)
    if wanted and result.teletext:
        # Reading stops at `TELETEXT_KEPT` packets. That comes soonest if every line has one.
        longest = TELETEXT_KEPT / len(TELETEXT_LINES) * FRAME
        if len(result.teletext) >= TELETEXT_KEPT:
            seconds = result.teletext_seconds
        lines = len(TELETEXT_LINES) // 2
        yield from pages_as_expected(result.teletext, expected.data, seconds, lines, longest)


def _announcements(
    result: "MacReception", expected: Expected, seconds: float
) -> Iterator[Measurement]:
    """Line 625 and address 0 both give the aspect and the scrambling."""
    asked, data, directory = expected.data, result.frame_data, result.multiplex.directory

    def announced(name: str, received: bool, right: bool) -> Measurement:
        if received or seconds >= _IDENTIFIED:
            return holds(name, received and right)
        return not_judged(name, "the recording ends before it is announced", seconds=_IDENTIFIED)

    received, byte = data.channel_id is not None, directory.picture
    if asked.wide is not None:
        agrees = byte is None or bool(byte & _WIDE) == asked.wide
        yield announced("Aspect as set", received, data.wide == asked.wide and agrees)
    if asked.scrambling is not None:
        vsam = _SCRAMBLINGS[asked.scrambling]
        agrees = byte is None or byte & _VSAM == vsam
        yield announced("Scrambling as set", received, data.vsam == vsam and agrees)
    if asked.name is not None:
        names = (directory.network, directory.service)
        yield announced("Name as set", None not in names, names == (asked.name, asked.name))
