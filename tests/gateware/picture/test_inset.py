import numpy as np
import pytest
from monoscope.gateware.formats import LUMA_ONE
from monoscope.gateware.picture.inset import Inset
from monoscope.gateware.picture.keyer import CORNERS, OPAQUE
from monoscope.gateware.picture.settings import InsetSettings
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.rasters import LINES_288, LINES_625, RASTERS

from tests.gateware.screen import RASTER_VARIANTS, Screen, bounds

LEAD, SOURCE_LEAD = 3, 6
PORTS = ["pixel.y", "pixel.u", "pixel.v", "cover", "key"]


def screen_at(rate=40_500_000):
    scanning = Scanning(sample_rate=rate)
    return Screen(scanning, Inset(scanning, LEAD, SOURCE_LEAD), LEAD)


@pytest.fixture(scope="module")
def screen():
    return screen_at()


def show(screen, source, raster=LINES_288, size="1/9", corner="top-left", inset="picture"):
    """The second frame, for `source(x, y)` in picture widths and heights from the centre."""
    drive = {"source": source(*screen.places(raster, SOURCE_LEAD))}
    drive["source"] = {name: np.rint(plane).astype(int) for name, plane in drive["source"].items()}
    settings = InsetSettings(inset=inset, inset_size=size, inset_corner=corner).pack()
    screen.model["source"] = dict.fromkeys("yuv", 0)
    screen.frame(raster, [], drive, settings=settings)
    return screen.next_frame(raster, PORTS, drive)


def interior(frame, ratio):
    """The picture but for its rim, and where in the source each clock and line should come from."""
    lines, clocks = bounds(frame["key"])
    x, y = ratio * (frame.x - frame.x[clocks].mean()), ratio * (frame.y - frame.y[lines].mean())
    across, down = abs(x) < 0.42, abs(y) < 0.45
    ports = {name: frame[f"pixel.{name}"][np.ix_(down, across)] for name in "yuv"}
    return ports, x[across], y[down, None]


def slopes(x, y):
    return {"y": LUMA_ONE * (x + 0.5), "u": 800 * y + 0 * x, "v": -1200 * x}


def check_window(screen, raster, ratio, corner):
    frame = show(screen, slopes, raster, f"1/{ratio**2}", corner)
    lines, clocks = bounds(frame["key"])
    # Where a line is not a whole number of clocks, an edge may move by one.
    assert frame["key"][lines, clocks][:, 1:-1].all()
    for place, far in ((frame.x[clocks], "right" in corner), (frame.y[lines], "bottom" in corner)):
        assert np.ptp(place) == pytest.approx(1 / ratio + 0.012, abs=0.012)
        assert (place[-1] if far else -place[0]) == pytest.approx(0.447, abs=0.006)
    shown, x, y = interior(frame, ratio)
    line = ratio / raster.picture_lines
    for name, tolerance in (("y", 16), ("u", 800 * line + 5), ("v", 8)):
        assert abs(shown[name] - slopes(x, y)[name]).max() < tolerance, name
    if raster.interlaced:
        window = frame["pixel.u"][lines, (clocks.start + clocks.stop) // 2]
        assert np.array_equal(window[::2], window[1::2])


@pytest.mark.parametrize(("n", "smaller"), RASTER_VARIANTS)
def test_the_whole_source_appears_in_the_corner_at_its_size(screen, n, smaller):
    check_window(screen, RASTERS[n], 3 + smaller, CORNERS[n % 4])


@pytest.mark.long
@pytest.mark.parametrize("rate", [27_000_000, 81_000_000])
def test_the_extreme_sample_rates(rate):
    screen = screen_at(rate)
    for n, raster in enumerate(RASTERS):
        check_window(screen, raster, 3 + n % 2, CORNERS[n % 4])


def swing(screen, cycles_across, cycles_down, name="y"):
    """What is left of a grating, as a share of its height."""

    def grating(x, y):
        wave = 600 * np.cos(2 * np.pi * (cycles_across * x + cycles_down * y))
        return {name: wave + 2048 * (name == "y")}

    return np.ptp(interior(show(screen, grating), 3)[0][name]) / 1200


def test_detail_too_fine_for_the_inset_is_filtered_out_and_does_not_alias(screen):
    # The inset has 117 samples by 96 rows, and 39 samples of colour. Unfiltered, each of the fine
    # gratings would come out as a coarse one of full height.
    assert swing(screen, 15, 0) > 0.85 and swing(screen, 0, 12) > 0.85
    assert swing(screen, 104, 0) < 0.04 and swing(screen, 0, 86) < 0.04
    assert swing(screen, 5, 0, "u") > 0.85 and swing(screen, 35, 0, "u") < 0.04


def test_the_border_surrounds_the_picture_with_soft_edges(screen):
    frame = show(screen, lambda x, y: {"y": 0 * x}, LINES_625)
    lines, clocks = bounds(frame["key"])
    window = frame["pixel.y"][lines, clocks] / LUMA_ONE
    for side in (window[0, 9:-9], window[-1, 9:-9], window[:, 4], window[:, -5]):
        assert side == pytest.approx(0.875, abs=0.01)
    assert abs(window[20:-20, 30:-30]).max() < 0.002
    assert abs(np.diff(frame["pixel.y"])).max() <= LUMA_ONE / 4
    assert abs(np.diff(frame["cover"])).max() <= OPAQUE / 4
    assert not frame["pixel.y"][frame["cover"] == 0].any()


def test_levels_far_past_white_are_limited_and_do_not_wrap(screen):
    shown, _, _ = interior(show(screen, lambda x, y: {"y": 8000 + 0 * x}), 3)
    assert shown["y"] / LUMA_ONE == pytest.approx(1.125, abs=0.003)


def test_nothing_shows_when_it_is_off(screen):
    assert not any(port.any() for port in show(screen, slopes, inset="off").ports.values())
