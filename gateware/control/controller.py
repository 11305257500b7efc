"""Everything between the bench and the generator's settings."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..ports import Component, Passthrough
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
from .uart import Uart

#: The buttons are polled on line 1 and then every this many lines, which is 6 to 13 ms. The last
#: interval of a frame is shorter.
_POLL_LINES = 128


class Controller(Component):
    """Buttons, a serial port and I2C on one `Bus`.

    Parameters
    ----------
    identity: the image, and what its read-only registers say.
    settings: the initial value of `power_on`.
    slot: this image's place in a flash that can warm-boot.

    Members
    -------
    button, standard_button, sound_button: see `Buttons`.
    uart_rx, uart_tx, uart_half_bit: see `Uart`.
    i2c_scl, i2c_sda, i2c_sda_low: see `I2cTarget`.
    power_on, settings: `settings` is `power_on` after reset, and follows a change within two lines.
    label: the label should be on the screen.
    line, line_start, frame_end: from the beam.
    writes: as in `Bus`. The label's characters are also written to the text memory's port.
    next_slot: the slot that the button boots.
    boot, boot_image: `boot` rises to start the image in that slot.
    """

    PINS = (
        *("button", "standard_button", "sound_button", "uart_rx", "uart_tx", "uart_half_bit"),
        *("i2c_scl", "i2c_sda", "i2c_sda_low", "boot", "boot_image", "next_slot", "power_on"),
    )

    button: In
    standard_button: In
    sound_button: In
    uart_rx: In
    uart_tx: Out
    uart_half_bit: In
    i2c_scl: In
    i2c_sda: In
    i2c_sda_low: Out
    settings: Out
    label: Out
    power_on: In
    line: In(range(_POLL_LINES))
    line_start: In(1)
    frame_end: In(1)
    writes: Out
    next_slot: In
    boot: Out(1)
    boot_image: Out(2)

    def __init__(self, identity: Identity, settings: Settings, slot: int = 0) -> None:
        following = (slot + 1) % max(identity.slots, 1)
        items = menu(identity.image)
        self._buttons, self._label = Buttons(items), Label(items)
        self._uart = Uart(round(identity.sample_rate / BAUD / 2))
        self._i2c = I2cTarget(identity.sample_rate)
        self._serial = SerialPort()
        self._masters = (self._serial, self._i2c, self._buttons)
        self._bus = Bus(identity, len(self._masters), self._label.names)
        self._pins = Passthrough(
            {
                **{name: self._buttons for name in self.PINS if name.endswith("button")},
                **{f"uart_{name}": (self._uart, name) for name in ("rx", "tx", "half_bit")},
                **{f"i2c_{name}": (self._i2c, name) for name in ("scl", "sda", "sda_low")},
                "settings": self._bus,
                "label": self._buttons,
            }
        )
        super().__init__(
            **self._pins.members,
            power_on=In(Settings.layout(), init=settings.pack()),  # pyright: ignore[reportCallIssue]
            writes=self._bus.signature.members["writes"],
            next_slot=In(2, init=following),  # pyright: ignore[reportCallIssue]
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.bus = bus = self._bus
        m.submodules.uart = uart = self._uart
        m.submodules.serial = serial = self._serial
        m.submodules.i2c = self._i2c
        m.submodules.buttons = buttons = self._buttons
        m.submodules.label = label = self._label
        self._pins.connect(m, self)
        for link, master in zip(bus.links, self._masters, strict=True):
            wiring.connect(m, master.link, link)
        wiring.connect(m, uart.characters, serial.characters)
        wiring.connect(m, buttons.request, label.request)
        wiring.connect(m, label.table, bus.table)
        m.d.comb += [
            bus.power_on.eq(self.power_on),
            bus.line_start.eq(self.line_start),
            buttons.poll.eq(register(m, self.line_start & (self.line == 1), "poll")),
            buttons.line_start.eq(self.line_start),
            buttons.frame_end.eq(self.frame_end),
            buttons.settings.eq(bus.settings),
        ]

        # The label shares the text memory's port, in a phase in which the bus does not use it.
        wiring.connect(m, bus.writes, wiring.flipped(self.writes))
        with m.If(label.row.en):
            m.d.comb += [
                self.writes.text.en.eq(1),
                self.writes.text.addr.eq(ROW_STRIDE * LABEL_ROW | label.row.addr),
                self.writes.text.data.eq(label.row.data),
            ]
        self._warm_boot(m)
        return m

    def _warm_boot(self, m: Module) -> None:
        """Boots when the `BOOT` register or the button asks, but only after any serial reply.

        The register counts the slots from 1.
        """
        number, requested = self._bus.boot, Signal()
        with m.If(~requested):
            m.d.sync += [
                requested.eq(number.any() | self._buttons.boot),
                self.boot_image.eq(Mux(number.any(), number - 1, self.next_slot)),
            ]
        m.d.sync += self.boot.eq(self.boot | requested & ~self._uart.characters.sending)
