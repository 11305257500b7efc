"""The straightness of a ramp from black to white."""

import numpy as np

from ...findings import Section
from ..judging import holds, within
from ..limits.video import VideoLimits
from ..video import Video
from .unjudged import too_short


def measure_ramp(video: Video, limits: VideoLimits) -> Section:
    """Compares the middle four fifths of the median picture line with a straight line."""
    start, end = video.raster.picture
    lines = video.lines[video.picture_rows]
    if not len(lines):
        return Section("Ramp", too_short(video.raster, 1, "no line of picture", "Ramp bend"))
    times = np.linspace(start, end, 41)[4:-4]
    reach = (end - start) / 50
    levels = np.median([lines.level(time - reach, time + reach) for time in times], axis=1)
    bend = levels - np.polynomial.Polynomial.fit(times, levels, 1)(times)
    rises = levels[-1] - levels[0] > video.raster.white / 2
    found = [holds("Ramp found", rises), within("Ramp bend", bend, "mV", 0, limits.luminance)]
    return Section("Ramp", found)
