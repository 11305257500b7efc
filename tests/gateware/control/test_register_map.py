"""The register map is a promise, and docs/registers.md is made from the declaration.

After adding a setting or a value, put a new setting's name at the end of `ORDER`, and run

    python -m tests.gateware.control.test_register_map

which writes the table and extends the promises. It refuses to change one.
"""

import json
from dataclasses import fields, replace
from pathlib import Path

import pytest
from monoscope.gateware.control.identity import FEATURES, Identity
from monoscope.gateware.control.register_map import BOOT, ORDER, REGISTERS
from monoscope.gateware.image import Image, ReportedImage
from monoscope.gateware.settings import Settings
from monoscope.platforms.boards import BOARDS

PROMISES = Path(__file__).with_name("promises.json")
PAGE = Path(__file__).parents[3] / "docs" / "registers.md"
HEADING = "| Address | Setting | Values | Default | Meaning |\n|---|---|---|---|---|\n"


def present():
    def values(setting):
        numbers = isinstance(setting.values, range)
        return [setting.values[0], setting.values[-1]] if numbers else list(setting.values)

    return {
        name: {"addresses": list(register.addresses), "values": values(register.setting)}
        for name, register in REGISTERS.items()
    }


def broken(promised, now):
    """The settings that have moved or gone, or whose values no longer mean what they did."""

    def kept(old, new):
        if type(old[0]) is int:
            return new[0] <= old[0] and new[1] >= old[1] and (new[0] < 0) == (old[0] < 0)
        return new[: len(old)] == old

    return [
        name
        for name, old in promised.items()
        if now.get(name, {}).get("addresses") != old["addresses"]
        or not kept(old["values"], now[name]["values"])
    ]


def page():
    rows, defaults = [], Settings().pack()
    for name, register in REGISTERS.items():
        where = ", ".join(f"0x{address:02X}" for address in register.addresses)
        cells = (where, f"`{name}`", register.setting.codes, defaults[name], register.setting.help)
        rows.append(f"| {' | '.join(map(str, cells))} |\n")
    return PAGE.read_text("utf-8").partition(HEADING)[0] + HEADING + "".join(rows)


def test_no_promise_is_broken_and_all_are_made():
    promised = json.loads(PROMISES.read_text("utf-8"))
    assert broken(promised, present()) == []
    assert ORDER.split() == list(REGISTERS) and promised == present(), __doc__


def test_a_moved_register_or_a_renumbered_value_is_noticed():
    old = {
        "a": {"addresses": [32], "values": ["x", "y"]},
        "b": {"addresses": [33], "values": [0, 9]},
    }
    assert broken(old, old | {"a": {"addresses": [32], "values": ["x", "y", "z"]}}) == []
    assert broken(old, old | {"a": {"addresses": [32], "values": ["x", "z", "y"]}}) == ["a"]
    assert broken(old, old | {"b": {"addresses": [34], "values": [0, 9]}}) == ["b"]


def test_the_manual_has_the_table():
    assert PAGE.read_text("utf-8") == page(), __doc__


def test_an_image_with_calibration_tells_its_dacs_width():
    block = Identity(Image(calibrated_dac=True), dac_bits=10).encode()
    assert block[7:9] == bytes([0x10, 0xA3]) and Identity.decode(block).dac_bits == 10


def test_the_identity_keeps_its_bytes():
    features = {"standards": ("secam", "dmac"), "nicam": True, "teletext_bytes": 4096}
    image = ReportedImage(name="pin", **features)
    assert Identity(image, slots=2, end=0x50).encode().hex(" ") == (
        "4d 01 50 02 02 08 11 12 01 00 00 10 00 00 00 00 20 fb 69 02 70 69 6e" + " 00" * 8
    )
    assert len(Identity(image).encode()) == BOOT
    assert {field.name for field in fields(Image) if field.type is bool} == set(FEATURES)


@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_the_identity_tells_all_features_of_every_image(board):
    for image in board.images:
        told = Identity.decode(Identity(image).encode()).image
        ordered = {name: getattr(told, name) for name in ("standards", "outputs")}
        assert all(set(names) == set(getattr(image, name)) for name, names in ordered.items())
        assert told == replace(image, description="", calibration=None, **ordered)


if __name__ == "__main__":
    old = json.loads(PROMISES.read_text("utf-8")) if PROMISES.exists() else {}
    if names := broken(old, present()):
        raise SystemExit(f"this would break what was promised for {', '.join(names)}")
    lines = (f"  {json.dumps(name)}: {json.dumps(promise)}" for name, promise in present().items())
    PROMISES.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    PAGE.write_text(page(), "utf-8")
