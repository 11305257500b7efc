"""A pattern, a raster, a standard or a sound system is added in one gateware file and one receiver
file. A copy of the package gets all four, and must then send and judge them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

#: For each file, the text to put after the first occurrence of each landmark.
ADDITIONS = {
    # A pattern of 49 words, which is more than the first ROM has left.
    "gateware/picture/patterns/catalogue.py": {
        'with no sync", []),\n': """
        _fixed("tiles", "", [
            box for row in range(6) for box in columns(
                [grey((row + 2 * n) % 7 / 8) for n in range(7)], y=(row / 6, (row + 1) / 6)
            )
        ]),"""
    },
    "sim/receiver/patterns/descriptions.py": {
        '"testcard": card,\n': """
    "tiles": lambda c: [
        c.spread([(row + 2 * n) % 7 / 8 for n in range(7)], c.x, 0, 1, np.floor(6 * c.y) == row)
        for row in range(6)
    ],"""
    },
    # Two rasters, so that one is past the slots of a picture's header.
    "gateware/timing/rasters.py": {
        "LINES_405, LINES_819)\n": """
LINES_1250 = replace(
    LINES_625, name="1250", line_rate=Fraction(31250), half_lines=1250, picture=range(88, 1240),
    sync_kind=SyncKind.TRI_LEVEL,
)
LINES_441 = replace(
    LINES_625, name="441", line_rate=Fraction(11025), half_lines=441, sync=us("8"), broad=us("37"),
    picture_start=us("15"), front_porch=us("1.7"), picture=range(45, 436),
)
RASTERS += (LINES_1250, LINES_441)
"""
    },
    # So many standards that the last two are past the identity's first 16.
    "gateware/standards.py": {
        "    LINES_405,\n": "    LINES_441,\n",
        '"D-MAC/packet", LINES_625, _EUROPE, mac=True),\n': """
        *(Standard(f"spare-{n}", "", LINES_625, _EUROPE) for n in range(4)),
        Standard("441", "", LINES_441, _EUROPE),
        Standard("pal-x", "", LINES_625, _EUROPE, replace(
            _PAL, subcarrier=(Fraction(1015, 4) + Fraction(1, 625)) * 15625
        )),""",
    },
    "sim/receiver/standards.py": {
        "        optional_setup=True,\n    ),\n}\n": """
RASTERS[441] = replace(
    RASTERS[625], lines=441, line_rate=11025, sync_width=8 * US, broad_width=37 * US,
    front_porch=1.7 * US, picture=(15 * US, 89 * US), tops=(23, 244), height=196, cell_lines=28,
    progressive_picture=None,
)
""",
        '        Standard("819", 819),\n': """
        Standard("441", 441),
        replace(PAL, name="pal-x", subcarrier=(1015 / 4 + 1 / 625) * 15625),""",
    },
    # A system with a carrier, a deviation and a pre-emphasis of its own.
    "gateware/systems.py": {
        "difference=True),\n": """
    "x": System(Vision(0.15, 0.7, 1, 750_000, "E2"), Fm(35_000, 60e-6), Fraction(7_500_000)),"""
    },
    "sim/receiver/systems.py": {
        '    "n": _MN,\n': """
    "x": System(name="X", sound=7.5e6, deviation=35e3, emphasis=60e-6, white=0.15, blanking=0.7),"""
    },
}

PROGRAM = """
import json, warnings
from amaranth.hdl import Fragment
from monoscope.gateware.image import Image
from monoscope.gateware.instrument import Instrument
from monoscope.gateware.picture.patterns.catalogue import PATTERNS
from monoscope.gateware.picture.patterns.display_list import DisplayList
from monoscope.gateware.settings import SettingError, Settings
from monoscope.gateware.standards import StandardSet
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.pulses import SyncPulses
from monoscope.gateware.timing.rasters import LINES_1250, RASTERS
from monoscope.platforms.boards import ULX3S
from monoscope.scripts.rig.expected import expected
from monoscope.sim.receiver import receive
from monoscope.sim.record import Recorder

warnings.simplefilter("ignore")
image = Image(standards=("pal", "secam", "ntsc", "405", "819", "441", "pal-x"), sound=True)
recorder, found = Recorder(image), {}
for name, settings in {
    "pattern": Settings(pattern="tiles"),
    "moved pattern": Settings(pattern="safe-areas"),
    "raster": Settings(standard="441", pattern="staircase"),
    "standard": Settings(standard="pal-x", pattern="bars75"),
    "system": Settings(system="x", sound="mono", pattern="black", colour=False),
}.items():
    settings.check()
    frames = 2 if name == "system" else 1
    reception = receive(recorder.record(settings, frames), expected(image, settings))
    titles = [section.title for section in reception.sections]
    found[name] = [reception.standard, reception.failures, titles]

lists = DisplayList(list(PATTERNS.values()), RASTERS[:-2])
found["words"] = [len(lists.drawings), len(lists.surrounds)]
lists = DisplayList(list(PATTERNS.values()), StandardSet(image.standards).rasters)
found["moved"] = [name for name, moved in zip(PATTERNS, lists.moved) if moved]
Fragment.get(Instrument(ULX3S.image(), Settings(standard="441", inset="tiles"), 10), None)
try:
    SyncPulses(Scanning([LINES_1250]), 8)
except SettingError as error:
    found["1250"] = [LINES_1250.lines, LINES_1250.interlaced, str(error)]
print(json.dumps(found))
"""

pytestmark = pytest.mark.xdist_group("additions")


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    package = tmp_path_factory.mktemp("additions") / "monoscope"
    for folder in ("gateware", "platforms", "sim", "scripts"):
        shutil.copytree(ROOT / folder, package / folder)
    for name, additions in ADDITIONS.items():
        text = (package / name).read_text(encoding="utf-8")
        for landmark, addition in additions.items():
            assert landmark in text, (name, landmark)
            text = text.replace(landmark, f"{landmark}{addition}\n", 1)
        (package / name).write_text(text, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    command = [sys.executable, "-c", PROGRAM]
    ran = subprocess.run(
        command, env=environment, cwd=package.parent, capture_output=True, text=True
    )
    assert not ran.returncode, ran.stderr
    return json.loads(ran.stdout)


@pytest.mark.parametrize(
    ("addition", "standard", "section"),
    [
        ("pattern", "pal", "Picture"),
        ("moved pattern", "pal", "Picture"),
        ("raster", "441", "Picture"),
        ("standard", "pal-x", "Colour bars"),
        ("system", "pal", "Sound"),
    ],
)
def test_an_addition_is_sent_identified_and_judged(found, addition, standard, section):
    identified, failures, titles = found[addition]
    assert (identified, failures) == (standard, [])
    assert section in titles


def test_patterns_that_outgrow_the_first_rom_take_no_more_block_ram(found):
    first, second = found["words"]
    assert first <= 512 and second <= 256
    assert "safe-areas" in found["moved"], "in the design that was simulated"


def test_a_raster_states_its_interlace_and_sync_that_cannot_be_made_is_refused(found):
    lines, interlaced, refusal = found["1250"]
    assert (lines, interlaced) == (1250, True)
    assert "tri-level" in refusal
