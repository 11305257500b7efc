import re

import numpy as np
from monoscope.gateware.control.buttons import BOOT_FRAMES, HOLD_FRAMES, LABEL_FRAMES
from monoscope.gateware.control.label import Label
from monoscope.gateware.control.menu import fitted_names, menu
from monoscope.gateware.image import Image
from monoscope.gateware.picture.patterns.catalogue import PATTERNS
from monoscope.gateware.settings import Settings

from tests.gateware.control.bench import HURRIED_LINES, IMAGE, LINE, Board

FRAME = HURRIED_LINES * LINE
#: Longer names are cut short, once the menu has outgrown its ROM.
LONGEST = max(map(len, re.findall(rb"[ -~]*[^ -~]", Label(menu(IMAGE)).names)))


class Panel(Board):
    def __init__(self, settings=None):
        super().__init__(settings)
        self.model["hurry"] = 1

    def press(self, frames=4, button="button"):
        self.model.run(frames * FRAME, (), {button: 1})
        self.model.run(5 * FRAME, (), {button: 0})

    def hold(self):
        self.press(2 * HOLD_FRAMES)

    def shows(self, name):
        """The setting's value, having checked that the label names it."""
        value = Settings.declared()[name].values[self.settle()[name]]
        assert self.label() == value.upper()[:LONGEST] and LONGEST >= 10
        return value

    def round(self, name, taps):
        return [self.press() or self.shows(name) for _ in range(taps)]


def test_one_button_reaches_every_pattern_standard_and_sound_mode():
    panel = Panel()
    patterns = [name for name in PATTERNS if name != "sawtooth"]
    assert panel.label() is None
    assert panel.round("pattern", len(patterns)) == [*patterns[1:], "testcard"]
    panel.hold()
    assert panel.shows("standard") == "pal"
    assert panel.round("standard", len(IMAGE.standards)) == [*IMAGE.standards[1:], "pal"]
    panel.hold()
    assert panel.shows("sound") == "auto"
    assert panel.round("sound", 6) == ["mono", "stereo", "dual", "nicam", "nicam-dual", "off"]
    panel.hold()
    assert panel.round("pattern", 1) == ["bars75"]
    assert panel.settle() == Settings(pattern="bars75", sound="off").pack()
    assert not panel.model["boot"]


def test_the_other_buttons_step_their_own_settings_from_what_the_serial_port_set():
    panel = Panel()
    panel.write("standard", 2)
    panel.press(button="standard_button")
    assert panel.shows("standard") == "ntsc-j"
    panel.press(button="sound_button")
    assert panel.shows("sound") == "mono"
    assert panel.round("pattern", 1) == ["bars75"]
    assert panel.registers()[0x20] == 3


def test_the_label_goes_away():
    panel = Panel()
    panel.press()
    panel.model.run((LABEL_FRAMES - 8) * FRAME)
    assert panel.label() == "BARS75"
    panel.model.run(8 * FRAME)
    assert panel.label() is None


def test_a_very_long_hold_boots_the_next_image_on_release():
    panel = Panel()
    panel.model.run((BOOT_FRAMES + 4) * FRAME, (), {"button": 1})
    assert not panel.model["boot"]
    panel.model.run(4 * FRAME, (), {"button": 0})
    assert (panel.model["boot"], panel.model["boot_image"]) == (1, 2)


def test_contacts_that_bounce_for_20_ms_step_once_and_spikes_not_at_all():
    board, random = Board(), np.random.default_rng(8)
    millisecond = 40_500
    for presses in range(1, 4):
        for level in (1, 0):
            chatter = random.integers(2, size=100).repeat(millisecond // 5)
            steady = np.full(25 * millisecond, level)
            steady[random.integers(len(steady)) :][:millisecond] ^= 1
            line = np.concatenate([chatter, np.full(20 * millisecond, level), steady, [level]])
            board.model.run(len(line), (), {"button": line})
        assert board.settle() == Settings().pack() | {"pattern": presses}


def test_the_menu_leaves_out_what_cannot_change_and_shortens_names_that_do_not_fit():
    items = menu(Image(standards=("pal",)))
    assert [item.register.name for item in items] == ["pattern", "standard"]
    names, standards = fitted_names(items, 200, 30)
    assert len(names + standards) <= 200 and sum(code > 127 for code in names) == len(PATTERNS) - 1
