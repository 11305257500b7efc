import numpy as np
import pytest
from monoscope.gateware.formats import CHROMA_ONE, LUMA_ONE
from monoscope.gateware.picture.bitmap import Bitmap
from monoscope.gateware.picture.keyer import CORNERS, OPAQUE
from monoscope.gateware.picture.mosaic import DOT, TILE_SHAPES, Mosaic
from monoscope.gateware.picture.settings import BitmapSettings
from monoscope.gateware.registers import SettingError
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.geometry import screen_lines
from monoscope.gateware.timing.rasters import LINES_288, LINES_625, RASTERS
from monoscope.scripts.readers.picture import convert_picture
from PIL import Image
from scipy import ndimage

from tests.fabric import Netlist
from tests.gateware.screen import RASTER_VARIANTS, Scanned, Screen, bounds

BITS, LEAD = 53_248, 6
SCANNING = Scanning()
SHOWN = BitmapSettings(picture_show=True).pack()
PORTS = ["pixel.y", "pixel.u", "pixel.v", "cover", "key"]


@pytest.fixture(scope="module")
def screen():
    return Screen(SCANNING, Bitmap(SCANNING, BITS, lead=LEAD), LEAD)


def show(screen, picture, raster=LINES_288, wide=0, scanning=SCANNING, **settings):
    screen.write("write", {0: picture.memory(scanning, BITS)})
    return screen.frame(raster, PORTS, wide=wide, settings=SHOWN | settings)


def disc(folder, logo):
    """A white disc that touches the sides of a square, on transparent red."""
    y, x = np.mgrid[-1:1:400j, -1:1:400j]
    pixels = np.where((np.hypot(x, y) < 1)[..., None], 255, [255, 0, 0, 0]).astype(np.uint8)
    Image.fromarray(pixels).save(folder / "disc.png")
    return convert_picture(folder / "disc.png", BITS, logo=logo)[0]


@pytest.fixture(scope="module")
def discs(tmp_path_factory):
    return {logo: disc(tmp_path_factory.mktemp("disc"), logo) for logo in (False, True)}


def measure(frame, raster, wide):
    """The centre and the width and height of a disc, in screen heights."""
    light = frame["pixel.y"] / frame["pixel.y"].sum()
    x = frame.x * (16 / 9 if wide else 4 / 3)
    y = frame.y * len(raster.picture) / 2 / screen_lines(raster)
    axes = (x, light.sum(axis=0)), (y, light.sum(axis=1))
    centre = [place @ weight for place, weight in axes]
    return centre, [4 * np.sqrt(np.cov(place, aweights=weight, ddof=0)) for place, weight in axes]


def check_round(screen, discs, n, wide, scanning=SCANNING):
    raster, corner = RASTERS[n], CORNERS[(n + wide) % 4]
    frame = show(screen, discs[False], raster, wide, scanning)
    centre, size = measure(frame, raster, wide)
    assert centre == pytest.approx([0, 0], abs=0.003)
    assert size == pytest.approx([1, 1], abs=0.008) and size[0] == pytest.approx(size[1], 0.005)
    assert (frame["cover"] == OPAQUE).all()

    frame = show(screen, discs[True], raster, wide, scanning, picture_corner=CORNERS.index(corner))
    centre, size = measure(frame, raster, wide)
    across, down = 0.44 * (16 / 9 if wide else 4 / 3) - 0.125, 0.44 - 0.125
    wanted = [across if "right" in corner else -across, down if "bottom" in corner else -down]
    assert centre == pytest.approx(wanted, abs=0.002)
    assert size == pytest.approx([0.25, 0.25], rel=0.005)
    assert frame["pixel.y"] / LUMA_ONE == pytest.approx(frame["cover"] / OPAQUE, abs=0.02)
    assert np.array_equal(frame["key"], frame["cover"] >= OPAQUE / 2)
    assert not frame["pixel.v"].any()


@pytest.mark.parametrize(("n", "wide"), RASTER_VARIANTS)
def test_a_disc_is_round_and_in_place_both_full_screen_and_as_a_logo(screen, discs, n, wide):
    check_round(screen, discs, n, wide)


def random_mosaic(shape):
    """48 by 36 cells of 40 random tiles, and its Y, U and V."""
    random, (across, down) = np.random.default_rng(shape), TILE_SHAPES[shape]
    tiles = random.integers([0, -50, -70], [256, 50, 70], (40, down, across, 3))
    grid = random.integers(0, 40, (36, 48), np.uint8)
    fields = (dict(zip("yuv", dot, strict=True)) for dot in tiles.reshape(-1, 3).tolist())
    dots = tuple(DOT.const(dot | {"opaque": 1}).as_bits() for dot in fields)
    planes = tiles[grid].swapaxes(1, 2).reshape(36 * down, 48 * across, 3) / [256, 128, 128]
    return Mosaic(48 * across, 36 * down, shape, dots, grid.tobytes(), 4 / 3, False), planes


@pytest.mark.parametrize("shape", range(len(TILE_SHAPES)))
def test_every_tile_shape_gives_its_dots_interpolated(screen, shape):
    picture, planes = random_mosaic(shape)
    frame = show(screen, picture)
    places = np.meshgrid(
        (frame.y + 0.5) * picture.rows - 0.5, (frame.x + 0.5) * picture.columns - 0.5, indexing="ij"
    )
    for n, (name, one) in enumerate((("y", LUMA_ONE), ("u", CHROMA_ONE), ("v", CHROMA_ONE))):
        wanted = ndimage.map_coordinates(planes[..., n], places, order=1, mode="grid-constant")
        nearest = ndimage.map_coordinates(planes[..., n], places, order=0, mode="grid-constant")
        assert np.std(frame[f"pixel.{name}"] / one - wanted) < np.std(nearest - wanted) / 2
    assert abs(np.diff(frame["pixel.y"])).max() <= LUMA_ONE / 4


def test_a_line_one_dot_high_is_equally_bright_in_both_fields(screen):
    white = DOT.const({"y": 255, "opaque": 1}).as_bits()
    grid = bytes(4 * 100) + bytes([1] * 4) + bytes(4 * 187)
    frame = show(screen, Mosaic(4, 288, 0, (0, white), grid, 4 / 3, False), LINES_625)
    column = frame["pixel.y"][:, 1000]
    assert column[::2].sum() == column[1::2].sum() == 255 * 16
    assert np.ptp(frame["pixel.y"][bounds(frame["pixel.y"])[0], 600:1500], axis=1).max() == 0


def test_nothing_shows_when_switched_off_or_empty(screen, discs):
    frames = [show(screen, discs[False], picture_show=False)]
    empty = Screen(SCANNING, Bitmap(SCANNING, BITS, lead=LEAD))
    frames.append(empty.frame(LINES_288, PORTS, settings=SHOWN))
    assert not any(port.any() for frame in frames for port in frame.ports.values())


def test_a_built_in_picture_is_the_same_as_a_written_one(screen, discs):
    built = Screen(SCANNING, Bitmap(SCANNING, BITS, discs[False], LEAD), LEAD)
    frame = built.frame(LINES_288, PORTS, settings=SHOWN)
    assert np.array_equal(frame["pixel.y"], show(screen, discs[False])["pixel.y"])


def test_a_picture_for_a_larger_memory_is_refused(discs):
    with pytest.raises(SettingError, match="does not fit 20000 bits"):
        discs[False].memory(SCANNING, 20_000)


@pytest.mark.long
@pytest.mark.parametrize("rate", [27_000_000, 81_000_000])
def test_the_extreme_sample_rates(discs, rate):
    scanning = Scanning(sample_rate=rate)
    screen = Screen(scanning, Bitmap(scanning, BITS))
    for n in range(len(RASTERS)):
        check_round(screen, discs, n, n % 2, scanning)


@pytest.mark.long
def test_the_synthesised_netlist_gives_the_same_picture():
    def design():
        return Bitmap(SCANNING, BITS, random_mosaic(2)[0])

    models = Screen(SCANNING, design()).model, Netlist(Scanned(SCANNING, design()))
    drive = {"settings": SHOWN}
    first, second = (model.run(200_000, PORTS, drive) for model in models)
    assert first["pixel.y"].any()
    assert all(np.array_equal(first[name], second[name]) for name in PORTS)
