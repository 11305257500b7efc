"""The real client on the serial pins, and a controller on the I2C pins, of the whole instrument.
Every change is looked for in what the receiver decodes from the DAC's codes."""

from dataclasses import asdict
from functools import cache

import numpy as np
import pytest
from monoscope.gateware.control.identity import Identity
from monoscope.gateware.control.protocol import PAUSE
from monoscope.gateware.formats import SAMPLE_RATE, volts_per_code
from monoscope.gateware.image import Image
from monoscope.gateware.settings import Settings
from monoscope.gateware.standards import STANDARDS
from monoscope.gateware.text.lettering import Lettering
from monoscope.platforms.boards import ICEBREAKER, ULX3S
from monoscope.sim.receiver import receive
from monoscope.sim.recording import Recording
from monoscope.sim.uart import Uart, levels
from PIL import Image as Picture

from tests.conformance import test_overlays as overlays
from tests.conformance.rig import Rig
from tests.conformance.scenes import SCENES, play
from tests.conformance.signals import recorder
from tests.conformance.test_overlays import COLOURS
from tests.conformance.viewing import colours_at, luminance
from tests.gateware.control.test_damage import BIT, Traffic
from tests.gateware.screen import bounds
from tests.gateware.text.reading import misread

EVERYTHING = Image(
    standards=tuple(STANDARDS),
    outputs=("cvbs", "rgb"),
    sound=True,
    nicam=True,
    genlock=True,
    droop_correction=True,
    inset=True,
    teletext_bytes=4096,
    picture_bits=77_824,
    lettering=Lettering(columns=40),
)


@pytest.fixture(scope="module")
def quarters(tmp_path_factory):
    path = tmp_path_factory.mktemp("control") / "quarters.png"
    Picture.fromarray(COLOURS.repeat(90, 0).repeat(120, 1)).save(path)
    return path


def test_the_scenes_change_every_setting():
    defaults = asdict(Settings())
    changes = [change for changes, _ in SCENES.values() for change in changes.items()]
    assert {name for name, value in changes if value != defaults[name]} == set(defaults)


@cache
def shared_rig(name="default"):
    return Rig({"default": ICEBREAKER.image(), "rf": ULX3S.image()}.get(name, EVERYTHING))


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
    rig = Rig(ICEBREAKER.image(), [(image, Settings()) for image in ICEBREAKER.boot_images])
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
