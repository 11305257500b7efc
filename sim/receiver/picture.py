"""A decoded frame, and the picture that a screen would make of it."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from .colour import U_WEIGHT, V_WEIGHT, to_rgb
from .quadrature import decode_quadrature
from .secam import decode_secam
from .standards import Raster
from .video import Video


@dataclass(frozen=True, eq=False)
class Frame:
    """`y`, `u` and `v` are indexed [line number - 1, sample], at `time[sample]` seconds from 0H.

    Y runs from 0 at black to 1 at white; U is 0.493 (B - Y) and V is 0.877 (R - Y). `recorded`
    says which lines there were. With no field sync to number them, they start the picture.
    """

    raster: Raster
    time: np.ndarray
    y: np.ndarray
    u: np.ndarray
    v: np.ndarray
    recorded: np.ndarray

    def picture(self, wide: bool = False) -> np.ndarray:
        """8-bit RGB with square pixels, [row, column, colour], in 4:3 or, if `wide`, 16:9."""
        rows = (np.array(self.raster.picture_lines) - 1) % len(self.y)
        if self.raster.interlaced:
            other_field = rows[np.arange(len(rows)) ^ 1]
            rows = np.where(self.recorded[rows], rows, other_field)
        else:
            rows = rows.repeat(2)
        size = (round(len(rows) * (16 / 9 if wide else 4 / 3)), len(rows))
        left, right = np.interp(self.raster.picture, self.time, np.arange(len(self.time)) + 0.5)
        box = (float(left), 0, float(right), len(rows))
        y, u, v = (
            np.array(Image.fromarray(plane[rows]).resize(size, Image.Resampling.LANCZOS, box))
            for plane in (self.y, self.u, self.v)
        )
        rgb = to_rgb(y, u / U_WEIGHT, v / V_WEIGHT)
        if self.raster.interlaced:
            rgb[0, : size[0] // 2] = rgb[-1, size[0] // 2 :] = 0
        return rgb


def decode(video: Video, delay_line: bool = True) -> Frame:
    """Decodes the first whole frame. Without the `delay_line`, PAL shows its errors of phase."""
    raster, rows = video.raster, video.lock.frame()
    lines = video.lines[rows]
    if video.sound and video.sound > video.standard.subcarrier + 0.5e6:
        lines = lines.below_sound(video.sound)
    if video.subcarrier:
        delay_line &= video.standard.system == "PAL"
        luma, chroma = decode_quadrature(lines, video.subcarrier[rows], raster, delay_line)
    elif video.colour:
        luma, chroma = decode_secam(lines, raster)
    else:
        luma, chroma = lines.volts, np.zeros_like(lines.volts)

    numbers = video.numbers[rows] if video.lock.numbered else rows + min(raster.tops) + 1
    places = (numbers - 1) % raster.lines
    planes = np.zeros((3, raster.lines, len(lines.time)), np.float32)
    for plane, volts in zip(
        planes, (luma - video.black, np.real(chroma), np.imag(chroma)), strict=True
    ):
        plane[places] = volts / (raster.white - video.black)
    y, u, v = planes
    return Frame(raster, lines.time, y, u, v, np.isin(np.arange(raster.lines), places))
