"""Scans a source of picture on its own, and lays what it gives out as a screen would."""

from dataclasses import dataclass

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope.gateware.timing.rasters import RASTERS
from monoscope.gateware.timing.sync_generator import SyncGenerator
from monoscope.sim.verilator import Model

#: Each raster with each of two variants, of which half run by default.
RASTER_VARIANTS = [
    pytest.param(n, variant, id=f"{raster.name}-{variant}", marks=[pytest.mark.long] * skipped)
    for n, raster in enumerate(RASTERS)
    for variant, skipped in enumerate((n % 2, 1 - n % 2))
]


class Scanned(wiring.Component):
    """`source` with a sync generator of its own, and with the ports of `source`."""

    def __init__(self, scanning, source):
        self._scanning, self._source = scanning, source
        members = dict(source.signature.members)
        super().__init__(members | {"beam": Out(scanning.layout), "raster": In(3)})

    def elaborate(self, platform):
        m = Module()
        m.submodules.sync = sync = SyncGenerator(self._scanning)
        m.submodules.source = source = self._source
        m.d.comb += [sync.raster.eq(self.raster), self.beam.eq(sync.beam)]
        outside = {path: port for path, _, port in self.signature.flatten(self)}
        for path, member, port in source.signature.flatten(source):
            m.d.comb += port.eq(outside[path]) if member.flow == In else outside[path].eq(port)
        return m


@dataclass
class Frame:
    """Ports as arrays of [line, clock], both fields woven together.

    `x` and `y` are each clock's and line's distance from the centre, in picture widths and heights.
    """

    ports: dict
    x: np.ndarray
    y: np.ndarray

    def __getitem__(self, name):
        return self.ports[name]


def bounds(mask):
    rows, columns = (np.flatnonzero(mask.any(axis)) for axis in (1, 0))
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


class Screen:
    """For a `source` whose outputs are `lead` clocks ahead of the beam."""

    def __init__(self, scanning, source, lead=0):
        self._lead = lead
        self.model, self.rate = Model(Scanned(scanning, source)), scanning.sample_rate

    def write(self, port, runs):
        """Write each run of bytes, keyed by its first address."""
        address = np.concatenate([start + np.arange(len(run)) for start, run in runs.items()])
        data = list(b"".join(runs.values()))
        self.model.run(len(data), drive={port: {"en": 1, "addr": address, "data": data}})
        self.model[f"{port}.en"] = 0

    def places(self, raster, lead=0):
        """`Frame.x` and `y` for each clock of a frame, as seen `lead` clocks ahead."""
        line = float(raster.line * self.rate)
        number, clock = np.divmod(np.arange(round(raster.lines * line)) + lead, line)
        x = (clock / self.rate - float(raster.picture_start)) / float(raster.picture_width)
        middle = 2 * number % raster.half_lines + 1
        return x - 0.5, (middle - raster.picture.start) / len(raster.picture) - 0.5

    def frame(self, raster, record, drive=None, **inputs):
        """The first frame after a reset. `drive` has arrays that start at 0H of line 1."""
        self.model.run(0, drive={**inputs, "raster": RASTERS.index(raster)})
        self.model.reset()
        self.model.run(1)
        return self.next_frame(raster, record, drive)

    def next_frame(self, raster, record, drive=None):
        line = float(raster.line * self.rate)
        beam = ["beam.line_start", "beam.half_line"]
        trace = self.model.run(round(raster.lines * line), [*record, *beam], drive)
        starts = np.flatnonzero(trace["beam.line_start"])
        middles = trace["beam.half_line"][starts] + 1
        top, bottom = raster.picture.start, raster.picture.stop
        lines = [n for n in np.argsort(middles) if top <= middles[n] <= bottom]
        x = (np.arange(int(line)) + self._lead) / self.rate - float(raster.picture_start)
        x = x / float(raster.picture_width) - 0.5
        clocks = np.flatnonzero(abs(x) <= 0.5)
        places = np.minimum(starts[lines, None] + clocks, len(trace["beam.line_start"]) - 1)
        y = (middles[lines] - (top + bottom) / 2) / len(raster.picture)
        return Frame({name: trace[name][places] for name in record}, x[clocks], y)
