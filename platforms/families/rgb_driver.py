"""The iCE40 UltraPlus's constant-current LED driver."""

from typing import Any

from amaranth import Elaboratable, Instance, Module, Value
from amaranth.lib import io

# Lattice's iCE Technology Library, "SB_RGBA_DRV": the lowest step in half-current mode is 2 mA.
_HALF_CURRENT, _LOWEST_STEP, _OFF = "0b1", "0b000001", "0b000000"


class RgbDriver(Elaboratable):
    """Each pin that is added sinks 2 mA while a plain output would be low, and otherwise floats."""

    #: The pins of its channels RGB0 to RGB2, in the UP5K's SG48 package.
    PINS = ("39", "40", "41")

    def __init__(self) -> None:
        self._channels: dict[int, tuple[io.SingleEndedPort, Value]] = {}

    def add(self, name: str, pin: io.SingleEndedPort, value: Value) -> None:
        """Show `value` on `pin`, whose `name` on the package is one of `PINS`."""
        self._channels[self.PINS.index(name)] = pin, value

    def elaborate(self, platform: object) -> Module:
        m = Module()
        channels: dict[str, Any] = {}
        for n in range(len(self.PINS)):
            channels |= {f"p_RGB{n}_CURRENT": _OFF, f"i_RGB{n}PWM": 0}
        for n, (pin, value) in self._channels.items():
            channels |= {
                f"p_RGB{n}_CURRENT": _LOWEST_STEP,
                f"i_RGB{n}PWM": value if pin.invert[0] else ~value,
                f"o_RGB{n}": pin.io,
            }
        if self._channels:
            m.submodules.driver = Instance(
                "SB_RGBA_DRV", p_CURRENT_MODE=_HALF_CURRENT, i_CURREN=1, i_RGBLEDEN=1, **channels
            )
        return m
