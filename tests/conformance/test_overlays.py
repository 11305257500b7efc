"""Text, the user's picture and the inset, as the receiver decodes them from 8-bit DAC codes."""

import functools
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from monoscope.gateware.image import Image
from monoscope.gateware.settings import Settings
from monoscope.gateware.text.lettering import Lettering
from monoscope.scripts.readers.picture import convert_picture
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.picture import decode
from monoscope.sim.receiver.video import tune
from monoscope.sim.record import Recorder
from PIL import Image as Picture
from scipy import ndimage

from tests.conformance.viewing import colours_at, luminance, text_boxes
from tests.gateware.screen import bounds
from tests.gateware.text.reading import misread

NAMES = ("BRNO ČT", "Жук 2")
PAGE = tuple(f"H Größe, œuf, tűz, Съешь {row:02} 0123456789 H" * 2 for row in range(16))
CAPTIONS = (NAMES[0], "31.01.30", "12:34:56", NAMES[1])
CLOCK = {"text_date": True, "text_time": True}
COLOURS = np.array([[(190, 60, 60), (60, 190, 60)], [(60, 60, 190), (190, 190, 190)]], np.uint8)
BARS = 191 * np.array([[1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [1, 0, 0], [0, 0, 1]])
IMAGE = Image(
    outputs=("cvbs",),
    picture_bits=77_824,
    inset=True,
    logic_pins=True,
    lettering=Lettering(NAMES, PAGE, 80),
    clock_start=datetime(2030, 1, 31, 12, 34, 56),
)


@pytest.fixture(scope="module")
def watch(tmp_path_factory):
    """Gives a decoded frame. The picture has four coloured quarters; a logo lacks one."""
    path = tmp_path_factory.mktemp("overlays") / "quarters.png"

    @functools.cache
    def recorder(logo, patterns):
        opacity = np.uint8([[255, 255], [255, 0 if logo else 255]])
        Picture.fromarray(np.dstack([COLOURS, opacity]).repeat(90, 0).repeat(120, 1)).save(path)
        picture, _ = convert_picture(path, IMAGE.picture_bits, logo=logo)
        return Recorder(replace(IMAGE, picture=picture, patterns=patterns, inset=patterns))

    def watch(logo=False, patterns=True, **settings):
        recording = recorder(logo, patterns).record(Settings(**settings), 1)
        return decode(tune(lock_to(recording), settings.get("standard", "pal")))

    return watch


def assert_captions(y):
    for box, text in zip(text_boxes(y), CAPTIONS, strict=True):
        assert misread(y[box][:, 4:-4] > 0.5, text) == 0, text


def test_captions_cut_through_a_full_picture_that_has_an_inset(watch):
    settings = {"inset": "bars75", "inset_size": "1/16", "inset_corner": "bottom-right"}
    frame = watch(picture_show=True, **settings, **CLOCK)
    assert colours_at(frame, [0.2, 0.6], [0.3, 0.65]) == pytest.approx(COLOURS, abs=6)
    bars = colours_at(frame, 0.692 + np.arange(1.5, 7) / 32, [0.8])[0]
    assert bars == pytest.approx(BARS, abs=16)
    y = luminance(frame)
    y[round(0.66 * y.shape[0]) :, round(0.67 * y.shape[1]) :] = 1  # the inset's black is no box
    assert_captions(y)


@pytest.mark.parametrize("standard", ["secam", pytest.param("ntsc", marks=pytest.mark.long)])
def test_the_picture_as_the_inset(watch, standard):
    frame = watch(standard=standard, pattern="white", picture_show=True, inset="picture")
    quarters = 0.06 + np.array([1, 3]) / 12
    assert colours_at(frame, quarters, quarters) == pytest.approx(COLOURS, abs=10)
    assert colours_at(frame, [0.2, 0.8], [0.65]) == pytest.approx(255, abs=6)


def test_fast_blanking_switches_on_the_edges_of_the_insets_border():
    settings = Settings(pattern="black", inset="black", text_upper=False, colour=False)
    model = Recorder(IMAGE).power_on(settings)
    model.run(100 * 2592 + 500)  # to the start of a picture line that crosses the inset
    trace = model.run(2000, ["dac", "inset_key"])
    border = np.flatnonzero(trace["dac"] > (trace["dac"][0] + trace["dac"].max()) / 2)
    key = np.flatnonzero(trace["inset_key"])
    assert key[[0, -1]] == pytest.approx(border[[0, -1]], abs=1)
    assert len(key) == pytest.approx(2106 / 3, abs=25)


def test_a_logo_shows_the_pattern_through_its_clear_part(watch):
    frame = watch(logo=True, standard="ntsc", pattern="white", picture_show=True)
    wanted = np.where([[[0], [0]], [[0], [1]]], 255, COLOURS)
    shown = colours_at(frame, 0.69 + np.array([1, 3]) / 16, 0.06 + np.array([1, 3]) / 16)
    assert shown == pytest.approx(wanted, abs=6)


@pytest.mark.parametrize("columns", [40, 80])
def test_a_page_can_be_read(watch, columns):
    y = luminance(watch(text_page=str(columns), colour=False))
    rows = ndimage.find_objects(ndimage.label((y > 0.5).any(axis=1))[0])
    for row, text in zip(rows, PAGE, strict=True):
        assert misread(y[row] > 0.5, text[:columns]) == 0


@pytest.mark.parametrize(
    "standard",
    ["405", *(pytest.param(name, marks=pytest.mark.long) for name in ("pal", "ntsc", "819"))],
)
def test_captions_cover_exactly_the_lines_of_the_cards_boxes(watch, standard):
    plain = luminance(watch(standard=standard, colour=False, pattern="white", **CLOCK))
    assert_captions(plain)
    card = luminance(watch(standard=standard, colour=False, text_upper=False, text_lower=False))
    upper, _, _, lower = text_boxes(plain)
    for rows, columns in (upper, lower):
        around = card[rows.start - 3 : rows.stop + 3, columns].mean(axis=1)
        assert bounds((around < 0.1)[:, None])[0] == slice(3, len(around) - 3)


@pytest.mark.long
def test_an_image_without_patterns_shows_the_picture_and_the_captions(watch):
    frame = watch(patterns=False, picture_show=True, **CLOCK)
    assert colours_at(frame, [0.2, 0.8], [0.3, 0.65]) == pytest.approx(COLOURS, abs=6)
    assert_captions(luminance(frame))
