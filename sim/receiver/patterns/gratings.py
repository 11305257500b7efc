"""Measures gratings: the height, frequency and mean level of a sine that rows have in common."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...dsp import parabolic_peak
from ...findings import Measurement
from ..judging import not_judged, within
from ..limits.picture import PictureLimits
from ..standards import US
from .canvas import Grating, between
from .decoded import DecodedPicture
from .layers import Drawing

#: Lines of the frame that are averaged. Six from each field cancel SECAM's subcarrier.
_BAND = 12
#: A grating fades in and out for this long, and what is left must last as long as `_SHORTEST`.
_FADE, _SHORTEST = 0.35 * US, 1.2 * US
_TRIED = np.linspace(0.7, 1.3, 41)


@dataclass(frozen=True)
class Sine:
    """`heights`, from peak to peak, and `means` are those of each row that was fitted. `share` is
    how much of the rows' variance the sine explains."""

    hertz: float
    heights: np.ndarray
    means: np.ndarray
    share: float


@dataclass(frozen=True)
class Band:
    """Gratings can be judged up to `top` hertz; above that, for this `reason`, they cannot."""

    top: float
    reason: str
    remedy: str


def fit_sine(rows: np.ndarray, time: np.ndarray, hertz: float, chirp: float = 0.0) -> Sine:
    """The sine within 30 % of `hertz` that fits `rows` best, under a window."""
    time = time - time.mean()
    window = np.cos(np.pi * time / (np.ptp(time) * 1.1))

    def fit(frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        angle = 2 * np.pi * (frequencies[:, None] * time + chirp * time**2 / 2)
        terms = np.stack([np.sin(angle), np.cos(angle), np.ones_like(angle)], 1) * window
        products = terms @ (rows * window).T
        parts = np.linalg.solve(terms @ terms.swapaxes(1, 2) + 1e-9 * np.eye(3), products)
        return parts, (parts * products).sum(axis=(1, 2))

    tried = hertz * _TRIED
    for _ in range(2):
        explained = fit(tried)[1]
        best = int(np.clip(explained.argmax(), 1, len(tried) - 2))
        hertz = float(np.interp(parabolic_peak(explained, best)[0], np.arange(len(tried)), tried))
        tried = np.linspace(tried[best - 1], tried[best + 1], 9)
    (parts,), (explained,) = fit(np.array([hertz]))
    steady = np.sum((rows @ window**2) ** 2) / np.sum(window**2)
    share = (explained - steady) / max(np.sum((rows * window) ** 2) - steady, 1e-9)
    return Sine(hertz, 2 * np.hypot(parts[0], parts[1]), parts[2], float(share))


def measure_gratings(
    decoded: DecodedPicture,
    drawing: Drawing,
    band: Band,
    response: Callable[[float], float],
    limits: PictureLimits,
) -> tuple[list[Measurement], dict[str, str]]:
    """The figures, and each grating in words. `response` is the expected gain at a frequency."""
    heights, frequencies, means, words, beyond = [], [], [], {}, []
    for grating in drawing.canvas.gratings:
        for rows, time in _visible(decoded, drawing, grating):
            reach = abs(grating.chirp) * np.ptp(time) / 2
            hertz = grating.hertz + grating.chirp * time.mean()
            if hertz + reach > band.top:
                beyond.append(hertz)
                continue
            sine = fit_sine(rows, time, hertz, grating.chirp)
            gain = response(hertz)
            if reach:
                gain = _mean_gain(response, hertz, reach)
            heights += list(sine.heights / grating.height - gain)
            means += list(sine.means - grating.mean)
            if gain > 0.7:
                frequencies.append(sine.hertz / hertz - 1)
            words[hertz] = (
                f"{sine.hertz / 1e6:.2f} MHz at {sine.heights.mean() / grating.height:.0%}"
            )
    found = []
    if heights:
        found += [
            within("Grating response error", heights, "%", 0, limits.grating),
            within("Grating level error", means, "%", 0, limits.background),
        ]
    if frequencies:
        found.append(within("Grating frequency error", frequencies, "%", 0, limits.frequency))
    if beyond:
        name = f"Gratings above {band.top / 1e6:.3g} MHz"
        found.append(not_judged(name, band.reason, band.remedy))
    return found, {"Gratings": ", ".join(words[hertz] for hertz in sorted(words))} if words else {}


def _mean_gain(response: Callable[[float], float], hertz: float, reach: float) -> float:
    """The mean gain over a sweep, weighted as in `fit_sine`."""
    along = np.linspace(-1, 1, 21)
    gains = [response(hertz + reach * place) for place in along]
    return float(np.average(gains, weights=np.cos(np.pi * along / 2.2) ** 2))


def _visible(
    decoded: DecodedPicture, drawing: Drawing, grating: Grating
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The means of bands of rows in which no overlay hides the grating, and the times of their
    samples from its middle."""
    canvas, geometry = drawing.canvas, decoded.geometry
    fade, line = _FADE / geometry.seconds, 1 / geometry.height
    left, right = max(grating.x[0], fade) + fade, min(grating.x[1], 1 - fade) - fade
    top, bottom = max(grating.y[0], 4 * line) + line, min(grating.y[1], 1 - 4 * line) - line
    rows = np.flatnonzero(between(canvas.y[:, 0], top, bottom) & decoded.recorded)
    size = min(geometry.rows(_BAND), len(rows))
    if not size or (right - left) * geometry.seconds < max(_SHORTEST, 1.1 / grating.hertz):
        return
    bands = rows[: len(rows) // size * size].reshape(-1, size)
    hidden = drawing.covered[:, between(canvas.x[0], left - fade, right + fade)]
    bands = bands[~hidden[bands].any(axis=(1, 2))]
    samples = between(decoded.x, left, right)
    if len(bands):
        time = (decoded.x[samples] - sum(grating.x) / 2) * geometry.seconds
        yield decoded.signal[:, samples][bands].mean(axis=1), time
