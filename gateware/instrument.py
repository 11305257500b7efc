"""The generator with the means to change its settings at the bench."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from .control.controller import Controller
from .control.identity import Identity
from .formats import SAMPLE_RATE
from .generator import Generator
from .image import Image
from .ports import Component, Passthrough
from .settings import Settings

__all__ = ["Instrument"]


class Instrument(Component):
    """A `Generator`, with all its ports but `settings`, under the control of docs/control.md.

    Parameters
    ----------
    image, dac_bits, sample_rate: as for the `Generator`.
    settings: those at power-on.
    slot, slots: this image's place in a flash that can warm-boot, and how many images that holds.

    Members
    -------
    button, standard_button, sound_button: high while pressed. The first alone reaches everything.
    uart_rx, uart_tx: the serial port.
    i2c_scl, i2c_sda, i2c_sda_low: the I2C lines, and whether to pull SDA low.
    clock_led: changes every second.
    lock_led: lit out of reset; with `genlock`, only when locked to the outside picture.
    boot, boot_image: `boot` rises to start the image in that slot.
    power_on, uart_half_bit, next_slot: the settings that reset loads, the clocks in half a serial
        bit, and the slot that the button boots. Leave them as they start; they are ports so that a
        simulation can change them without compiling again.
    """

    clock_led: Out
    lock_led: Out

    def __init__(
        self,
        image: Image,
        settings: Settings,
        dac_bits: int = 8,
        sample_rate: int = SAMPLE_RATE,
        slot: int = 0,
        slots: int = 0,
    ) -> None:
        generator = Generator(image, settings, dac_bits, sample_rate, controlled=True)
        identity = Identity(image, sample_rate, slots, dac_bits=dac_bits * image.calibrated_dac)
        self._generator, self._controller = generator, Controller(identity, settings, slot)
        pins = [name for name in generator.signature.members if name not in ("settings", "control")]
        self._pins = Passthrough(
            dict.fromkeys(pins, generator) | dict.fromkeys(Controller.PINS, self._controller)
        )
        super().__init__(**self._pins.members, clock_led=1, lock_led=1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.generator = generator = self._generator
        m.submodules.controller = controller = self._controller
        control = generator.control
        self._pins.connect(m, self)
        wiring.connect(m, controller.writes, control.writes)
        m.d.comb += [
            generator.settings.eq(controller.settings),
            control.label.eq(controller.label),
            controller.line.eq(control.beam.line),
            controller.line_start.eq(control.beam.line_start),
            controller.frame_end.eq(control.beam.frame_end),
        ]
        m.d.sync += [
            self.clock_led.eq(self.clock_led ^ control.second),
            self.lock_led.eq(~control.unlocked),
        ]
        return m
