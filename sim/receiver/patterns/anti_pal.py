"""The anti-PAL fields, which a delay line turns grey: so they are measured before it."""

from typing import TYPE_CHECKING

import numpy as np

from ...findings import Measurement
from ..judging import at_most
from ..standards import US
from .canvas import between
from .channel import Channel
from .layers import Drawing
from .shown import Shown

if TYPE_CHECKING:
    from ..reception import Reception


def measure_anti_pal(
    reception: "Reception", shown: Shown, drawing: Drawing, channel: Channel
) -> list[Measurement]:
    """The part of each field's colour that alternates from line to line, against what is due."""
    video, canvas, geometry = reception.video, drawing.canvas, shown.geometry
    if channel.system != "PAL" or not (video and channel.saturation and channel.decodable):
        return []
    numbers, errors = np.array(video.raster.picture_lines), []
    for field in canvas.anti_pal:
        inside, margin = between(canvas.x[0], *field.x), 0.4 * US / geometry.seconds
        x = (field.x[0] + margin, field.x[1] - margin)
        rows = between(canvas.y[:, 0], field.y[0] + 0.01, field.y[1] - 0.01) & shown.recorded
        rows &= ~drawing.covered[:, inside].any(axis=1)
        if rows.sum() < 8:
            continue
        due, seen = field.uv * channel.saturation, 0j
        if not channel.encoded:
            # With no burst to tell the lines apart, either sign will do.
            colours = shown.uv[rows][:, between(shown.uv_x, *x)].mean(axis=1)
            seen = np.mean(colours * (-1) ** numbers[rows])
            seen *= np.sign((seen * np.conj(due)).real)
        elif video.subcarrier:
            frame = video.lock.frame()
            lines = frame[np.isin(video.lock.numbers[frame], numbers[rows])]
            span = (geometry.raster.picture[0] + share * geometry.seconds for share in x)
            subcarrier = video.subcarrier[lines]
            phasors = video.lines[lines].phasor(subcarrier.frequency, *span)
            colours = subcarrier.unswitched(phasors * subcarrier.carrier(np.zeros(1))[:, 0].conj())
            seen = np.mean(colours * subcarrier.switch) / shown.swing
        errors.append(abs(seen - due))
    limit = channel.limits.chroma + 0.25 * np.radians(channel.limits.hue)
    return [at_most("Error of the anti-PAL fields", errors, "%", limit)] if errors else []
