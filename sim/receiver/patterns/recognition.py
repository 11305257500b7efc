"""Looks for well-known patterns in a signal of which nothing is expected."""

from typing import TYPE_CHECKING

from ...findings import Section
from ..limits.picture import picture_limits
from .circle_card import measure_card
from .decoded import first_frame
from .smpte import measure_smpte

if TYPE_CHECKING:
    from ..reception import Reception

#: Hertz up to which luminance is clear of SECAM's subcarrier.
_SECAM_BAND = 3e6


def recognised(reception: "Reception") -> list[Section]:
    """SMPTE bars or a circle card, against broadcast tolerances."""
    if not (decoded := first_frame(reception)):
        return []
    video, limits = reception.video, picture_limits(None)
    colour, top = not video or video.colour, decoded.geometry.raster.bandwidth
    if video and video.colour and video.standard.system == "SECAM":
        top = _SECAM_BAND
    elif video and video.standard.bandwidth:
        top = video.standard.bandwidth
    if video and video.sound:
        top = min(top, video.sound - 0.5e6)
    section = measure_smpte(decoded, colour, limits) or measure_card(decoded, colour, top, limits)
    return [section] if section else []
