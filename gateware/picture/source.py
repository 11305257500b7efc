"""The whole picture: a pattern, the user's picture, text and an inset, from back to front."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import delayed, register
from ..formats import LUMA_ONE, PIXEL
from ..image import Image
from ..registers import forward
from ..settings import Settings
from ..standards import Quadrature, Secam, StandardSet
from ..text.display import Text
from ..timing.beam import Beam, Scanning
from .bitmap import Bitmap
from .inset import Inset
from .keyer import OVERLAY, Keyer, Softener
from .painter import Painter
from .patterns import PATTERNS, SAWTOOTH
from .settings import INSETS
from .stepper import Stepper


class PictureSource(wiring.Component):
    """Makes `pixel`, aligned with the beam, from the settings and the image's contents.

        painter, with text -> keyer -> keyer -> pixel
                     bitmap ----^-> inset -^
             second painter -------^

    Members
    -------
    clock_address, clock_digits: for `WallClock.address` and `WallClock.digits`.
    key: the inset is showing here.
    sawtooth: the pattern is the DAC sawtooth, which is no picture.
    """

    beam: Beam
    settings: Any
    clock_address: Signal
    clock_digits: Signal
    pixel: Any
    key: Signal
    sawtooth: Signal

    def __init__(self, image: Image, standards: StandardSet, scanning: Scanning) -> None:
        self._has_text = image.text
        self._standards, self._soften = standards, Softener(scanning.sample_rate)
        patterns = list(PATTERNS.values())
        # Each keyer makes everything behind it start earlier.
        lead = Keyer.latency * (bool(image.picture_bits) + image.inset)
        self.bitmap = self._painter = self._inset = self._inset_painter = None
        if image.picture_bits:
            self.bitmap = Bitmap(scanning, image.picture_bits, image.picture, lead)
        if image.patterns:
            self._painter = Painter(scanning, patterns, lead)
        if image.inset:
            self._inset = Inset(scanning, Keyer.latency, lead)
            self._inset_painter = Painter(scanning, patterns, lead)
        painter = self._painter
        self._text_lead = painter.overlay_lead if painter else lead + self._soften.group_delay + 1
        self.text = Text(scanning, image.lettering, self._text_lead)
        super().__init__(
            {
                "beam": In(scanning.layout),
                "settings": In(Settings.layout()),
                "clock_address": Out(4),
                "clock_digits": In(8),
                "pixel": Out(PIXEL),
                "key": Out(1),
                "sawtooth": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.stepper = stepper = Stepper()
        forward(m, stepper.settings, self.settings)
        text = self._follow(m, "text", self.text)
        m.d.comb += [
            stepper.frame_end.eq(self.beam.frame_end),
            text.wide.eq(self.settings.aspect),
            text.clock_digits.eq(self.clock_digits),
            self.clock_address.eq(text.clock_address),
        ]

        in_inset = (self.settings.inset == INSETS.index("picture")) & bool(self._inset)
        picture_behind = register(m, ~in_inset, "picture_behind")
        pixel = self._backdrop(m, stepper, self.bitmap.full & picture_behind if self.bitmap else 0)
        if bitmap := self.bitmap:
            self._follow(m, "bitmap", bitmap)
            hole = delayed(m, text.box & picture_behind, self._text_lead - bitmap.hide_lead)
            m.d.comb += [bitmap.wide.eq(self.settings.aspect), bitmap.hide.eq(hole)]
            pixel = _lay_over(m, bitmap, pixel, picture_behind)
        if self._inset and self._inset_painter:
            inset, second = self._follow(m, "inset", self._inset), self._inset_painter
            pattern = register(m, self.settings.inset - INSETS.index(next(iter(PATTERNS))))
            self._drive(m, "inset_painter", second, pattern, stepper)
            source = Mux(picture_behind, second.pixel, bitmap.pixel if bitmap else 0)
            m.d.comb += [
                inset.source.eq(source),
                self.key.eq(delayed(m, inset.key, Keyer.latency)),
            ]
            pixel = _lay_over(m, inset, pixel)
        m.d.comb += self.pixel.eq(pixel)
        return m

    def _backdrop(self, m: Module, stepper: Stepper, black: Value | int) -> Any:
        """The text on the pattern, or on `black`, where a hole in a full picture shows it."""
        text = self.text
        if not (painter := self._painter):
            pixel: Any = Signal(PIXEL, reset_less=True)
            m.d.sync += pixel.y.eq(self._soften(m, text.ink, LUMA_ONE.bit_length() - 1))
            return pixel
        self._drive(m, "painter", painter, stepper.pattern, stepper)
        m.d.sync += self.sawtooth.eq(stepper.pattern == SAWTOOTH)
        m.d.comb += [
            painter.box.eq(text.box & self._has_text | register(m, Value.cast(black), "black")),
            painter.ink.eq(text.ink & self._has_text),
            painter.fine.eq(text.fine & self._has_text),
        ]
        return painter.pixel

    def _follow(self, m: Module, name: str, overlay: Any) -> Any:
        m.submodules[name] = overlay
        forward(m, overlay.settings, self.settings)
        m.d.comb += overlay.beam.eq(self.beam)
        return overlay

    def _drive(
        self, m: Module, name: str, painter: Painter, pattern: Value, stepper: Stepper
    ) -> None:
        m.submodules[name] = painter
        settings = self.settings
        secam = self._standards.select(settings.standard, lambda s: isinstance(s.colour, Secam))
        pal = self._standards.select(
            settings.standard, lambda s: isinstance(s.colour, Quadrature) and s.colour.alternates
        )
        m.d.comb += [
            painter.beam.eq(self.beam),
            painter.pattern.eq(pattern),
            painter.blink.eq(stepper.blink),
            painter.level.eq(settings.level),
            painter.wide.eq(settings.aspect),
            painter.secam.eq(register(m, secam, "secam")),
            painter.pal.eq(register(m, pal, "pal")),
        ]


def _lay_over(m: Module, overlay: Any, behind: Any, shown: Value | int = 1) -> Any:
    keyer = Keyer()
    m.submodules += keyer
    m.d.comb += keyer.behind.eq(behind)
    with m.If(shown):
        m.d.comb += [getattr(keyer, name).eq(getattr(overlay, name)) for name in OVERLAY]
    return keyer.o
