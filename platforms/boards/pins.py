"""What the boards' descriptions share: the settings of I/O cells, and short ways to list pins."""

from collections.abc import Mapping

from ..board import Wire
from ..families import ECP5, ICE40

ICE40_INPUT = ICE40.pull_up

ECP5_LOGIC = {"IO_TYPE": "LVCMOS33"}
ECP5_INPUT = {**ECP5_LOGIC, **ECP5.pull_up}
# The strongest drive has the lowest output resistance, which adds to each leg of a ladder.
ECP5_LADDER = ECP5_LOGIC | {"DRIVE": "16", "SLEWRATE": "FAST"}
ECP5_CLOCK = ECP5_LOGIC | {"SLEWRATE": "FAST"}

TRIGGERS = ("line_trigger", "field_trigger")
AUDIO = ("audio_left", "audio_right")
I2S = ("i2s_clock", "i2s_select", "i2s_data")


def one_pin_wires(
    pins: str, connector: tuple[str, int] | None, attrs: Mapping[str, str | int], *ports: str
) -> dict[str, Wire]:
    """A one-pin `Wire` for each of `ports`, taking `pins` in order."""
    return {
        port: Wire(pin, connector, attrs) for port, pin in zip(ports, pins.split(), strict=True)
    }
