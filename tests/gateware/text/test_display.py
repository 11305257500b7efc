from datetime import datetime

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import wiring
from monoscope.gateware.text.display import Text
from monoscope.gateware.text.font import encode
from monoscope.gateware.text.lettering import Lettering, label_bytes, name_bytes, page_bytes
from monoscope.gateware.text.settings import TextSettings
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.geometry import cell_lines, cells_across
from monoscope.gateware.timing.rasters import LINES_240, LINES_288, LINES_405, LINES_625, RASTERS
from monoscope.gateware.timing.wall_clock import WallClock
from scipy import ndimage

from tests.gateware.screen import RASTER_VARIANTS, Screen, bounds
from tests.gateware.text.reading import GLYPHS, misread

NAMES = ("MŰSOR ЖУК H", "Příliš žluťoučký")
PAGE = tuple(f"H{(''.join(GLYPHS) * 9)[row * 38 :][:38]}H" * 2 for row in range(16))
LEAD = 14
CLOCK = {"text_date": True, "text_time": True}


class ClockedText(wiring.Component):
    def __init__(self, scanning, lettering):
        self.text = Text(scanning, lettering, LEAD)
        members = self.text.signature.members
        super().__init__({name: member for name, member in members.items() if "clock" not in name})
        vars(self).update({name: getattr(self.text, name) for name in self.signature.members})

    def elaborate(self, platform):
        m = Module()
        m.submodules.text = text = self.text
        m.submodules.clock = clock = WallClock(datetime(2026, 12, 31, 23, 47, 58))
        m.d.comb += [
            clock.frame_end.eq(text.beam.frame_end),
            clock.address.eq(text.clock_address),
            text.clock_digits.eq(clock.digits),
        ]
        return m


def screen_of(names=NAMES, scanning=None):
    scanning = scanning or Scanning()
    screen = Screen(scanning, ClockedText(scanning, Lettering(names, PAGE, 80)), LEAD)
    screen.write("characters", label_bytes("PAL bars75"))
    return screen


@pytest.fixture(scope="module")
def screen():
    return screen_of()


def show(screen, raster=LINES_288, wide=0, label=0, **settings):
    settings = TextSettings(**settings).pack()
    frame = screen.frame(raster, ["box", "ink", "fine"], wide=wide, label=label, settings=settings)
    assert not (frame["ink"] & ~frame["box"]).any()
    return frame


def boxes(frame):
    return ndimage.find_objects(ndimage.label(frame["box"])[0])


def assert_reads(frame, *texts):
    for box, text in zip(boxes(frame), texts, strict=True):
        assert misread(frame["ink"][box], text) == 0, text


def assert_in_card_boxes(frame, raster, wide):
    assert_reads(frame, NAMES[0], "31.12.26", "23:47:58", NAMES[1])
    x = frame.x * float(cells_across(raster, wide))
    y = frame.y * len(raster.picture) / 2 / cell_lines(raster)
    card = [(-2, 2, -5.5, -4.5), (-5.5, -1.5, -0.5, 0.5), (1.5, 5.5, -0.5, 0.5), (-3, 3, 3.5, 4.5)]
    for (lines, clocks), (left, right, top, bottom) in zip(boxes(frame), card, strict=True):
        assert frame["box"][lines, clocks].all()
        assert left <= x[clocks][0] and x[clocks][-1] <= right
        assert y[lines][[0, -1]] == pytest.approx([top, bottom], abs=1.01 / cell_lines(raster))
        if left == -right:
            assert x[clocks].mean() == pytest.approx(0, abs=0.51 * (x[1] - x[0]))


@pytest.mark.parametrize("raster", RASTERS, ids=lambda raster: raster.name)
@pytest.mark.parametrize("wide", [0, 1])
def test_captions_fall_in_the_cards_boxes_and_are_alike_in_both_fields(screen, raster, wide):
    frame = show(screen, raster, wide, **CLOCK)
    assert_in_card_boxes(frame, raster, wide)
    if raster.interlaced:
        for box in boxes(frame):
            assert np.array_equal(frame["ink"][box][::2], frame["ink"][box][1::2])


@pytest.mark.long
@pytest.mark.parametrize("rate", [27_000_000, 81_000_000])
def test_captions_at_the_extreme_sample_rates(rate):
    screen = screen_of(scanning=Scanning(sample_rate=rate))
    for raster in RASTERS:
        for wide in (0, 1):
            assert_in_card_boxes(show(screen, raster, wide, **CLOCK), raster, wide)


def page_rows(frame):
    lines, clocks = bounds(frame["ink"])
    assert abs(frame.x[clocks]).max() < 0.47 and abs(frame.y[lines]).max() < 0.47
    assert abs(frame.x[clocks].mean()) < 0.001 and abs(frame.y[lines].mean()) < 0.005
    rows = ndimage.find_objects(ndimage.label(frame["ink"].any(axis=1))[0])
    return [frame["ink"][row] for row in rows]


@pytest.mark.parametrize(("n", "doubled"), RASTER_VARIANTS)
def test_a_page_shows_every_glyph_on_black(screen, n, doubled):
    columns = 40 << doubled
    frame = show(screen, RASTERS[n], text_page=str(columns))
    assert frame["box"].all()
    for ink, text in zip(page_rows(frame), PAGE, strict=True):
        assert misread(ink, text[:columns]) == 0


@pytest.mark.parametrize("raster", [LINES_240, LINES_405], ids=lambda raster: raster.name)
def test_the_label_lies_clear_of_the_names_and_replaces_a_row_of_the_page(screen, raster):
    captions = show(screen, raster, label=1)
    assert_reads(captions, *NAMES, "PAL bars75")
    *_, label, last = page_rows(show(screen, raster, label=1, text_page="40"))
    assert misread(label, "PAL bars75") == misread(last, PAGE[-1][:40]) == 0


def test_each_caption_has_its_own_switch(screen):
    assert_reads(show(screen, text_upper=False, text_date=True), "31.12.26", NAMES[1])
    assert_reads(show(screen, text_lower=False, text_time=True), NAMES[0], "23:47:58")


def test_only_short_dots_are_fine(screen):
    assert not show(screen)["fine"].any()
    assert show(screen, LINES_240)["fine"].any()
    assert not show(screen, text_page="40")["fine"].any()
    frame = show(screen, text_page="80")
    assert frame["fine"][frame["ink"] == 1].all()


def test_names_page_and_glyphs_can_be_rewritten():
    screen = screen_of(names=())
    assert not show(screen)["box"].any()
    screen.write("characters", name_bytes(("H", "Ça €")) | page_bytes(("NEW",), 80))
    screen.write("font", {8 * encode("€")[0] + 1: bytes([0b111111] + [0b100100] * 6)})
    assert_reads(show(screen), "H", "Ça T")
    assert misread(show(screen, text_page="80")["ink"], "NEW") == 0


def test_the_reader_notices_one_wrong_letter(screen):
    frame = show(screen, LINES_625)
    assert misread(frame["ink"][boxes(frame)[0]], NAMES[0].replace("Ű", "Ú")) > 0
