"""The anti-PAL fields, measured ahead of the delay line, which cancels their colour."""

from typing import TYPE_CHECKING

import numpy as np

from ...findings import Measurement
from ..judging import at_most
from ..standards import US
from .canvas import between
from .decoded import DecodedPicture
from .layers import Drawing
from .signal_path import SignalPath

if TYPE_CHECKING:
    from ..reception import Reception


def measure_anti_pal(
    reception: "Reception", decoded: DecodedPicture, drawing: Drawing, path: SignalPath
) -> list[Measurement]:
    """The part of each field's colour that alternates from line to line, against its nominal
    value."""
    video, canvas, geometry = reception.video, drawing.canvas, decoded.geometry
    if path.system != "PAL" or not (video and path.saturation and path.decodable):
        return []
    numbers, errors = np.array(video.raster.picture_lines), []
    for field in canvas.anti_pal:
        inside, margin = between(canvas.x[0], *field.x), 0.4 * US / geometry.seconds
        x = (field.x[0] + margin, field.x[1] - margin)
        rows = between(canvas.y[:, 0], field.y[0] + 0.01, field.y[1] - 0.01) & decoded.recorded
        rows &= ~drawing.covered[:, inside].any(axis=1)
        if rows.sum() < 8:
            continue
        nominal, seen = field.uv * path.saturation, 0j
        if not path.encoded:
            # With no burst to tell the lines apart, either sign will do.
            colours = decoded.uv[rows][:, between(decoded.uv_x, *x)].mean(axis=1)
            seen = np.mean(colours * (-1) ** numbers[rows])
            seen *= np.sign((seen * np.conj(nominal)).real)
        elif video.subcarrier:
            frame = video.lock.frame()
            lines = frame[np.isin(video.lock.numbers[frame], numbers[rows])]
            span = (geometry.raster.picture[0] + share * geometry.seconds for share in x)
            subcarrier = video.subcarrier[lines]
            phasors = video.lines[lines].phasor(subcarrier.frequency, *span)
            colours = subcarrier.unswitched(phasors * subcarrier.carrier(np.zeros(1))[:, 0].conj())
            seen = np.mean(colours * subcarrier.switch) / decoded.swing
        errors.append(abs(seen - nominal))
    limit = path.limits.chroma + 0.25 * np.radians(path.limits.hue)
    return [at_most("Error of the anti-PAL fields", errors, "%", limit)] if errors else []
