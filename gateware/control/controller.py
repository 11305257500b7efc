"""Everything between the bench and the generator's settings."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..ports import Passthrough
from ..settings import Settings
from ..text.lettering import LABEL_ROW, ROW_STRIDE
from .bus import Bus
from .buttons import Buttons
from .i2c import I2cTarget
from .identity import Identity
from .label import Label
from .menu import menu
from .protocol import BAUD
from .serial import SerialPort

#: Lines between looks at the buttons, counted from line 1: 6 to 13 ms, but less at a frame's end.
_LOOK_LINES = 128


class Controller(wiring.Component):
    """Buttons, a serial port and I2C on one `Bus`.

    Members
    -------
    settings: `power_on` after reset, and then within two lines of each change.
    line, line_start, frame_end: from the beam.
    writes: as in `Bus`. The label is written to the text.
    label: show it.

    The members in `PINS` are described in `Instrument`.
    """

    PINS = (
        *("button", "standard_button", "sound_button", "uart_rx", "uart_tx", "uart_half_bit"),
        *("i2c_scl", "i2c_sda", "i2c_sda_low", "boot", "boot_image", "next_slot", "power_on"),
    )

    power_on: Any
    settings: Any
    line: Signal
    line_start: Signal
    frame_end: Signal
    writes: Any
    label: Signal
    next_slot: Signal
    boot: Signal
    boot_image: Signal

    def __init__(self, identity: Identity, settings: Settings, slot: int = 0) -> None:
        following = (slot + 1) % max(identity.slots, 1)
        items = menu(identity.image)
        self._buttons = Buttons(items)
        self._label = Label(items, len(self._buttons.value))
        self._serial = SerialPort(round(identity.sample_rate / BAUD / 2))
        self._i2c = I2cTarget(identity.sample_rate)
        self._bus = Bus(identity, 3, self._label.names)
        self._pins = Passthrough(
            {
                **{name: (self._buttons, name) for name in self.PINS if name.endswith("button")},
                **{f"uart_{name}": (self._serial, name) for name in ("rx", "tx", "half_bit")},
                **{f"i2c_{name}": (self._i2c, name) for name in ("scl", "sda", "sda_low")},
                "settings": (self._bus, "settings"),
                "label": (self._buttons, "label"),
            }
        )
        super().__init__(
            {
                **self._pins.members,
                "power_on": In(Settings.layout(), init=settings.pack()),  # pyright: ignore[reportCallIssue]
                "line": In(range(_LOOK_LINES)),
                "line_start": In(1),
                "frame_end": In(1),
                "writes": self._bus.signature.members["writes"],
                "next_slot": In(2, init=following),  # pyright: ignore[reportCallIssue]
                "boot": Out(1),
                "boot_image": Out(2),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.bus = bus = self._bus
        m.submodules.serial = serial = self._serial
        m.submodules.i2c = i2c = self._i2c
        m.submodules.buttons = buttons = self._buttons
        m.submodules.label = label = self._label
        for link, source in zip(bus.links, (serial, i2c, buttons), strict=True):
            wiring.connect(m, source.link, link)
        self._pins.connect(m, self)
        m.d.comb += [
            bus.power_on.eq(self.power_on),
            bus.line_start.eq(self.line_start),
            bus.table_address.eq(label.table_address),
            buttons.look.eq(register(m, self.line_start & (self.line == 1), "look")),
            buttons.line_start.eq(self.line_start),
            buttons.frame_end.eq(self.frame_end),
            buttons.settings.eq(bus.settings),
            label.show.eq(buttons.show),
            label.item.eq(buttons.item),
            label.value.eq(buttons.value),
            label.phase.eq(bus.phase),
            label.table.eq(bus.table),
        ]
        wiring.connect(m, bus.writes, wiring.flipped(self.writes))
        with m.If(label.write):
            m.d.comb += [
                self.writes.text.en.eq(1),
                self.writes.text.addr.eq(ROW_STRIDE * LABEL_ROW | label.place),
                self.writes.text.data.eq(label.code),
            ]
        self._warm_boot(m)
        return m

    def _warm_boot(self, m: Module) -> None:
        """A command's reply is sent first."""
        number, asked = self._bus.boot, Signal()
        with m.If(~asked):
            m.d.sync += [
                asked.eq(number.any() | self._buttons.boot),
                self.boot_image.eq(Mux(number.any(), number - 1, self.next_slot)),
            ]
        m.d.sync += self.boot.eq(self.boot | asked & ~self._serial.sending)
