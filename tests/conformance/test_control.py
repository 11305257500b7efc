"""The real client on the serial pins, and a controller on the I2C pins, of the whole instrument.
Every change is looked for in what the receiver decodes from the DAC's codes."""

from dataclasses import asdict, replace
from datetime import datetime
from functools import cache

import numpy as np
import pytest
from monoscope.gateware.control.identity import Identity
from monoscope.gateware.control.protocol import PAUSE
from monoscope.gateware.control.register_map import BOOT, REGISTERS
from monoscope.gateware.formats import SAMPLE_RATE, volts_per_code
from monoscope.gateware.image import Image
from monoscope.gateware.settings import Settings
from monoscope.gateware.standards import STANDARDS
from monoscope.gateware.text.lettering import Lettering
from monoscope.platforms.boards import ICEBREAKER, ULX3S
from monoscope.scripts.client import Monoscope
from monoscope.scripts.rig.reception import receive_output
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.recording import Recording
from monoscope.sim.uart import Uart, levels
from monoscope.sim.virtual_board import VirtualBoard
from PIL import Image as Picture

from tests.conformance import test_overlays as overlays
from tests.conformance.signals import recorder
from tests.conformance.test_overlays import COLOURS, colours_at, luminance, text_boxes
from tests.gateware.control.i2c import I2c
from tests.gateware.control.test_damage import BIT, Traffic
from tests.gateware.screen import bounds
from tests.gateware.text.reading import misread

EVERYTHING = Image(
    standards=tuple(STANDARDS),
    outputs=("cvbs", "rgb"),
    sound=True,
    nicam=True,
    genlock=True,
    correction=True,
    inset=True,
    page_bytes=4096,
    picture_bits=77_824,
    lettering=Lettering(columns=40),
)


class Rig:
    """A virtual board, set over `interface`, and what was last received from it."""

    def __init__(self, image, flash=()):
        self.board, self.interface = VirtualBoard(image, Settings(), flash=flash), "serial"
        self.client = Monoscope(self.board)

    def set(self, settings):
        self.settings = settings
        if self.interface == "serial":
            self.client.set(**asdict(settings))
        else:
            codes = settings.pack()
            data = b"".join(each.to_bytes(codes[name]) for name, each in REGISTERS.items())
            assert I2c(self.board.model).write(BOOT + 1, data)
        return self.watch()

    def watch(self, frames=1):
        if self.settings.output not in ("if", "rf"):
            self.seen = receive(self.board.record(frames))
            return self.seen
        self.board.record(0)
        words = self.board.model.run(1_700_000, "dac_fast")["dac_fast"]
        codes = words.astype("<u4").view(np.uint8)
        ports = {"dac_fast": Recording(codes, 4 * SAMPLE_RATE, volts_per_code(8))}
        self.seen = receive_output(ports, self.settings, Expected())
        return self.seen

    def fact(self, name):
        return next((s.facts[name] for s in self.seen.sections if name in s.facts), None)

    def value(self, name):
        found = (each for part in self.seen.sections for each in part.measurements)
        return next((each.value for each in found if each.name == name), None)

    def reads(self, *texts):
        y = luminance(self.seen.frame)
        boxes = zip(text_boxes(y), texts, strict=True)
        return all(misread(y[box][:, 4:-4] > 0.5, text) == 0 for box, text in boxes)

    def colour(self, across=0.5, down=0.3):
        return colours_at(self.seen.frame, [across], [down])[0, 0]

    def loudness(self):
        return 0 if self.seen.audio is None else self.seen.audio.std()


SCENES = {}


def scene(**changes):
    """A check that finds each of `changes`, which all differ from the defaults."""

    def note(check):
        SCENES[check.__name__] = changes, check

    return note


@scene(
    **dict(pattern="bars75", chroma_level=50, burst_level=60, subcarrier_trim=20),
    **dict(sound="stereo", system="d", left_frequency=1500, right_frequency=700),
    **dict(left_level=40, right_level=20),
)
def levels_and_tones(rig):
    assert float(rig.fact("Red").split()[3]) == pytest.approx(663.4 / 2, abs=4)
    assert rig.value("Burst amplitude") == pytest.approx(180, abs=4)
    assert rig.value("Subcarrier frequency") == pytest.approx(4433618.75 * 1.00002, abs=2)
    assert rig.fact("Mode") == "stereo" and "6.5 MHz" in rig.fact("Carriers")
    heard = [
        rig.value(f"{side} {what}") for what in ("tone", "level") for side in ("Left", "Right")
    ]
    assert heard == pytest.approx([1500, 700, 40, 20], abs=1)


@scene(
    standard="secam", secam_ident=False, pattern="flat", level=60, text_date=True, text_time=True
)
def secam_and_the_clock(rig):
    assert rig.seen.standard == "secam" and not rig.value("Identification lines")
    assert rig.colour() == pytest.approx(153, abs=5)
    rig.client.set_clock(datetime(2031, 5, 17, 9, 41, 7))
    rig.client.set_text("BENCH", "Příliš 2")
    rig.set(replace(rig.settings, level=100))
    assert rig.reads("BENCH", "17.05.31", "09:41:07", "Příliš 2")


@scene(pattern="white", text_upper=False, text_lower=False, progressive=True, burst=False)
def no_names_and_no_burst(rig):
    rig.client.set_text("UPPER", "LOWER")
    rig.watch()
    assert "progressive" in rig.fact("Raster") and not rig.value("Burst amplitude")
    assert rig.seen.picture[10:-10, 20:-20].min() > 200


@scene(pattern="red", colour=False, noise_shaping=False, sound="mono", sound_carriers=False)
def plain_luminance(rig):
    assert np.ptp(rig.colour()) < 2 < rig.colour().min() and rig.fact("Carriers") is None
    noise = luminance(rig.seen.frame)[150:200, 100:500].std()
    rig.set(replace(rig.settings, noise_shaping=True))
    assert luminance(rig.seen.frame)[150:200, 100:500].std() > 2 * noise


@scene(
    **dict(vits=True, vitc=True, vitc_line=12, wss="14:9", send_teletext=True),
    **dict(teletext_first_line=8, teletext_last_line=9, droop_correction=True),
    **dict(sound="mono", sound_source="silence"),
)
def blanking_interval(rig):
    assert rig.seen["Time code"].facts["Lines"].startswith("12, 14")
    assert rig.seen["Teletext"].facts["Lines"].startswith("8-9") and "14:9" in rig.fact("Format")
    assert rig.value("Response at 4 MHz") > 101.5
    assert rig.fact("Carriers") and rig.loudness() < 0.01


@scene(pattern="multiburst", sound="mono", sound_source="silence", sound_trap=False)
def without_the_trap(rig):
    """A receiver has a trap of its own, so this looks just above the second carrier."""

    def power():
        spectrum = np.abs(np.fft.rfft(rig.seen.recording.read(0, SAMPLE_RATE // 100)))
        return np.sum(spectrum[57_600:59_000] ** 2)

    untrapped = power()
    rig.set(replace(rig.settings, sound_trap=True))
    assert power() < untrapped / 10


@scene(standard="ntsc", send_captions=True)
def captions(rig):
    assert rig.seen.standard == "ntsc" and rig.fact("Caption")


@scene(aspect="16:9", text_page="40", sound="mono", genlock=True)
def wide_page_with_no_outside_sync(rig):
    assert "16:9" in rig.fact("Format") and rig.seen.picture.mean() < 20
    assert rig.loudness() < 0.01 and not rig.board.model["lock_led"]


@scene(pattern="yellow", step="colours", dwell=1, hold=True)
def stepping(rig):
    held = rig.colour()
    rig.watch()
    assert rig.colour() == pytest.approx(held, abs=5)
    rig.set(replace(rig.settings, hold=False))
    first = rig.colour()
    rig.watch()
    assert np.abs(rig.colour() - first).max() > 100


@scene(standard="secam", pattern="multiburst", secam_notch=False)
def without_the_notch(rig):
    detail = np.diff(luminance(rig.seen.frame)).std()
    rig.set(replace(rig.settings, secam_notch=True))
    assert np.diff(luminance(rig.seen.frame)).std() < 0.98 * detail


@scene(
    **dict(pattern="white", picture_show=True, picture_corner="bottom-left"),
    **dict(inset="blue", inset_size="1/16", inset_corner="bottom-right"),
)
def logo_and_inset(rig):
    rig.client.upload_picture(rig.quarters, logo=True)
    rig.client.set(picture_show=False)
    rig.set(rig.settings)
    assert rig.colour(0.12, 0.75) == pytest.approx(COLOURS[0, 0], abs=8)
    assert rig.colour(0.8, 0.8)[:2].max() < 30 and rig.colour(0.64, 0.8).min() > 230


@scene(
    **dict(standard="d2mac", sound="mono", mac_coding="linear", mac_second_sound="mono"),
    **dict(mac_second_coding="companded-2", mac_scrambling="double-cut"),
)
def mac(rig):
    rig.watch(8)
    first, second = (rig.seen["MAC sound"].facts[f"Address {n}"] for n in (224, 225))
    assert "linear, first" in first and "companded, second" in second
    assert "double cut" in rig.fact("Picture")


@scene(pattern="magenta", output="rgb", sync_on_green=True)
def green_alone(rig):
    assert rig.colour().max() < 10 and rig.value("Sync amplitude") == pytest.approx(300, abs=10)


@scene(pattern="red", output="rf", channel="R1")
def channel(rig):
    assert rig.colour()[0] > 150 > 60 > rig.colour()[2]


@scene(pattern="red", output="if", vision_if="38.0")
def intermediate_frequency(rig):
    assert rig.colour()[0] > 150 > 60 > rig.colour()[2]


@pytest.fixture(scope="module")
def quarters(tmp_path_factory):
    path = tmp_path_factory.mktemp("control") / "quarters.png"
    Picture.fromarray(COLOURS.repeat(90, 0).repeat(120, 1)).save(path)
    return path


def play(rig, name):
    changes, check = SCENES[name]
    rig.client.set_text("", "")
    rig.set(Settings(**changes))
    check(rig)


def test_the_scenes_change_every_setting():
    defaults = asdict(Settings())
    changes = [change for each, _ in SCENES.values() for change in each.items()]
    assert {name for name, value in changes if value != defaults[name]} == set(defaults)


@cache
def shared_rig(name="default"):
    return Rig({"default": ICEBREAKER.image(), "rf": ULX3S.image("rf")}.get(name, EVERYTHING))


@pytest.mark.parametrize(
    ("name", "interface"), [("levels_and_tones", "i2c"), ("secam_and_the_clock", "serial")]
)
def test_the_default_image_follows(name, interface):
    rig = shared_rig()
    rig.interface = interface
    play(rig, name)


@pytest.mark.long
@pytest.mark.parametrize("interface", ["serial", "i2c"])
@pytest.mark.parametrize("name", SCENES)
def test_every_setting_shows(name, interface, quarters):
    rig = shared_rig("rf" if SCENES[name][0].get("output") in ("if", "rf") else "everything")
    rig.interface, rig.quarters = interface, quarters
    rig.client.set(**asdict(Settings()))
    play(rig, name)


def test_the_button_changes_the_picture_and_names_it():
    rig = shared_rig()
    rig.client.set_text("", "")
    rig.settings = rig.client.set(**asdict(Settings(pattern="mod-ramp")))
    rig.board.model.run(1_000_000, (), {"button": 1})
    rig.board.model.run(1_000_000, (), {"button": 0})
    y = luminance(rig.watch().frame)[10:-10]
    assert misread(y[bounds(y < 0.1)][:, 2:-2] > 0.5, "WHITE") == 0
    assert rig.client.get().pattern == "white" and np.median(y) > 0.98
    assert rig.board.model["lock_led"]


def test_an_uploaded_picture_is_shown(quarters):
    rig, steps = Rig(overlays.IMAGE), []
    rig.client.upload_picture(quarters, progress=lambda *step: steps.append(step))
    rig.settings = rig.client.get()
    assert colours_at(rig.watch().frame, [0.2, 0.8], [0.3, 0.65]) == pytest.approx(COLOURS, abs=6)
    assert steps == sorted(steps) and len(steps) > 20 and steps[-1][0] == steps[-1][1]


def test_after_a_warm_boot_uploaded_teletext_replaces_the_pages_that_are_being_sent(tmp_path):
    (tmp_path / "page.tti").write_text("PN,34500\nPS,8000\nOL,3,From the bench\n")
    rig = Rig(ICEBREAKER.image(), [(each, Settings()) for each in ICEBREAKER.boot_images])
    rig.client.boot("vbi")
    rig.settings = rig.client.set(send_teletext=True)
    rig.board.model.run(1_700_000)
    rig.client.upload_teletext(tmp_path / "page.tti")
    assert rig.watch(2)["Teletext"].facts["Pages"] == "345" and rig.seen["Teletext"].passed


def test_damaged_commands_and_bounce_leave_every_sample_as_it_was():
    """Through the end of a frame."""
    quiet, busy = (recorder(8).power_on(Settings(pattern="bars75")) for _ in range(2))
    Uart(busy)
    traffic, parts = Traffic(Identity(ICEBREAKER.image()), 10), []
    for _ in range(700):
        parts += [traffic.damaged(traffic.settings_write({}).encode()), levels(PAUSE, BIT)]
    line = np.concatenate([*parts, np.ones(100_000, np.uint8)])
    spikes = np.arange(len(line)) % 100_003 < 2000
    disturbed = busy.run(len(line), "dac", {"uart_rx": line, "button": spikes})["dac"]
    assert len(line) > 1_620_000 and np.array_equal(disturbed, quiet.run(len(line), "dac")["dac"])


def test_good_commands_leave_the_sync_where_it_was():
    rig = shared_rig()
    identity = Identity(rig.board.image)
    frozen = ("standard", "progressive", "pattern", "output", "sound", "step")
    traffic, present = Traffic(identity, 11, frozen), rig.client.set(**asdict(Settings())).pack()
    rig.board.record(0)
    parts = []
    while sum(map(len, parts)) < 3_400_000:
        command = traffic.settings_write(present)
        present = traffic.effect(command, present) or present
        parts += [levels(command.encode(), BIT), np.ones(100 * BIT, np.uint8)]
    line = np.concatenate(parts)
    codes = rig.board.model.run(len(line), "dac", {"uart_rx": line})["dac"]
    sync = receive(Recording(codes, SAMPLE_RATE, volts_per_code(8)))["Sync"]
    assert sync.passed and sync["Losses of line sync"].value == 0
    assert rig.client.get().pack() == present
