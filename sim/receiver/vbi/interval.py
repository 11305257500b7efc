"""Looks for every service on the lines that it may use."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...findings import Section
from ..expected import Expected
from ..judging import holds
from ..lines import Lines
from ..video import Video
from . import teletext, wss
from .captions import caption_format, caption_section
from .slicer import Format, Word, find_words
from .vitc import vitc_format, vitc_section
from .vits import vits_section

#: Data is read from this many frames at the start of a recording: ten seconds at 625 lines.
FRAMES = 250
_ROWS_AT_ONCE = 128
_GRID_RATE = 108e6


@dataclass(frozen=True)
class Interval:
    """A section for each service found. `wide` says that the picture is signalled as 16:9."""

    sections: list[Section]
    wide: bool = False


def read_interval(video: Video, expected: Expected | None = None) -> Interval:
    """Decodes and measures whatever the blanking interval of a 625- or 525-line signal carries.

    A signal that is `expected` is held to the generator's limits. It fails if it lacks any of
    the `services`, which are among "vits", "teletext", "wss", "vitc" and "captions".
    """
    raster, strict = video.raster, expected is not None
    services = expected.services if expected else ()
    found: dict[str, Section | None] = {}
    if raster.lines in (625, 525):
        european = raster.lines == 625
        found["vits"] = vits_section(video, lambda rows: _read(video, rows), expected)
        if european and (words := find(video, _both_fields(video, 6, 22), teletext.FORMAT)):
            whole = not video.sound
            found["teletext"] = teletext.sliced_teletext_section(words, raster.white, strict, whole)
        if european and (words := find(video, [23], wss.FORMAT)):
            found["wss"] = wss.wss_section(words, strict)
        lines = _both_fields(video, *((6, 22) if european else (10, 20)))
        found["vitc"] = vitc_section(find(video, lines, vitc_format(raster)), raster, strict)
        if words := find(video, [22 if european else 21], caption_format(raster)):
            found["captions"] = caption_section(words, raster, strict)

    sections = [section for section in found.values() if section]
    if missing := [holds(f"Found {name}", False) for name in services if not found.get(name)]:
        sections.append(Section("Blanking interval", missing))
    signalled = found.get("wss")
    return Interval(sections, bool(signalled and signalled.facts.get("Format") == wss.ANAMORPHIC))


def find(video: Video, numbers: Iterable[int], form: Format) -> list[Word]:
    """The words of `form` on the lines with these `numbers`, in the order of the recording."""
    lock = video.lock
    rows = lock.rows(*numbers)
    rows = rows[rows < FRAMES * lock.raster.lines]
    words: list[Word] = []
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows[first : first + _ROWS_AT_ONCE]
        words += find_words(_read(video, some), lock.numbers[some], form)
        # A service that the first frames lack is not worth ten seconds of searching.
        if not words and first:
            break
    return words


def _both_fields(video: Video, first: int, last: int) -> list[int]:
    later = (video.raster.lines + 1) // 2
    return [line + offset for line in range(first, last + 1) for offset in (0, later)]


def _read(video: Video, rows: np.ndarray) -> Lines:
    """Finely sampled lines, without sound carriers or the noise that a DAC puts above the band."""
    lines = video.lock.lines(rows, _GRID_RATE)
    if not video.sound:
        return lines.low_passed(9e6, 12e6)
    return lines.below_sound(4.5e6 if 0 < video.standard.subcarrier < 4e6 else 5.5e6)
