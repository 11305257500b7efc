"""The PAL and NTSC decoder: an adaptive comb filter, synchronous demodulation and a delay line."""

import numpy as np
from scipy import ndimage

from ..dsp import unit_phasor
from .lines import Lines
from .standards import MV, US, Raster
from .subcarrier import Subcarrier

# Each band is flat up to its first frequency and gone by its second.
COMBED_BAND = (1.3e6, 2.3e6)
NOTCH_BAND = (0.3e6, 1.3e6)
DISPLAY_BAND = (0.8e6, 2.0e6)
COARSE_LUMA_BAND = (1.0e6, 2.6e6)
COMB_THRESHOLD = 40 * MV  # lines whose luminance differs by this are not combed with each other


def decode_quadrature(
    lines: Lines, subcarrier: Subcarrier, raster: Raster, delay_line: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Luminance and U + jV of consecutive `lines`, in volts.

    The `delay_line` averages each line's colour with that of the lines before and after it, which
    in PAL turns an error of hue into a loss of saturation.
    """
    band = subcarrier.demodulated(lines).low_passed(*COMBED_BAND)
    chroma = _separated(band, lines.low_passed(*COARSE_LUMA_BAND).volts, subcarrier, raster)
    luma = lines.volts - np.imag(chroma * subcarrier.carrier(lines.time))
    chroma = subcarrier.unswitched(Lines(chroma, lines.time).low_passed(*DISPLAY_BAND).volts)
    if delay_line:
        padded = np.pad(chroma, ((1, 1), (0, 0)), mode="reflect")
        chroma = (padded[:-2] + 2 * chroma + padded[2:]) / 4
    return luma, chroma


def _separated(band: Lines, luma: np.ndarray, subcarrier: Subcarrier, raster: Raster) -> np.ndarray:
    """The chrominance in the demodulated `band`, without the fine luminance that shares it.

    Where two lines show the same, demodulated colour is equal on both, while fine luminance rotates
    with the subcarrier's phase: two equations for two unknowns. Each point is solved with the
    neighbours most like it. Where none is alike, a notch filter is used if it finds less colour.
    """
    mixed, count = band.volts, len(band)
    reach = round(0.6 * US * band.rate) | 1
    combed = np.zeros_like(mixed)
    weights = np.full(mixed.shape, 1e-9, np.float32)
    luma_difference = weights * np.float32(COMB_THRESHOLD)
    for apart in _neighbours(subcarrier, raster):
        upper, lower = slice(0, count - apart), slice(apart, count)
        rotation = unit_phasor(np.median(subcarrier.phase[upper] - subcarrier.phase[lower]))
        residue = mixed[lower] - rotation * mixed[upper]
        step = ndimage.uniform_filter1d(abs(luma[lower] - luma[upper]), reach)
        # Opposite hues look just like fine luminance, so sameness of colour counts for more.
        as_colour = abs(mixed[lower] - mixed[upper])
        change = np.minimum(as_colour, abs(residue) + as_colour / 10)
        weight = 1 / (step + ndimage.uniform_filter1d(change, reach) + np.float32(4 * MV)) ** 2
        weight *= weight
        solved = residue * (weight / (1 - rotation))
        for rows in (upper, lower):
            combed[rows] += solved
            weights[rows] += weight
            luma_difference[rows] += weight * step
    combed /= weights
    notched = band.low_passed(*NOTCH_BAND).volts
    notched = np.where((abs(notched) < abs(combed)) | (weights < 1e-8), notched, combed)
    notch_share = np.clip(2 * luma_difference / weights / np.float32(COMB_THRESHOLD) - 1, 0, 1)
    return combed + notch_share * (notched - combed)


def _neighbours(subcarrier: Subcarrier, raster: Raster) -> list[int]:
    """How far apart near lines lie that have opposite subcarriers and the same V switch.

    One distance is within the field, and one may lead to the adjacent line of the other field.
    """

    def opposed(apart: int) -> bool:
        if apart >= len(subcarrier.phase) or subcarrier.switch[0] != subcarrier.switch[apart]:
            return False
        return abs(np.median(subcarrier.phase[apart:] - subcarrier.phase[:-apart]) % 1 - 0.5) < 0.2

    across = (raster.lines // 2, raster.lines // 2 + 1) if raster.interlaced else ()
    return [*filter(opposed, (1, 2))][:1] + [*filter(opposed, across)][:1]
