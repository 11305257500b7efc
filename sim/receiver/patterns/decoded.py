"""The decoded picture: any frame of a recording as planes of rows, for analogue video and MAC
alike."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...recording import Recording
from ..colour import U_WEIGHT, V_WEIGHT
from ..standards import RASTERS, US
from .geometry import CHROMA_BLUR, LUMA_BLUR, Geometry, on_grid

if TYPE_CHECKING:
    from ..mac.picture import Screen
    from ..reception import Reception

_MAC_LUMA_RATE = 13.5e6  # once expanded
_MAC_FRAME = 0.04


@dataclass(frozen=True, eq=False)
class DecodedPicture:
    """Planes as [row, sample], with black at 0 and white at 1.

    `signal` is the luminance with any subcarrier still on it, so that no decoder has touched its
    detail; its samples lie at `x`, from 0 to 1 across the picture. `uv` is the decoded U + jV, at
    `uv_x`. `recorded` says which rows there were. `swing` is white less black, in volts.
    """

    geometry: Geometry
    signal: np.ndarray
    x: np.ndarray
    uv: np.ndarray
    uv_x: np.ndarray
    recorded: np.ndarray
    swing: float

    @property
    def rate(self) -> float:
        """Of `signal`, in samples a second."""
        return 1 / float(self.x[1] - self.x[0]) / self.geometry.seconds

    @cached_property
    def luma(self) -> np.ndarray:
        """On the grid."""
        return on_grid(self.signal, self.x, LUMA_BLUR / self.geometry.seconds)

    @cached_property
    def chroma(self) -> np.ndarray:
        """On the grid."""
        return on_grid(self.uv, self.uv_x, CHROMA_BLUR / self.geometry.seconds)


def first_frame(reception: "Reception", setup: float | None = None) -> DecodedPicture | None:
    """The frame that was decoded, if there was field sync to place its lines.

    Black is at `setup` of white; by default, where the receiver took it to be.
    """
    video, frame = reception.video, reception.frame
    if reception.screen:
        return _of_screen(reception.screen)
    if not (video and frame and video.lock.numbered):
        return None
    rows = video.lock.frame()
    decoded = _of_lines(reception, video.lines.volts[rows], video.lines.time, rows, setup)
    places = (np.array(video.raster.picture_lines) - 1) % len(frame.y)
    uv = (frame.u[places] + 1j * frame.v[places]) * (
        (video.raster.white - video.black) / decoded.swing
    )
    return replace(decoded, uv=uv, uv_x=_across(decoded.geometry, frame.time))


def frame_count(reception: "Reception") -> int:
    """The whole frames in the recording."""
    if not (lock := reception.lock):
        return int(reception.recording.duration / _MAC_FRAME)
    return (len(lock) + 3 - int(lock.frame()[0])) // lock.raster.lines


def later_frame(reception: "Reception", frame: int, setup: float) -> DecodedPicture | None:
    """The luminance, or in RGB the green, of the frame so many after the first. Colour is not
    decoded."""
    if not (lock := reception.lock):
        from ..mac import receive_mac  # which itself needs this package

        recording = reception.recording
        length = _MAC_FRAME * recording.sample_rate
        codes = recording.read(round(frame * length), round(1.1 * length))
        mac = receive_mac(Recording(codes, recording.sample_rate, recording.volts_per_code))
        return _of_screen(mac.screen) if mac else None
    rows = lock.frame() + frame * lock.raster.lines
    rows = rows[rows < len(lock)]
    lines = lock.lines(rows, 1296 * lock.raster.line_rate)
    return _of_lines(reception, lines.volts, lines.time, rows, setup)


def _across(geometry: Geometry, time: np.ndarray) -> np.ndarray:
    return (time - geometry.raster.picture[0]) / geometry.seconds


def _of_lines(
    reception: "Reception",
    volts: np.ndarray,
    time: np.ndarray,
    rows: np.ndarray,
    setup: float | None,
) -> DecodedPicture:
    assert reception.video
    raster, numbers = reception.video.raster, reception.video.lock.numbers[rows]
    black = reception.video.black if setup is None else setup * raster.white
    geometry, swing = Geometry.of(raster), raster.white - black
    row_of_line = np.full(raster.lines, -1)
    row_of_line[numbers - 1] = np.arange(len(rows))
    order = row_of_line[(np.array(raster.picture_lines) - 1) % raster.lines]
    span = slice(*np.searchsorted(time, (raster.picture[0] - US, raster.picture[1] + US)))
    signal = (volts[order, span] - np.float32(black)) / np.float32(swing)
    x = _across(geometry, time[span])
    return DecodedPicture(
        geometry, signal, x, np.zeros(signal.shape, np.complex64), x, order >= 0, swing
    )


def _of_screen(screen: "Screen") -> DecodedPicture:
    """MAC lacks the two half lines, and has 1 V from black to white."""
    from ..mac.layout import U_SCALE, V_SCALE
    from ..mac.picture import ROWS

    geometry = Geometry.of(RASTERS[625])
    y, u, v = (np.pad(plane, ((1, 1), (0, 0)), "edge") for plane in screen.planes())
    uv = u * (U_WEIGHT / U_SCALE) + 1j * v * (V_WEIGHT / V_SCALE)

    def places(count: int, rate: float) -> np.ndarray:
        return 0.5 + (np.arange(count) - (count - 1) / 2) / rate / geometry.seconds

    return DecodedPicture(
        geometry,
        y.astype(np.float32),
        places(y.shape[1], _MAC_LUMA_RATE),
        uv.astype(np.complex64),
        places(u.shape[1], _MAC_LUMA_RATE / 2),
        np.pad(screen.painted[ROWS], 1, "edge"),
        1.0,
    )
