"""The report's instruments: waveform monitor, vectorscope and spectrum analyser."""

import io
from typing import TYPE_CHECKING

import numpy as np
from scipy import fft, ndimage

from ..findings import Chart, Figure
from ..receiver.colour import COLOURED, bar_values
from ..receiver.lock import Lock
from ..receiver.picture import Frame
from ..receiver.reception import Reception
from ..receiver.standards import MV, US
from ..recording import Recording

if TYPE_CHECKING:
    from matplotlib.axes import Axes


SCREEN, GRATICULE, LETTERING, TRACE, TARGET = "#10161a", "#33414a", "#b8c4cc", "#6fe39a", "#f0b350"
RED, BLUE = "#ff7d7d", "#6fb4ff"
CHANNELS = {"R": RED, "Pr": RED, "B": BLUE, "Pb": BLUE, "C": TARGET}
WIDE = (7.2, 2.9)  # inches


def instruments(reception: Reception) -> dict[str, Figure]:
    """The plots that suit the signal, by name."""
    lock, frame = reception.lock, reception.frame
    figures = {}
    if frame and frame.u.any():
        figures["vectorscope"] = _vectorscope(frame)
    figures["waveform"] = _waveform(lock) if lock else _first_samples(reception.recording)
    figures["spectrum"] = _spectrum(reception.recording, lock.volts_per_code if lock else None)
    if lock and len(lock.field_starts):
        figures["field"] = _field_sync(lock)
    return figures


def drawn(figure: Figure | Chart) -> Figure:
    if isinstance(figure, Figure):
        return figure
    axes = _screen(WIDE, figure.x_label, figure.y_label)
    for name, trace in figure.traces.items():
        axes.plot(figure.x, trace, color=CHANNELS.get(name, TRACE), linewidth=0.7, label=name)
    axes.legend(loc="upper right", facecolor=SCREEN, edgecolor=GRATICULE, labelcolor=LETTERING)
    return _figure(axes, figure.caption)


def _screen(size: tuple[float, float], x_label: str, y_label: str) -> "Axes":
    from matplotlib.figure import Figure as Plot  # slow to import, and needed only for a report

    width, height = size
    place = (0.75 / width, 0.5 / height, 1 - 0.9 / width, 1 - 0.65 / height)
    axes = Plot(size, dpi=130, facecolor=SCREEN).add_axes(place, facecolor=SCREEN)
    axes.grid(color=GRATICULE, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[:].set_color(GRATICULE)
    axes.tick_params(colors=LETTERING, labelsize=9, length=0)
    axes.set_xlabel(x_label, color=LETTERING)
    axes.set_ylabel(y_label, color=LETTERING)
    axes.margins(x=0)
    return axes


def _figure(axes: "Axes", caption: str) -> Figure:
    png, plot = io.BytesIO(), axes.get_figure(root=True)
    assert plot
    plot.savefig(png, format="png", pil_kwargs={"compress_level": 3})
    return Figure(caption, png.getvalue())


def _waveform(lock: Lock) -> Figure:
    raster = lock.raster
    rows = lock.rows(raster.picture_lines[len(raster.picture_lines) * 2 // 5])
    row = rows[0] if len(rows) else len(lock) // 2
    line = lock.lines([row]).between(-2 * US, raster.period + 1.5 * US)
    axes = _screen(WIDE, "µs from 0H", "mV")
    for level in (-raster.sync, 0, raster.white):
        axes.axhline(level / MV, color=TARGET, linewidth=0.6, linestyle=":")
    axes.plot(line.time / US, line.volts[0] / MV, color=TRACE, linewidth=0.6)
    which = f"line {lock.numbers[row]}" if lock.numbered else "one line"
    return _figure(axes, f"Waveform of {which}, with sync, blanking and white levels")


def _field_sync(lock: Lock) -> Figure:
    starts = lock.field_starts
    start = int(next((place for place in starts[:2] if place % 1 == 0), starts[0]))
    rows = np.arange(max(start - 5, 0), min(start + 24, len(lock)))
    lines = lock.lines(rows, 13.5e6).between(0, lock.raster.period)
    axes = _screen((2 * WIDE[0], 2.4), "line", "mV")
    places = rows[:, None] + lines.time / lock.raster.period
    axes.plot(places.ravel(), lines.volts.ravel() / MV, color=TRACE, linewidth=0.5)
    axes.set_xticks(rows, [str(number) for number in lock.numbers[rows]])
    return _figure(axes, "Field sync and blanking")


def _first_samples(recording: Recording) -> Figure:
    codes = recording.read(0, min(len(recording), round(128 * US * recording.sample_rate)))
    scale = recording.volts_per_code
    axes = _screen(WIDE, "µs", "mV" if scale else "code")
    time = np.arange(len(codes)) / recording.sample_rate
    axes.plot(time / US, codes * (scale / MV if scale else 1), color=TRACE, linewidth=0.5)
    return _figure(axes, "Waveform at the start of the recording")


def _vectorscope(frame: Frame) -> Figure:
    reach, dots = 0.75, 360
    rows = (np.array(frame.raster.picture_lines[4:-2]) - 1) % len(frame.u)
    shown = np.ix_(
        rows, (frame.time > frame.raster.picture[0]) & (frame.time < frame.raster.picture[1])
    )
    x, y = (
        np.clip((plane[shown] / reach + 1) * dots / 2, 0, dots - 1).astype(int)
        for plane in (frame.u, frame.v)
    )
    hits = np.bincount((y * dots + x).ravel(), minlength=dots**2).reshape(dots, dots)
    hits = ndimage.maximum_filter(hits, 3)
    glow = np.zeros((dots, dots, 4))
    glow[..., :3] = np.array(list(bytes.fromhex(TRACE[1:]))) / 255
    glow[..., 3] = np.log1p(hits) / np.log1p(max(hits.max(), 1) ** 0.7)
    axes = _screen((4.6, 4.35), "U", "V")
    axes.imshow(glow.clip(0, 1), origin="lower", extent=(-reach, reach, -reach, reach), zorder=2)
    axes.plot(*_xy(0.7 * np.exp(2j * np.pi * np.linspace(0, 1, 180))), color=GRATICULE)
    # Each target spans 5 % in amplitude and 5 degrees each way.
    corners = np.array([0.95, 1.05, 1.05, 0.95, 0.95]) * np.exp(1j * np.radians([-5, -5, 5, 5, -5]))
    for kind, style in (("100/0/75/0", "-"), ("100/0/100/0", ":")):
        targets = bar_values(kind)[1][COLOURED]
        axes.plot(*_xy(np.outer(corners, targets)), style, color=TARGET, linewidth=0.8)
    for name, target in zip(
        ("Yl", "Cy", "G", "Mg", "R", "B"), bar_values("100/0/75/0")[1][COLOURED], strict=True
    ):
        place = target * np.exp(0.24j)
        axes.text(place.real, place.imag, name, color=TARGET, ha="center", va="center")
    return _figure(axes, "Vectorscope, with targets for 75 % bars and, dotted, 100 % bars")


def _xy(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.real(points), np.imag(points)


def _spectrum(recording: Recording, volts_per_code: float | None) -> Figure:
    """The mean of spectra spread over the first 40 ms, scaled so that a sine reads its peak."""
    rate = recording.sample_rate
    size = min(len(recording), round(rate / 20e3))
    window = np.hanning(size).astype(np.float32)
    starts = np.linspace(0, min(len(recording), 0.04 * rate) - size, 200).astype(int)
    power = np.zeros(size // 2 + 1)
    for start in starts:
        codes = recording.read(start, size)
        power += abs(np.asarray(fft.rfft((codes - codes.mean()) * window))) ** 2 / len(starts)
    scale = volts_per_code or recording.volts_per_code
    level = 10 * np.log10(power * (2 * (scale or 1) / window.sum()) ** 2 + 1e-14)
    frequency = fft.rfftfreq(size, 1 / rate)
    shown = frequency <= 20.25e6
    axes = _screen(WIDE, "MHz", "dB from 1 V peak" if scale else "dB from 1 code")
    axes.plot(frequency[shown] / 1e6, level[shown], color=TRACE, linewidth=0.7)
    axes.set_ylim(level.max() - 90, level.max() + 5)
    return _figure(axes, "Spectrum")
