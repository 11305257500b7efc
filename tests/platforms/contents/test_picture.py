import numpy as np
import pytest
from hypothesis import given, settings, strategies
from monoscope.gateware.formats import yuv
from monoscope.gateware.picture.mosaic import DOT, TILE_SHAPES
from monoscope.gateware.registers import SettingError
from monoscope.gateware.timing.beam import Scanning
from monoscope.platforms.contents.picture import convert_picture
from PIL import Image, ImageCms
from scipy import ndimage

BITS = 20_480
COLOURS = np.array([[(200, 30, 30), (30, 200, 30)], [(30, 30, 200), (128, 128, 128)]], np.uint8)
GREYS = np.array([[0, 85], [170, 255]], np.uint8)


def quarters(values):
    """A picture of 64 x 48 with one of `values` in each quarter."""
    return Image.fromarray(values.repeat(24, 0).repeat(32, 1))


def decoded(mosaic):
    """Y, U, V and opacity of each dot."""
    across, down = TILE_SHAPES[mosaic.shape]
    dots = [[DOT.from_bits(word)[name] for name, _ in DOT] for word in mosaic.dots]
    tiles = np.reshape(dots, (-1, down, across, 4)) / [256, 128, 128, 1]
    cells = tiles[np.reshape(list(mosaic.grid), (mosaic.rows // down, -1))]
    return cells.swapaxes(1, 2).reshape(mosaic.rows, mosaic.columns, 4)


@pytest.fixture
def convert(tmp_path):
    def convert(image, name="picture.png", bits=BITS, logo=False, **options):
        image.save(tmp_path / name, **options)
        return convert_picture(tmp_path / name, bits, logo=logo)

    return convert


def middles(mosaic):
    rows, columns = ([size // 4, size * 3 // 4] for size in (mosaic.rows, mosaic.columns))
    return decoded(mosaic)[np.ix_(rows, columns)]


def assert_shows(mosaic, values):
    rgb = np.broadcast_to(values.reshape(2, 2, -1), (2, 2, 3)) / 255
    wanted = np.stack(yuv(*np.moveaxis(rgb, -1, 0)), -1)
    assert middles(mosaic)[..., :3] == pytest.approx(wanted, abs=0.02)
    assert mosaic.aspect == pytest.approx(4 / 3)


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [("RGB", "bmp"), ("RGBA", "png"), ("CMYK", "jpg"), ("CMYK", "tif"), ("LAB", "tif")],
)
def test_colour_in_any_mode(convert, mode, suffix):
    image = quarters(COLOURS).convert(mode)  # eight-bit Lab moves the colours a little
    assert_shows(convert(image, f"picture.{suffix}")[0], np.array(image.convert("RGB"))[::24, ::32])


@pytest.mark.parametrize(
    ("values", "suffix"),
    [
        (GREYS, "gif"),
        (GREYS.astype("<u2") * 257, "png"),
        (GREYS.astype("<u2") * 257, "pgm"),
        (GREYS.astype(">u2") * 257, "tif"),
        (GREYS.astype(np.int32) * 1_000_000, "tif"),
        (GREYS.astype(np.float32) / 255, "tif"),
        (GREYS.astype(np.float32), "tif"),
    ],
)
def test_grey_of_any_depth_is_scaled_and_not_clipped(convert, values, suffix):
    assert_shows(convert(quarters(values), f"picture.{suffix}")[0], GREYS)


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif"])
def test_a_photograph_taken_sideways_is_turned_upright(convert, suffix):
    exif = Image.Exif()
    exif[0x0112] = 6
    sideways = quarters(COLOURS).rotate(90, expand=True)
    assert_shows(convert(sideways, f"picture.{suffix}", exif=exif)[0], COLOURS)


def test_a_colour_profile_is_obeyed_and_a_broken_one_is_reported(convert):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"?XYZ").replace(b"bXYZ", b"rXYZ").replace(b"?XYZ", b"bXYZ")
    assert_shows(convert(quarters(COLOURS), icc_profile=swapped)[0], COLOURS[..., ::-1])
    mosaic, note = convert(quarters(COLOURS), icc_profile=b"rubbish")
    assert_shows(mosaic, COLOURS)
    assert "sRGB is assumed" in note


def test_transparency_is_kept_in_a_logo_and_contrasts_on_the_full_screen(convert):
    for ink, backing in ((0, "white"), (255, "black")):
        image = quarters(np.dstack([np.full((2, 2), ink), [[255, 0], [0, 255]]]).astype(np.uint8))
        assert np.array_equal(middles(convert(image, logo=True)[0])[..., 3], np.eye(2))
        mosaic, note = convert(image)
        assert_shows(mosaic, np.where(np.eye(2), ink, 255 - ink))
        assert f"transparent parts became {backing}" in note


@pytest.mark.parametrize(("values", "clear"), [(GREYS, 85), (GREYS.astype("<u2") * 257, 85 * 257)])
def test_one_transparent_value_in_a_logo(convert, values, clear):
    mosaic, _ = convert(quarters(values), logo=True, transparency=clear)
    assert np.array_equal(middles(mosaic)[..., 3], [[1, 0], [1, 1]])


def test_the_note_says_what_was_reduced(convert):
    mosaic, note = convert(
        quarters(COLOURS), "picture.gif", save_all=True, append_images=[quarters(GREYS)]
    )
    assert f"64 x 48 pixels became {mosaic.columns} x {mosaic.rows} dots" in note
    assert "20 kbit" in note and "first frame" in note


def test_more_memory_gives_a_better_picture_and_is_all_used(convert):
    noise = np.random.default_rng(1).normal(size=(288, 384, 3))
    clouds = sum(ndimage.gaussian_filter(noise, (size, size, 1)) * size for size in (1.5, 5, 15))
    image = Image.fromarray((128 + 90 * clouds).clip(0, 255).astype(np.uint8))
    errors = []
    for bits in (20_480, 77_824, 300_000):
        mosaic, _ = convert(image, bits=bits)
        assert 0.97 * bits < 8 * len(mosaic.memory(Scanning(), bits)) <= bits
        shown = Image.fromarray(decoded(mosaic)[..., 0].astype(np.float32) * 255)
        errors.append(np.std(np.subtract(shown.resize(image.size), image.convert("F"))))
    assert errors[0] > 1.2 * errors[1] > 1.2**2 * errors[2]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    strategies.integers(1, 300),
    strategies.integers(1, 300),
    strategies.sampled_from([1 << 14, 77_824, 300_000]),
    strategies.booleans(),
    strategies.booleans(),
)
def test_any_shape_fits_every_raster_or_is_refused(
    tmp_path_factory, width, height, bits, logo, wide
):
    path = tmp_path_factory.mktemp("shape") / "picture.png"
    Image.new("1", (width, height), 1).save(path)
    try:
        mosaic, _ = convert_picture(path, bits, logo=logo, wide=wide)
    except SettingError as error:
        assert "too thin" in str(error) and max(width / height, height / width) > 20
    else:
        assert 8 * len(mosaic.memory(Scanning(sample_rate=27_000_000), bits)) <= bits


def test_bad_files_are_refused_in_one_line(tmp_path):
    quarters(COLOURS).save(tmp_path / "whole.png")
    files = {
        "empty.png": (b"", "not a picture"),
        "drawing.svg": (b"<svg/>", "not a picture"),
        "cut.png": ((tmp_path / "whole.png").read_bytes()[:80], "cannot decode"),
        "large.pgm": (b"P5 12000 12000 255 ", "120 million"),
        "huge.pgm": (b"P5 90000 90000 255 ", "120 million"),
        "missing.png": (None, "cannot read"),
    }
    for name, (contents, cause) in files.items():
        if contents is not None:
            (tmp_path / name).write_bytes(contents)
        with pytest.raises(SettingError, match=cause) as refusal:
            convert_picture(tmp_path / name, BITS)
        assert name in str(refusal.value) and "\n" not in str(refusal.value)
