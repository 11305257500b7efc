"""Compares the user's picture, a logo and the inset with their sources."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...findings import Measurement
from ..judging import at_most, holds, not_judged, within
from ..standards import US
from . import areas
from .decoded import DecodedPicture
from .geometry import COLUMNS, weights
from .layers import ARTWORK, INSET, artwork_size
from .reference import ReferencePicture
from .signal_path import SignalPath

#: The least blur through which they are compared, as a share of the screen's height.
_BLUR = 1 / 96
#: An alternative that differs from the source by less than this, as an RMS, is the same picture.
_ALIKE = 0.01
#: An inset with less range than this is plain.
_MIN_AMPLITUDE = 0.03


def measure_overlays(
    decoded: DecodedPicture, reference: ReferencePicture, path: SignalPath
) -> Iterator[Measurement]:
    picture = path.picture
    artwork, inset = picture.artwork, picture.inset
    in_inset = inset is not None and inset.source == "picture"
    if inset and not in_inset and (area := reference.area(INSET, seconds=0.3 * US)).any():
        yield from _Comparison("Inset", decoded, reference, path, area, _BLUR).figures()
        error = areas.detail_error(decoded.luma, reference.luma, area)
        yield at_most("Inset: error of detail", error, "%", path.limits.detail)
        yield from _contrast(decoded, reference, path)
    if not artwork or (picture.text.page and not in_inset):
        return
    title = "Inset" if in_inset else "Logo" if artwork.corner else "Picture"
    if artwork.rgba is None:
        remedy = "give it with --picture or --logo"
        yield not_judged(f"{title} against its source", "there is no source file", remedy)
        return
    area = reference.area(INSET if in_inset else ARTWORK, seconds=0.2 * US, lines=1)
    if not area.any():
        reason = "it lies on gratings, or under another layer"
        yield not_judged(f"{title} against its source", reason, "use another corner or pattern")
        return
    dot = artwork_size(artwork, reference.drawing.canvas.aspect)[1] / artwork.rows
    dot /= inset.ratio if inset and in_inset else 1
    comparison = _Comparison(title, decoded, reference, path, area, max(_BLUR, dot))
    yield from comparison.figures()
    flipped = (replace(artwork, rgba=np.flip(artwork.rgba, axis)) for axis in (0, 1, (0, 1)))
    alternatives = (
        path.reference(decoded, replace(picture, artwork=variant)) for variant in (None, *flipped)
    )
    yield holds(
        f"{title} is there, the right way round",
        all(map(comparison.fits_better_than, alternatives)),
    )


def _contrast(
    decoded: DecodedPicture, reference: ReferencePicture, path: SignalPath
) -> Iterator[Measurement]:
    """The contrast of the inset within its border, unless that area is flat."""
    area = reference.area(INSET, seconds=0.8 * US, lines=8)
    if area.any() and np.ptp(wanted := reference.luma[area]) > _MIN_AMPLITUDE:
        wanted = wanted - wanted.mean()
        gain = decoded.luma[area] @ wanted / (wanted @ wanted)
        yield within("Inset: contrast error", gain - 1, "%", 0, path.limits.contrast)


class _Comparison:
    """Compares pictures within `area`, through a Gaussian `blur`."""

    def __init__(
        self,
        title: str,
        decoded: DecodedPicture,
        reference: ReferencePicture,
        path: SignalPath,
        area: np.ndarray,
        blur: float,
    ) -> None:
        self._title, self._shown, self._due, self._channel = title, decoded, reference, path
        self._area = area
        rows, columns = (np.flatnonzero(area.any(axis=axis)) for axis in (1, 0))
        self._box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        geometry, aspect = reference.geometry, reference.drawing.canvas.aspect
        blurs = (blur * geometry.height / geometry.pitch, blur * COLUMNS / aspect)
        # The blurred picture is decimated to one sample in each standard deviation.
        self._down, self._across = (
            weights(np.arange(size), np.arange(0, size, max(sigma, 1)), sigma)
            for size, sigma in zip(area[self._box].shape, blurs, strict=True)
        )
        self._cover = self._blurred(np.ones(area.shape, np.float32))
        self._errors = self._powers(decoded, reference)

    def figures(self) -> Iterator[Measurement]:
        decoded, reference, limits = self._shown, self._due, self._channel.limits
        for name, power in zip(("luminance", "chroma"), self._errors, strict=False):
            psnr = -10 * float(np.log10(max(power, 1e-10)))
            yield Measurement(f"{self._title}: PSNR of {name}", psnr, "dB", low=limits.psnr)
        steps = (reference.geometry.pitch / reference.geometry.height, 1 / COLUMNS)
        shifts = [areas.shift(decoded.luma, reference.luma, self._area, axis) for axis in (0, 1)]
        if found := [a * b for a, b in zip(shifts, steps, strict=True) if a is not None]:
            yield within(f"{self._title}: position", found, "%", 0, limits.overlay_position)

    def fits_better_than(self, alternative: ReferencePicture) -> bool:
        """Whether the reference fits the decoded picture better than `alternative`, or the two are
        the same."""
        if sum(self._powers(self._due, alternative)) < _ALIKE**2:
            return True
        return sum(self._errors) < sum(self._powers(self._shown, alternative))

    def _blurred(self, plane: np.ndarray) -> np.ndarray:
        return self._down.T @ (plane[self._box] * self._area[self._box]) @ self._across

    def _powers(
        self, first: DecodedPicture | ReferencePicture, second: ReferencePicture
    ) -> list[float]:
        """The mean square difference of luminance and, if it can be decoded, of colour."""
        errors = [first.luma - second.luma]
        if self._channel.decodable:
            errors.append(first.chroma - second.chroma)
        cover = np.maximum(self._cover, 1e-3)
        return [float(np.sum(abs(self._blurred(e)) ** 2 / cover) / cover.sum()) for e in errors]
