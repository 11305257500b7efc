"""Every name that docs/api.md has ever promised still imports from where it did."""

import importlib
import inspect
import pkgutil
import re

import pytest

from tests.test_api_page import FORMER_PLACES, public_modules
from tests.test_layout import ROOT

# These two lists are history. Never change or remove an entry.
#: As docs/api.md had them at commit 502513f.
FIRST = {
    "gateware.encoder": "Encoder EncoderSettings",
    "gateware.formats": "CHROMA_ONE LUMA_ONE PIXEL SAMPLE_RATE volts_per_code yuv",
    "gateware.generator": "Generator",
    "gateware.image": "Image",
    "gateware.instrument": "Instrument",
    "gateware.pilot_generator": "PilotGenerator",
    "gateware.settings": "SettingError Settings",
    "gateware.dsp.delay": "DelayLine",
    "gateware.mac.encoder": "MacEncoder",
    "gateware.mac.framer": "PacketFramer",
    "gateware.mac.user": "UserPackets",
    "gateware.picture.bitmap": "Bitmap",
    "gateware.picture.inset": "Inset",
    "gateware.picture.keyer": "Keyer",
    "gateware.picture.mosaic": "Mosaic",
    "gateware.sound.pilot": "Pilot",
    "gateware.text.display": "Text",
    "gateware.text.lettering": "Lettering label_bytes name_bytes page_bytes",
    "gateware.timing.beam": "Beam Scanning",
    "gateware.timing.rasters": "LINES_525 LINES_625",
    "gateware.timing.wall_clock": "WallClock time_bytes",
    "gateware.vbi": "BlankingInterval allocate caption_memory page_memory",
    "platforms.board": "Board Loader Oscillator Wire onboard",
    "platforms.boards": "ICEBREAKER ULX3S",
    "platforms.build": "BuildError implement",
    "platforms.johnson": "JohnsonNetwork",
    "platforms.toolchain": "UP5K ecp5",
    "scripts.client": "ControlError Monoscope SettingError",
    "scripts.readers.picture": "convert_picture",
    "scripts.readers.teletext": "read_pages",
    "sim.readers": "open_recording",
    "sim.receiver": "Reception receive",
    "sim.record": "Recorder",
    "sim.recording": "Recording RecordingError",
    "sim.testbench": "exchange run simulate",
    "sim.uart": "Uart",
    "sim.verilator": "Model SimulatorError",
    "sim.virtual_board": "VirtualBoard",
}
#: Those that it had gained by commit 2df9d02.
ADDED = {
    "gateware.output.calibration": "Calibration",
    "platforms.boards": "find_board",
    "platforms.headers": "HeaderPin",
    "scripts.readers.calibration": "read_calibration",
}
PROMISED = [
    (module, name)
    for listed in (FIRST, ADDED)
    for module, names in listed.items()
    for name in names.split()
]


@pytest.mark.parametrize(("module", "name"), PROMISED)
def test_a_promised_name_imports_from_where_it_did_and_is_still_public(module, name):
    assert hasattr(importlib.import_module(f"monoscope.{module}"), name)
    assert name in public_modules()[FORMER_PLACES.get(module, module)].__all__


@pytest.mark.parametrize(("former", "present"), FORMER_PLACES.items())
def test_a_former_place_gives_the_very_same_objects(former, present):
    old, new = (importlib.import_module(f"monoscope.{name}") for name in (former, present))
    assert old.__all__
    for name in old.__all__:
        assert getattr(old, name) is getattr(new, name), name


def test_the_examples_and_the_manual_import_only_public_names_from_their_present_places():
    pages = [*ROOT.glob("examples/*.py"), *ROOT.glob("docs/*.md")]
    text = "\n".join(path.read_text(encoding="utf-8") for path in pages)
    lines = re.findall(r"(?m)^from monoscope\.([\w.]*) import ([\w, ]+\w)", text)
    assert lines
    for module, names in lines:
        for name in names.split(", "):
            if inspect.ismodule(pkgutil.resolve_name(f"monoscope.{module}.{name}")):
                assert f"{module}.{name}" in public_modules()
            else:
                assert name in public_modules()[module].__all__, (module, name)
