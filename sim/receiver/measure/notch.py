"""SECAM's luminance notch, found by the phase that it gives to edges and to fine lines.

A pattern's edges and lines are symmetrical, so their phase is linear in frequency, apart from
multiples of 90 degrees. The notch is causal and rings only after an edge, which makes it
non-linear.
"""

import numpy as np
from scipy import ndimage

from ...dsp import roll_off, unit_phasor
from ...findings import Measurement
from ..judging import holds, not_judged
from ..lines import Lines
from ..secam import LUMA_BAND
from ..standards import MV, US
from ..video import Video

_NAME = "Notch as set"
_NO_EDGE = not_judged(_NAME, "the picture has no lone, clean edge", "use --pattern bars75")
#: The phase at twice this frequency is compared with twice the phase at it.
_HERTZ = 1.7e6
#: The threshold of that lag, in degrees: half of what a notch 1.8 MHz wide causes.
_LAG = 9
#: The least coherence of the edges' phases. Below it they are mostly noise.
_AGREEMENT = 0.6
_REACH = 0.8 * US  # an edge and its ringing lie within this
_MIN_AMPLITUDE = 40 * MV  # of a step
_PAIRS = 200  # those of a field


def measure_notch(video: Video, phasors: np.ndarray, expected: bool) -> list[Measurement]:
    """`phasors` are those of the subcarrier on each row's porch. Without detail in the picture,
    a notch makes no difference to the signal."""
    start, end = video.raster.picture
    luma, counts = _luminance(video, phasors)
    luma = luma.between(start + 0.5 * US, end - 0.5 * US)
    if not len(luma):
        return [_NO_EDGE]
    slopes = Lines(np.gradient(luma.volts, axis=1), luma.time)
    reach = round(_REACH * luma.rate)
    offsets = np.arange(-reach, reach + 1)
    window = roll_off(abs(offsets), reach / 2, reach)
    power = ndimage.gaussian_filter1d(slopes.volts**2, reach / 6, axis=1)
    peaks = power == ndimage.maximum_filter1d(power, 2 * reach, axis=1)
    peaks[:, :reach] = peaks[:, -reach:] = False
    rows, places = np.nonzero(peaks)
    around = (rows[:, None], places[:, None] + offsets)
    low, high = (
        (slopes.volts[around] * window) @ unit_phasor(-hertz * offsets / luma.rate)
        for hertz in (_HERTZ, 2 * _HERTZ)
    )
    sharp = abs(low) > _MIN_AMPLITUDE
    if not sharp.any():
        return []
    isolated = sharp & (power[around][:, [0, -1]].max(axis=1) < power[rows, places] / 8)
    isolated &= abs(high) > abs(low) / 16
    if not isolated.any():
        return [_NO_EDGE]
    bend = np.exp(4j * (np.angle(high) - 2 * np.angle(low)))
    mean = np.average(bend[isolated], weights=(counts[rows] * abs(low * high))[isolated])
    if abs(mean) < _AGREEMENT:
        return [_NO_EDGE]
    return [holds(_NAME, (-np.angle(mean, deg=True) / 4 > _LAG) == expected)]


def _luminance(video: Video, phasors: np.ndarray) -> tuple[Lines, np.ndarray]:
    """The mean luminance of each run of identical lines, and how many pairs of lines it has.

    A pair is two lines apart, and has opposed subcarriers, which cancel.
    """
    rows = video.picture_rows
    rows = rows[np.isin(rows + 2, rows)]
    rows = rows[np.real(phasors[rows] * phasors[rows + 2].conj()) < 0][:_PAIRS]
    if not len(rows):
        return video.lines[rows], np.ones(0)
    upper, lower = (video.lines[chosen].low_passed(4.2e6, 5.3e6) for chosen in (rows, rows + 2))

    def alike(differences: np.ndarray) -> np.ndarray:
        coarse = Lines(differences, upper.time).low_passed(0.5e6, LUMA_BAND[0] / 2)
        return (
            abs(coarse.between(*video.raster.picture).volts).max(axis=1, initial=0) < _MIN_AMPLITUDE
        )

    means = (upper.volts + lower.volts)[alike(upper.volts - lower.volts)] / 2
    if len(means) < 2:
        return Lines(means, upper.time), np.ones(len(means))
    runs = np.split(means, 1 + np.flatnonzero(~alike(np.diff(means, axis=0))))
    counts = np.array([len(run) for run in runs])
    return Lines(np.array([run.mean(axis=0) for run in runs]), upper.time), counts
