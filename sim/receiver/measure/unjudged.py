"""Results for checks that are required and cannot be made."""

from dataclasses import replace

from ...findings import Measurement, NotJudged, Section
from ..expected import Expected
from ..judging import not_judged
from ..standards import Raster

#: Lines that a recording needs beyond whole fields, to hold field sync with all its pulses.
_MARGIN = 14


def too_short(raster: Raster, fields: int, lacking: str, *names: str) -> list[Measurement]:
    """The checks `names`, not judged because the recording has `lacking`. A recording of so many
    `fields` would settle them."""
    lines = fields * raster.lines / (1 + raster.interlaced) + _MARGIN
    reason = f"the recording has {lacking}"
    return [not_judged(name, reason, seconds=lines * raster.period) for name in names]


def unless_covered(section: Section, expected: Expected) -> Section:
    """If an overlay covers the pattern and any figure fails, none of the section is judged."""
    if not (expected.covered and any(measurement.failed for measurement in section.measurements)):
        return section
    why = NotJudged(f"{expected.covered} covers the pattern", "show the pattern alone")
    return replace(section, measurements=[replace(m, not_judged=why) for m in section.measurements])
