"""Bars and ramps made in numpy, with a knob for each fault that the receiver has to catch."""

from dataclasses import dataclass, replace

import numpy as np
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.receiver.standards import RASTERS, STANDARDS
from monoscope.sim.recording import Recording
from scipy import fft, signal

RATE = 27e6
US = 1e-6
COLOURS = np.array(
    [(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)], float
)


def gate(time, start, end, edge):
    """1 from `start` to `end`, with sine-squared edges that take `edge` from 10 to 90 %."""
    rise, fall = (
        np.sin(np.pi * np.clip((time - at) / edge * 0.59, -0.5, 0.5)) for at in (start, end)
    )
    return ((rise - fall) / 2).astype(np.float32)


@dataclass(frozen=True)
class Source:
    """A faultless signal, unless told otherwise. `raster` and `colour` change the standard's."""

    standard: str = "pal"
    pattern: str = "bars75"
    raster: dict | None = None
    colour: dict | None = None
    lines: int = 665
    order: tuple = tuple(range(8))
    gamma: float = 1
    ceiling: float = 2
    jitter: float = 0
    burst: float = 1
    swing: float = 45
    chroma: complex = 1
    chroma_delay: float = 0
    sch: float = 0
    rest_error: float = 0
    deviation: float = 1
    pre_emphasis: bool = True
    bell_quality: float = 16
    inverted_line: int = 2
    identification: range = range(7, 16)
    identification_ramp: float = 1
    identification_depth: float = 1

    def volts(self):
        """[line, sample], from 20 lines before a frame. Each row begins 1 us before its 0H."""
        standard = replace(STANDARDS[self.standard], **self.colour or {})
        raster = replace(RASTERS[standard.lines], **self.raster or {})
        rows = np.arange(-20, self.lines - 20)[:, None]
        time = np.arange(round(RATE * raster.period)) / RATE - US
        numbers = rows % raster.lines + 1
        shown = np.isin(numbers, raster.picture_lines[1:-1])
        black = standard.setup * raster.white
        swing = raster.white - black
        y, _ = self._picture(time, raster)
        _, uv = self._picture(time - self.chroma_delay, raster)
        volts = self._sync(rows, time, raster)
        volts += shown * (black * gate(time, *raster.picture, 0.3 * US) + swing * y)
        if standard.system == "SECAM":
            volts += self._secam(rows, time, shown, uv)
        else:
            volts += self._quadrature(rows, time, shown * swing * uv, standard, raster)
        return np.minimum(volts, self.ceiling)

    def recording(self):
        return Recording(self.volts().ravel(), RATE, 1.0)

    def received(self, **expected):
        asked = {"standard": self.standard, "pattern": self.pattern} | expected
        return receive(self.recording(), Expected(**asked))

    def _picture(self, time, raster):
        edges = np.linspace(*raster.picture, 9)
        if self.pattern == "ramp":
            ramp = np.interp(time, raster.picture, (0, 1)) ** self.gamma
            return ramp * gate(time, *raster.picture, 0.3 * US), 0j * time
        rgb = COLOURS[list(self.order)] * (1 if self.pattern == "bars100" else 0.75)
        rgb[0] = 1
        y = rgb @ (0.299, 0.587, 0.114)
        uv = 0.493 * (rgb[:, 2] - y) + 0.877j * (rgb[:, 0] - y)
        sharp, soft = (gate(time, edges[:-1, None], edges[1:, None], e * US) for e in (0.3, 0.4))
        return y @ sharp, uv @ soft

    def _sync(self, rows, time, raster):
        volts = np.zeros((len(rows), len(time)), np.float32)
        late = self.jitter * (rows % 2)
        for half in (0, 1):
            since = (2 * (rows + 1 - raster.broad_line) + half) % raster.lines
            near = (since + raster.equalisers) % raster.lines
            width = np.select(
                [since < raster.broad_pulses, near < raster.broad_pulses + 2 * raster.equalisers],
                [raster.broad_width, raster.equaliser_width],
                0 if half else raster.sync_width,
            )
            start = half * raster.period / 2 + late
            pulses, which = np.unique(
                np.hstack([start, start + width]), axis=0, return_inverse=True
            )
            volts -= raster.sync * gate(time, pulses[:, :1], pulses[:, 1:], raster.sync_edge)[which]
        return volts

    def _quadrature(self, rows, time, uv, standard, raster):
        since = rows + 1 - standard.origin
        frames, numbers = np.divmod(since, raster.lines)
        pal = standard.system == "PAL"
        burst = np.full(rows.shape, -np.exp(-1j * np.radians(self.swing * pal)))
        for frame, gaps in enumerate(standard.burst_gaps):
            for first, last in gaps:
                within = (first <= numbers + 1) & (numbers < last)
                burst[within & (frames % len(standard.burst_gaps) == frame)] = 0
        start, length = standard.burst
        envelope = gate(time, start, start + length, 0.3 * US) * self.burst * raster.sync / 2
        uv = uv * self.chroma + burst * envelope
        uv = np.where(pal & (since % 2 == 1), uv.conj(), uv)
        at_0h = np.exp(2j * np.pi * (since * standard.cycles_per_line + self.sch / 360))
        return (uv * at_0h * np.exp(2j * np.pi * standard.subcarrier * time)).imag

    def _secam(self, rows, time, shown, uv):
        red = rows % 2 == 0
        numbers = rows % 625 + 1
        hertz = np.where(red, -1.902 / 0.877 * 280e3 * uv.imag, 1.505 / 0.493 * 230e3 * uv.real)
        hertz = hertz * shown * self.deviation
        if self.pre_emphasis:
            network = signal.bilinear([1 / 85e3, 2 * np.pi], [1 / 255e3, 2 * np.pi], RATE)
            hertz = signal.lfilter(*network, hertz)
        identifies = np.isin(numbers % 313, self.identification)
        ramp = (time - 10.5 * US) / (np.where(red, 15, 18) * US * self.identification_ramp)
        depth = np.where(red, 350e3, -350e3) * self.identification_depth
        hertz += identifies * depth * ramp.clip(0, 1)
        hertz = np.clip(
            hertz + np.where(red, 4406.25e3, 4250e3) + self.rest_error, 3.9e6, 4756.25e3
        )
        flipped = (rows % 3 == self.inverted_line) + (2 * rows + 1) // 625
        carrier = np.sin(2 * np.pi * (hertz.cumsum(axis=1) / RATE + flipped / 2))
        ratio = np.maximum(fft.rfftfreq(len(time), 1 / RATE), 1) / 4286e3
        detuning = ratio - 1 / ratio
        bell = (1 + 1j * self.bell_quality * detuning) / (1 + 1.26j * detuning)
        carrier = fft.irfft(fft.rfft(carrier) * bell)
        on = (shown | identifies) * gate(time, 5.6 * US, 62.5 * US, 0.2 * US)
        return 0.0805 * abs(self.chroma) * carrier * on
