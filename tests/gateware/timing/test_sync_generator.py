import numpy as np
import pytest
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.sync_generator import SyncGenerator
from monoscope.sim.verilator import Model

#: By raster number: lines in a frame, lines a second, and lines with picture in each field.
RASTERS = [
    (625, 15625, 288),
    (525, 4_500_000 / 286, 243),
    (312, 15625, 288),
    (262, 4_500_000 / 286, 240),
    (405, 10125, 189),
    (819, 20475, 369),
]


@pytest.mark.parametrize("rate", [40_500_000, 50_000_000])
@pytest.mark.parametrize("raster", range(len(RASTERS)))
def test_lines_keep_their_exact_mean_rate(raster, rate):
    lines, line_rate, picture_lines = RASTERS[raster]
    model = Model(SyncGenerator(Scanning(sample_rate=rate)))
    model["raster"] = raster
    ports = ["beam.line_start", "beam.line", "beam.picture_line", "beam.second_field"]
    trace = model.run(round((lines + 1.5) / line_rate * rate), ports)
    starts = np.flatnonzero(trace["beam.line_start"])
    assert list(trace["beam.line"][starts]) == [*range(1, lines + 1), 1, 2]
    assert abs(starts - starts[0] - np.arange(len(starts)) * rate / line_rate).max() <= 1
    fields = 2 if lines % 2 else 1
    assert trace["beam.picture_line"][starts].sum() == fields * picture_lines


@pytest.mark.parametrize("slip", [-1, 1])
def test_slip_changes_each_half_line(slip):
    trace = Model(SyncGenerator(Scanning())).run(9000, "beam.line_start", {"pull.slip": slip})
    assert set(np.diff(np.flatnonzero(trace["beam.line_start"]))) == {2592 + 2 * slip}
