"""The reference picture: a drawing as a faultless generator and receiver would show it, on the
comparison grid."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..secam import BLUE, HIGHEST, LOWEST, RED, ColourDifference
from ..standards import US
from .canvas import SAMPLES
from .geometry import CHROMA_BLUR, COLUMNS, LUMA_BLUR, Geometry, middles, on_grid
from .layers import Drawing

#: The most that a flat area changes from one column or row to the next. A ramp is flat.
SLOPE = 0.003
#: The blur, as a standard deviation, of edges that rise in 200 ns and in 250 ns.
_EDGES = (0.07 * US, 0.09 * US)
#: The same blur for a colour bandwidth of 1.3 MHz, and for the decoder's filter.
_COLOUR_BAND, _DECODER = 0.1 * US, 0.06 * US
#: Blanking's edges reach so far into the picture, and data may take so many of its top lines.
_SIDES, _ENDS = 0.2 * US, 3


@dataclass(frozen=True, eq=False)
class ReferencePicture:
    """`saturation` scales the colour. If it is `limited`, it passes SECAM's limiter. So many
    `delay_lines` average each line's colour with that of its neighbours in the field."""

    drawing: Drawing
    recorded: np.ndarray
    saturation: float = 1.0
    limited: bool = False
    delay_lines: int = 0
    _areas: dict[tuple[int, float, int], np.ndarray] = field(default_factory=dict, init=False)

    @property
    def geometry(self) -> Geometry:
        return self.drawing.canvas.geometry

    @cached_property
    def luma(self) -> np.ndarray:
        blur = np.hypot(LUMA_BLUR, _EDGES[self.geometry.raster.narrow])
        return self._on_grid(self.drawing.canvas.luma, blur)

    @cached_property
    def chroma(self) -> np.ndarray:
        chroma = self.drawing.canvas.chroma
        if not (self.saturation and chroma.any()):
            return np.zeros((len(chroma), COLUMNS), np.complex64)
        sent = self._on_grid(chroma, _COLOUR_BAND) * np.float32(self.saturation)
        step = self.geometry.seconds / COLUMNS
        if self.limited:
            sent = _limited(sent.real, BLUE, step) + 1j * _limited(sent.imag, RED, step)
        apart = self.geometry.rows(2)
        for _ in range(self.delay_lines):
            sent = (np.roll(sent, apart, 0) + 2 * sent + np.roll(sent, -apart, 0)) / 4
        blur = np.hypot(CHROMA_BLUR, _DECODER) / self.geometry.seconds
        return on_grid(sent, middles(COLUMNS), blur)

    @cached_property
    def fine_detail(self) -> np.ndarray:
        """Where luminance has detail that a decoder may take for colour."""
        luma = self.drawing.canvas.luma
        steps = abs(np.diff(luma, axis=1, append=luma[:, -1:]))
        return self.any_of(steps > 0.02 * self.geometry.seconds / (52 * US))

    @cached_property
    def flat_luma(self) -> np.ndarray:
        edges = self.near(_edges(self.luma, SLOPE), 0.1 * US, 2)
        return ~edges & ~self.near(_edges(self.chroma, SLOPE), 0, 2)

    @cached_property
    def flat_chroma(self) -> np.ndarray:
        """Where colour is flat, with a margin for the lines over which a comb filter spreads it."""
        return ~self.near(_edges(self.chroma, 3 * SLOPE), 0.1 * US, 4)

    def area(self, layer: int, seconds: float = 0.5 * US, lines: int = 2) -> np.ndarray:
        """Where only this `layer` is on top, for so many `seconds` and `lines` all round."""
        if (known := self._areas.get((layer, seconds, lines))) is not None:
            return known
        away = self.any_of(self.drawing.layer != layer)
        ends, sides = self.geometry.rows(_ENDS), self.geometry.columns(_SIDES)
        away[:ends] = away[-ends:] = away[~self.recorded] = True
        away[:, :sides] = away[:, -sides:] = True
        return self._areas.setdefault((layer, seconds, lines), ~self.near(away, seconds, lines))

    def near(self, where: np.ndarray, seconds: float, lines: int) -> np.ndarray:
        """The mask `where`, dilated by `seconds` and `lines` each way."""
        if not where.any():
            return where.copy()
        size = (2 * self.geometry.rows(lines) + 1, 2 * self.geometry.columns(seconds) + 1)
        return ndimage.maximum_filter(where, size)

    def _on_grid(self, plane: np.ndarray, blur: float) -> np.ndarray:
        return on_grid(plane, middles(SAMPLES), blur / self.geometry.seconds)

    def any_of(self, where: np.ndarray) -> np.ndarray:
        """Reduces a mask from the canvas to the grid. A point is set if any of its samples is."""
        parts = SAMPLES // COLUMNS
        return np.logical_or.reduce([where[:, n::parts] for n in range(parts)])


def _edges(plane: np.ndarray, slope: float) -> np.ndarray:
    edges = np.zeros(plane.shape, bool)
    edges[:, 1:] = abs(np.diff(plane, axis=1)) > slope
    edges[1:] |= abs(np.diff(plane, axis=0)) > slope
    return edges


def _limited(plane: np.ndarray, difference: ColourDifference, step: float) -> np.ndarray:
    """What is left of a colour difference after pre-emphasis, the limiter and de-emphasis.

    Pre-emphasis gives three times the signal, less twice its part below 255 kHz.
    """
    low, high = sorted((hertz - difference.rest) / difference.gain for hertz in (LOWEST, HIGHEST))
    pull = np.float32(1 - np.exp(-2 * np.pi * 255e3 * step))
    columns, result = plane.T.copy(), np.empty_like(plane.T)
    sender, receiver = np.zeros((2, len(plane)), np.float32)
    for n, value in enumerate(columns):
        # Each state is taken half way through its step.
        sent = np.clip((3 - pull) * value - (2 - pull) * sender, low, high)
        result[n] = (sent + (2 - pull) * receiver) / (3 - pull)
        sender += pull * (value - sender)
        receiver += pull * (result[n] - receiver)
    return result.T
