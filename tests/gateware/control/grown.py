"""A controller from a release that has 65 standards and 70 patterns. test_growth.py runs this.

The registers are laid out when their modules are imported, so it needs a process of its own.
"""

import struct
from dataclasses import replace

import pytest
from monoscope.gateware.picture.patterns.catalogue import PATTERNS
from monoscope.gateware.standards import STANDARDS, StandardSettings

for number in range(len(STANDARDS), 65):
    STANDARDS[f"s{number}"] = replace(STANDARDS["pal"], name=f"s{number}")
object.__setattr__(StandardSettings.declared()["standard"], "values", tuple(STANDARDS))


def main():
    from monoscope.gateware.picture.settings import PatternSettings

    patterns = (*PATTERNS, *(f"p{number}" for number in range(len(PATTERNS), 70)))
    object.__setattr__(PatternSettings.declared()["pattern"], "values", patterns)

    from monoscope.gateware.control.identity import Identity
    from monoscope.gateware.image import Image
    from monoscope.gateware.registers import SettingError
    from monoscope.platforms.client.device import Device

    from tests.gateware.control import bench
    from tests.gateware.control.test_buttons import Panel

    image = Image(standards=("pal", "s17", "s63"))
    bench.IMAGE, bench.IDENTITY = image, Identity(image)
    panel = Panel()

    class Connection:
        def send(self, command):
            reply = panel.send(command)
            assert not reply.refused
            return reply.data

    device = Device(Connection())
    settings = device.read()
    assert device.identity.image.standards == image.standards
    assert device.registers[0x7A:] == bytes([0x02, 0, 0, 0, 0, 0x80])
    assert device.identity.tells(image) and not device.identity.tells(Image(standards=("pal",)))

    # The decoder of commit 502513f.
    magic, version, _, _, mask, *_ = struct.unpack_from("<cBBBHBHB3s3sI11s", device.registers)
    assert (magic, version, mask) == (b"M", 1, 1)

    device.write_settings(replace(settings, standard="s17"))
    assert panel.settle()["standard"] == 17 and device.read().standard == "s17"
    assert all(panel.write("standard", code).refused for code in (1, 16, 18, 49, 64, 128 + 17))

    assert not panel.write("pattern", 67).refused and panel.write("pattern", 70).refused
    for code, name in (68, "P68"), (69, "P69"), (0, "TESTCARD"):
        panel.press()
        assert panel.settle()["pattern"] == code and name.startswith(panel.label())
        assert len(panel.label()) >= len("P68")
    panel.hold()
    for code, name in (63, "S63"), (0, "PAL"), (17, "S17"):
        panel.press()
        assert (panel.settle()["standard"], panel.label()) == (code, name)

    with pytest.raises(SettingError, match="first 64 standards, and s64 is not"):
        Identity(Image(standards=("pal", "s64"))).encode()


if __name__ == "__main__":
    main()
