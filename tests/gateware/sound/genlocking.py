"""Sync from an outside picture, and a way to watch a design follow it."""

import functools
from dataclasses import dataclass

import numpy as np
from monoscope.gateware.formats import SAMPLE_RATE
from monoscope.gateware.interfaces import NUDGE_BITS
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.genlock import Genlock
from monoscope.gateware.timing.rasters import LINES_525, LINES_625, RASTERS, Raster
from monoscope.sim.verilator import Model

from tests.gateware.sound.bench import Scanned

MILLISECOND = SAMPLE_RATE // 1000


@dataclass
class Sync:
    """A separator's output. The picture is `start` of the way through a frame at clock 0.

    Every edge has `jitter` seconds rms; second fields come `step` seconds late; a `missing` part
    of the pulses is left out; and there are none in the seconds `lost`.
    """

    raster: Raster = LINES_625
    ppm: float = 0
    start: float = 0.37
    jitter: float = 100e-9
    step: float = 0
    missing: float = 0
    lost: tuple[float, float] = (0, 0)

    def __post_init__(self):
        raster, random = self.raster, np.random.default_rng(5)
        self.half_line = float(raster.line) * SAMPLE_RATE / 2 / (1 + self.ppm / 1e6)
        half = np.arange(200_000)
        place, broad = half % raster.half_lines, raster.field_sync
        from_first = (place - broad.start + raster.equalisers) % raster.half_lines
        width = np.select(
            [np.isin(place, broad), from_first < len(broad) + 2 * raster.equalisers, half % 2 == 0],
            [float(raster.broad), float(raster.equalising), float(raster.sync)],
        )
        late = self.step * (half // raster.half_lines % 2)
        falls = (half - self.start * 2 * raster.lines) * self.half_line / SAMPLE_RATE + late
        kept = (width > 0) & (random.random(len(half)) >= self.missing)
        kept &= (falls < self.lost[0]) | (falls > self.lost[1])
        edges = np.stack([falls, falls + width], axis=1)[kept].ravel()
        self._edges = np.ceil((edges + random.normal(0, self.jitter, len(edges))) * SAMPLE_RATE)

    def __call__(self, start, count):
        first, last = np.searchsorted(self._edges, [start, start + count])
        lengths = np.diff(np.r_[start, self._edges[first:last], start + count]).astype(int)
        return {"sync_n": np.repeat((np.arange(first, last + 1) + 1) % 2, lengths)}

    def position(self, clock):
        """Lines since the start of a frame."""
        return (clock / self.half_line / 2 + self.start * self.raster.lines) % self.raster.lines


@functools.cache
def _locker():
    scanning = Scanning((LINES_625, LINES_525))
    genlock = Genlock(scanning)
    return Model(Scanned(scanning, genlock, genlock))


def locker(raster=LINES_625):
    model = _locker().fresh()
    model["raster"], model["enable"] = RASTERS.index(raster), 1
    model.reset()
    return model


def follow(model, sync, start, stop):
    """For each millisecond from `start` to `stop` seconds: the lock, and the frequency offset."""
    locked, ppm = [], []
    for clock in range(round(start * SAMPLE_RATE), round(stop * SAMPLE_RATE), 10 * MILLISECOND):
        nudge = model.run(10 * MILLISECOND, "carriers.nudge", sync(clock, 10 * MILLISECOND))[
            "carriers.nudge"
        ]
        ppm += list(nudge.reshape(10, -1).mean(axis=1) * 1e6 / 2**NUDGE_BITS)
        locked += [model["locked"]] * 10
    return np.array(locked, bool), np.array(ppm)
