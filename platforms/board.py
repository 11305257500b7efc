"""What describes a board: its chip, its images, and the pins that the instrument's ports reach."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from amaranth.build import Pins

from ..gateware.formats import SAMPLE_RATE
from ..gateware.image import Image
from ..gateware.output.calibration import Calibration
from ..gateware.registers import SettingError
from ..gateware.settings import Settings
from .dac.built_in import calibrated_images
from .headers import HeaderPin
from .toolchain import Chip

__all__ = ["Board", "Loader", "Oscillator", "Wire", "onboard"]


@dataclass(frozen=True)
class Wire:
    """The pins of one port.

    Parameters
    ----------
    pins: their names, separated by spaces, least significant bit first. They are names on the
        FPGA's package, or on `connector` if that is given.
    connector: the name and number of an amaranth-boards connector, such as `("pmod", 0)`.
    attrs: the I/O attributes of the pins, as the chip's tools name them.
    invert: the pins are active low.
    pull_low: makes an input an open-drain line, which is pulled low while the output port of this
        name is 1.
    """

    pins: str
    connector: tuple[str, int] | None = None
    attrs: Mapping[str, str | int] = field(default_factory=dict)
    invert: bool = False
    pull_low: str | None = None

    @property
    def width(self) -> int:
        """The number of pins."""
        return len(self.pins.split())


def onboard(platform: Any, name: str, number: int = 0, part: str | None = None) -> Wire:
    """The wire to a button, an LED or another part on the board.

    Parameters
    ----------
    platform: the board's amaranth-boards class.
    name, number: those of the resource in that class.
    part: the name of a subsignal, such as `"rx"` of a `"uart"`.
    """
    resource = platform().lookup(name, number)
    signal = {subsignal.name: subsignal for subsignal in resource.ios}[part] if part else resource
    pins = signal.ios[0]
    return Wire(" ".join(pins.names), attrs={**resource.attrs, **signal.attrs}, invert=pins.invert)


@dataclass(frozen=True)
class Oscillator:
    """The clock that feeds a board's PLL.

    Parameters
    ----------
    wire: its pin.
    hertz: its frequency.
    """

    wire: Wire
    hertz: int


@dataclass(frozen=True)
class Loader:
    """How `monoscope program` loads a board.

    Parameters
    ----------
    name: openFPGALoader's name for the board, or `"icesprog"` to use that programmer instead.
    sram: whether the FPGA can be configured directly, and not only through its flash.
    cable: openFPGALoader's name for the cable, if it is not that board's usual one.
    """

    name: str
    sram: bool = True
    cable: str | None = None


@dataclass(frozen=True, kw_only=True)
class Board:
    """An FPGA board with a resistor-ladder DAC on its pins.

    Parameters
    ----------
    name: for `--board`, messages and file names.
    title: for lists and headings.
    platform: its amaranth-boards class.
    chip: its FPGA: `UP5K`, or one from `ecp5`.
    loader: how it is programmed.
    images: the sets of features that fit it. The first is the default.
    wires: the pins of the `Instrument`'s ports, by port; `dac` is required. A port that an image
        lacks leaves its pins unused, and an input with no wire keeps its initial value.
    held_high: pins that are driven to 1.
    oscillator: needed only where it is not the platform's default clock.
    reference: the pin for an external reference clock; see `referenced`.
    sample_rate: the clock that the PLL makes, in hertz.
    headers: what is on the connectors' pins, by their names on the FPGA's package. A pin that is
        not listed is taken to be a bare track.
    built_in_dac: the series resistors of `dac`'s pins meet at a socket on the board, and are the
        whole DAC. The images are then calibrated for their nominal values.
    dac_clock: the pin that can clock a video DAC or a latch; see `with_dac_clock`.
    pulled_high: pins that get a weak pull-up, so that another chip may still drive them. An ECP5
        would otherwise pull its unused pins down.
    rgb_driver: outputs on an iCE40 UltraPlus's three LED pins sink a constant current, as LEDs with
        no series resistors need.
    """

    name: str
    title: str
    platform: Callable[[], Any]
    chip: Chip
    loader: Loader
    images: tuple[Image, ...]
    wires: Mapping[str, Wire]
    held_high: tuple[Wire, ...] = ()
    oscillator: Oscillator | None = None
    reference: Wire | None = None
    sample_rate: int = SAMPLE_RATE
    headers: Mapping[str, HeaderPin] = field(default_factory=dict)
    built_in_dac: bool = False
    dac_clock: Wire | None = None
    pulled_high: tuple[Wire, ...] = ()
    rgb_driver: bool = False

    def __post_init__(self) -> None:
        if "dac" not in self.wires or not self.images:
            raise SettingError(f"{self.name} is incomplete; give it images, and a wire for dac")
        if self.built_in_dac:
            driver, pins = self.chip.family.driver, self.header_pins(self.wires["dac"])
            object.__setattr__(self, "images", calibrated_images(self.images, driver, pins))

    @property
    def clock(self) -> Oscillator:
        """The PLL's input: `oscillator`, or else the platform's default clock."""
        if self.oscillator:
            return self.oscillator
        platform = self.platform()
        wire = onboard(self.platform, platform.default_clk)
        return Oscillator(wire, round(platform.default_clk_frequency))

    def package_pins(self, wire: Wire) -> list[str]:
        """The pins of `wire` by their names on the FPGA's package."""
        pins = Pins(wire.pins, conn=wire.connector)
        contacts = dict(chain.from_iterable(self.platform().connectors.values()))
        try:
            return pins.map_names(contacts, self.name)
        except NameError as error:
            raise SettingError(f"{error}; use other pins") from None

    def header_pins(self, wire: Wire) -> list[HeaderPin]:
        """The entry of `headers` for each pin of `wire`."""
        return [self.headers.get(pin, HeaderPin(f"pin {pin}")) for pin in self.package_pins(wire)]

    def referenced(self, hertz: int) -> "Board":
        """This board, clocked by `hertz` on its `reference` pin instead of by its oscillator."""
        if not self.reference:
            raise SettingError(f"{self.name} has no reference pin; give it one, or leave this out")
        return replace(self, oscillator=Oscillator(self.reference, hertz))

    def with_dac_clock(self) -> "Board":
        """This board, with the sample clock on its `dac_clock` pin as the wire of that name.

        The clock may take the pin of `dac_top`, which only a ladder of resistors needs.
        """
        if not self.dac_clock:
            raise SettingError(f"{self.name} has no DAC clock pin; give it one, or leave this out")
        wires = {**self.wires, "dac_clock": self.dac_clock}
        top = wires.get("dac_top")
        if top and self.package_pins(top) == self.package_pins(self.dac_clock):
            del wires["dac_top"]
        return replace(self, wires=wires)

    @property
    def boot_images(self) -> tuple[Image, ...]:
        """The images that share one flash file and can warm-boot one another, by slot."""
        warm_boot = self.chip.family.warm_boot
        return self.images[: warm_boot.slots] if warm_boot else ()

    def boot_slots(self, image: Image, settings: Settings) -> list[tuple[Image, Settings]]:
        """`boot_images` with their power-on settings, and `image` in place of its namesake.

        The other images take its station names, clock and calibration, and start in their first
        standard.
        """
        if not self.boot_images:
            raise SettingError(f"{self.name} has no warm boot; name one --image")

        def other(sibling: Image) -> tuple[Image, Settings]:
            lettering = replace(sibling.lettering, names=image.lettering.names)
            sibling = replace(sibling, lettering=lettering, clock_start=image.clock_start)
            if sibling.calibrated_dac and image.calibration:
                sibling = replace(sibling, calibration=image.calibration)
            return sibling, Settings(standard=sibling.standards[0])

        return [
            (image, settings) if listed.name == image.name else other(listed)
            for listed in self.boot_images
        ]

    @property
    def dac_bits(self) -> int:
        """The width of the first ladder."""
        return self.wires["dac"].width

    def image(self, name: str | None = None) -> Image:
        """The image called `name`, or the default one."""
        for image in self.images:
            if name in (None, image.name):
                return image
        names = ", ".join(image.name for image in self.images)
        raise SettingError(f"{self.name} has no image {name!r}; use one of {names}")


def find_image(
    boards: Iterable[Board],
    settings: Settings,
    *,
    names: bool = False,
    logo: bool = False,
    calibration: Calibration | None = None,
) -> tuple[Board, Image] | None:
    """The first image of `boards` that can send `settings`, with its board.

    It must also have text if `names` is set, patterns to lie under a `logo`, and a calibrated DAC
    of the right width for a `calibration`.
    """
    for board in boards:
        for image in board.images:
            suits = (image.text or not names) and (image.patterns or not logo)
            if calibration:
                suits &= image.calibrated_dac and board.dac_bits == calibration.bits
            if suits and not image.missing(settings):
                return board, image
    return None
