"""Measurements of the waveform: levels, clamp period, eye and colour bars."""

import io

import numpy as np
from PIL import Image

from ...findings import Figure, Measurement, Section
from ..colour import KINDS, NAMES, U_WEIGHT, V_WEIGHT, bar_values
from ..judging import at_most, not_judged, within
from ..limits.outputs import MacLimits
from .frames import MacFrame
from .layout import CLAMP, DATA_VOLTS, LINES, MAC_RATE, SAMPLES, U_SCALE, V_SCALE
from .picture import ROWS, Screen
from .sampler import PICTURE_BAND

_WHITE, _BLACK = np.arange(385, 520), np.arange(547, 682)  # within line 624's references
_FRAME = (LINES + 2) * SAMPLES / MAC_RATE  # seconds that hold every line whole


class Waveform:
    """The worst eye and clamp period of all frames taken, and the first white and black
    references, in codes."""

    def __init__(self) -> None:
        self.eye, self.clamp_ripple = 1.0, 0.0
        self.references: list[float] = []

    def volts_per_code(self, frame: MacFrame) -> float:
        """Negative for an inverted signal. If the recording has no scale, it comes from line 624's
        references or else from the data level."""
        swing = self.references[0] - self.references[1] if self.references else 0
        if abs(swing) < frame.one:
            swing = frame.one / DATA_VOLTS
        return float(np.copysign(frame.scan.recording.volts_per_code or 1 / swing, swing))

    def take(self, frame: MacFrame) -> None:
        if not self.references and frame.has(624):
            levels = (frame.levels([624], span, PICTURE_BAND) for span in (_WHITE, _BLACK))
            self.references = [float(level.mean()) for level in levels]
        recorded = frame.scan.positions(frame.system.burst) > -0.5
        size = abs(frame.burst[recorded])
        ones = size > frame.one / 2
        opening = size[ones].min(initial=frame.one) - size[~ones].max(initial=0)
        self.eye = min(self.eye, float(opening) / frame.one if frame.one else 0.0)

        scan = frame.scan[:-1] if frame.has(LINES) else frame.scan
        for first, last in scan.positions(np.array(CLAMP))[:: 1 + len(scan) // 64].round():
            codes = scan.recording.read(int(first), int(last - first) + 1)
            self.clamp_ripple = max(self.clamp_ripple, float(np.ptp(codes)))

    def section(self, frame: MacFrame, limits: MacLimits) -> Section:
        """Data level and eye diagram are of `frame`."""
        scale, levels = self.volts_per_code(frame), self.references
        tolerance = limits.level
        nominal = SAMPLES * frame.scan.recording.sample_rate / MAC_RATE
        period = np.diff(frame.scan.starts).mean() if len(frame.scan) > 1 else frame.scan.period
        found = [
            within("Line period error", period / nominal - 1, "ppm", 0, limits.line_period),
            within("Data level", frame.one * abs(scale), "mV", DATA_VOLTS, tolerance),
            Measurement("Eye opening", 100 * self.eye, "%", low=limits.eye and 100 * limits.eye),
            at_most(
                "Clamp ripple",
                self.clamp_ripple * abs(scale),
                "mV",
                limits.clamp_ripple and min(limits.clamp_ripple * (1 + 1e-6), abs(scale)),
            ),
        ]
        if levels:
            found += [
                within(f"{name} reference", scale * level, "mV", volts, tolerance)
                for name, level, volts in zip(("White", "Black"), levels, (0.5, -0.5), strict=True)
            ]
        else:
            found += [
                not_judged(f"{name} reference", "the recording has no line 624", seconds=_FRAME)
                for name in ("White", "Black")
            ]
        known = frame.scan.recording.volts_per_code
        facts = {
            "Levels": "from grey" if known else "relative: the recording has no voltage scale",
            "Polarity": "unknown" if not levels else "inverted" if scale < 0 else "upright",
        }
        return Section("MAC waveform", found, facts, [_eye_diagram(frame)])


def _eye_diagram(frame: MacFrame) -> Figure:
    width, height, points = 640, 360, 160  # two bits across, and 1.5 times a 1 each way
    centres = frame.system.burst[8:-2:2]
    samples = centres[:, None] + frame.system.step * np.linspace(-1, 1, points)
    levels = frame.levels(frame.lines[:24], samples.ravel()).reshape(-1, points)
    rows = np.clip((0.5 - levels / (3 * frame.one)) * height, 0, height - 1).astype(int)
    hits = np.bincount((rows * points + np.arange(points)).ravel(), minlength=height * points)
    glow = np.log1p(hits.reshape(height, points, 1)) / np.log1p(len(levels) / 16 + 1)
    screen = np.full((height, points, 3), (16, 22, 26))
    screen[[height // 6, height // 2, 5 * height // 6]] = (51, 65, 74)
    screen = screen + glow.clip(0, 1) * ((111, 227, 154) - screen)
    png = io.BytesIO()
    Image.fromarray(screen.astype(np.uint8)).resize((width, height)).save(png, "PNG")
    return Figure(
        "Eye diagram over two bits, with lines at grey and the data levels", png.getvalue()
    )


def _bar_volts(kind: str) -> np.ndarray:
    """[Y U V, bar], with colours past 0.5 V reduced to it."""
    y, uv = bar_values(kind)
    colour = np.array([np.real(uv) * U_SCALE / U_WEIGHT, np.imag(uv) * V_SCALE / V_WEIGHT])
    return np.vstack([y, colour / np.maximum(1, 2 * abs(colour).max(axis=0))])


def measure_bars(screen: Screen, limits: MacLimits) -> Section | None:
    """If a fair part of the picture has the luminance of eight colour bars, their errors."""

    def bars(plane: np.ndarray) -> np.ndarray:
        """[row, bar, sample] over the middle of each bar."""
        width = plane.shape[1] * 702 / 697 / 8
        middles = plane.shape[1] / 2 + width * (np.arange(8) - 3.5)
        return plane[:, (middles[:, None] + np.arange(-width / 4, width / 4)).astype(int)]

    rows = screen.painted[ROWS] & screen.painted[ROWS - 2]
    y, u, v = (bars(plane[rows]) for plane in screen.planes())
    matching = {
        kind: abs(y - _bar_volts(kind)[0, :, None]).max(axis=(1, 2)) < 0.08 for kind in KINDS
    }
    kind = max(KINDS, key=lambda name: matching[name].sum())
    if matching[kind].sum() < max(2, rows.sum() / 6):
        return None
    volts = np.array([np.median(plane[matching[kind]].mean(axis=2), axis=0) for plane in (y, u, v)])
    errors, tolerance = volts - _bar_volts(kind), limits.level
    facts = {"Bars": f"{kind}, on {matching[kind].sum()} lines"} | {
        name.capitalize(): "Y {:z.1f}, U {:z.1f}, V {:z.1f} mV".format(*1e3 * bar)
        for name, bar in zip(NAMES, volts.T, strict=True)
    }
    found = [
        within("Luminance error", errors[0], "mV", 0, tolerance),
        within("Colour difference error", errors[1:], "mV", 0, tolerance),
    ]
    return Section("Colour bars", found, facts)
