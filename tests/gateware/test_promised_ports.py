"""The public cores keep the ports that they were released with, in name, shape and order."""

import json
from pathlib import Path

import pytest
from amaranth import Value
from monoscope.gateware.dsp.delay import DelayLine
from monoscope.gateware.encoder import Encoder
from monoscope.gateware.generator import Generator
from monoscope.gateware.image import Image
from monoscope.gateware.instrument import Instrument
from monoscope.gateware.mac.encoder import MacEncoder
from monoscope.gateware.mac.framer import PacketFramer
from monoscope.gateware.mac.user import UserPackets
from monoscope.gateware.picture.bitmap import Bitmap
from monoscope.gateware.picture.inset import Inset
from monoscope.gateware.picture.keyer import Keyer
from monoscope.gateware.pilot_generator import PilotGenerator
from monoscope.gateware.settings import Settings
from monoscope.gateware.sound.pilot import Pilot
from monoscope.gateware.text.display import Text
from monoscope.gateware.text.lettering import Lettering
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.wall_clock import WallClock
from monoscope.gateware.vbi import BlankingInterval

#: What `ports` gave for release 502513f. Never make it again from later code.
PROMISED = Path(__file__).with_name("promised_ports.json")

EVERY_PIN = Image(sound=True, outputs=("cvbs", "rgb", "rf"), fast_dac=True)
CORES = {
    "BlankingInterval": lambda: BlankingInterval(Scanning()),
    "Bitmap": lambda: Bitmap(Scanning(), 16384),
    "DelayLine": lambda: DelayLine(8, 3, 5),
    "Encoder": Encoder,
    "Generator": lambda: Generator(EVERY_PIN, Settings()),
    "Inset": lambda: Inset(Scanning()),
    "Instrument": lambda: Instrument(Image(), Settings()),
    "Keyer": Keyer,
    "MacEncoder": lambda: MacEncoder(Scanning(), "name"),
    "PacketFramer": lambda: PacketFramer(2, 2),
    "Pilot": lambda: Pilot(Scanning()),
    "PilotGenerator": PilotGenerator,
    "Text": lambda: Text(Scanning(), Lettering()),
    "UserPackets": lambda: UserPackets(5),
    "WallClock": WallClock,
}
#: Their width grows with the settings, whose own promises `control/promises.json` holds.
GROWING = ("settings", "power_on")


def ports(core):
    return [
        f"{member.flow.name} {'.'.join(map(str, path))}"
        + f" {Value.cast(port).shape()!r}" * (path[0] not in GROWING)
        for path, member, port in core.signature.flatten(core)
    ]


@pytest.mark.parametrize("name", CORES)
def test_a_core_has_the_ports_that_it_was_released_with(name):
    promised = json.loads(PROMISED.read_text(encoding="utf-8"))[name].split(", ")
    assert [port for port in ports(CORES[name]()) if port in promised] == promised
