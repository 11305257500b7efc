"""SECAM's field identification lines."""

import numpy as np

from ...findings import Measurement
from ..expected import Expected
from ..judging import exactly, within
from ..limits.video import VideoLimits
from ..lines import Lines
from ..secam import BAND, BLUE, PORCH, RED, ColourDifference, bell_error
from ..standards import US
from ..video import Video
from .unjudged import too_short


def measure_identification(
    video: Video, red: np.ndarray, expected: Expected | None, limits: VideoLimits
) -> list[Measurement]:
    """Measures the first occurrence of every identification line that was recorded."""
    if not video.standard.identification_lines:
        return []
    numbers, rows = np.unique(video.numbers, return_index=True)
    rows = rows[np.isin(numbers, video.standard.identification_lines)]
    if not len(rows):
        return too_short(video.raster, 1, "no field blanking", "Identification lines")
    # Identification is twice as strong as the subcarrier at rest, or more.
    resting = video.lines[video.picture_rows[:16] if len(video.picture_rows) else rows]
    threshold = resting.tone(*PORCH, BAND)[1]
    size = expected.chroma if expected else 1.0
    start = video.raster.picture[0]
    rests, offsets, gains, ramps = [], [], [], []
    for difference, own in ((RED, rows[red[rows]]), (BLUE, rows[~red[rows]])):
        sent = []
        for row in own:
            line = video.lines[[row]]
            frequency, amplitude = line.tone(start + 25 * US, start + 50 * US, BAND)
            if amplitude > threshold:
                sent.append(row)
                offsets.append(frequency - difference.identification)
                gains.append(bell_error(frequency, amplitude / size))
                ramps.append(_ramp_time(line, start, difference) - difference.ramp)
        if sent:  # one line's porch is too short to judge alone
            rests.append(video.lines[sent].tone(*PORCH, BAND)[0] - difference.rest)
    present = expected.identification if expected else bool(offsets)
    found = [exactly("Identification lines", len(offsets), len(rows) * present)]
    if offsets:
        found += [
            within(f"Identification {name} error", errors, unit, 0, limit / min(size, 1))
            for name, errors, unit, limit in (
                ("rest frequency", rests, "kHz", limits.identification_frequency),
                ("frequency", offsets, "kHz", limits.identification_frequency),
                ("amplitude", gains, "%", limits.bell),
                ("ramp", ramps, "µs", limits.identification_ramp),
            )
        ]
    return found


def _ramp_time(line: Lines, start: float, difference: ColourDifference) -> float:
    """How long after `start` the ramp, extrapolated, reaches its last frequency."""
    early, late = (line.tone(start + at, start + at + 3 * US, BAND)[0] for at in (2 * US, 9 * US))
    return 10.5 * US + 7 * US * (difference.identification - late) / ((late - early) or 1)
