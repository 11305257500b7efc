"""The whole signal path, below the clock and the pins."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from .composite.composite import Composite
from .dsp.delay import DelayLine, register
from .formats import LEVEL, SAMPLE_RATE
from .image import Image
from .mac.encoder import MacEncoder
from .output.stage import OutputStage
from .picture.source import PictureSource
from .ports import Exposed
from .registers import forward
from .settings import Settings
from .sound.sound import Sound
from .standards import STANDARDS, StandardSet
from .timing.beam import Scanning
from .timing.scanner import Scanner
from .timing.wall_clock import WallClock
from .vbi import BlankingInterval

__all__ = ["Generator"]


class Generator(wiring.Component):
    """The test signal generator with the features of `image`.

        scanner -> picture -+-> composite (PAL, NTSC, SECAM) -+-> output stage -> ladders
                            +-> MAC --------------------------+
                -> blanking interval, sound ------------------+

    Members
    -------
    settings: of `Settings.layout()`, taken at the end of each frame. It starts as `settings`.
    dac: blanking during reset. Line 1 has its 0H `latency` + 1 clocks after reset ends.
    line_trigger, field_trigger: rise with each 0H in `dac`, and with that of line 1.

    Every port that a part lists in its `PINS` is a member too, under the same name.
    """

    settings: Any
    dac: Signal
    line_trigger: Signal
    field_trigger: Signal

    def __init__(
        self, image: Image, settings: Settings, dac_bits: int = 8, sample_rate: int = SAMPLE_RATE
    ) -> None:
        self._standards = standards = StandardSet(image.standards)
        self.scanning = scanning = Scanning(standards.rasters, sample_rate)
        self.clock = WallClock(image.clock_start, sample_rate)
        self.picture = PictureSource(image, standards, scanning)
        self.composite = Composite(standards, scanning) if image.composite else None
        self._video_latency = self.composite.latency if self.composite else 0
        self.output = OutputStage(image, scanning, dac_bits, self._video_latency)
        self.latency = self._video_latency + self.output.latency
        self.scanner = Scanner(standards, scanning, Settings.layout(), self.latency)

        self.sound = self.interval = self.mac = None
        if image.sound or image.mac:
            self.sound = Sound(
                scanning,
                analogue=image.sound,
                nicam=image.nicam,
                genlock=image.genlock,
                lead=self.latency,
            )
        if image.teletext_bytes:
            self.interval = BlankingInterval(
                scanning,
                standards,
                pages=image.pages,
                captions=image.captions,
                teletext_bytes=image.teletext_bytes,
            )
        if image.mac:
            name = next(iter(image.lettering.names), "Monoscope")
            self.mac = MacEncoder(
                scanning, name, dmac="dmac" in image.standards, teletext=bool(image.teletext_bytes)
            )

        parts = ("scanner", "clock", "picture", "composite", "interval", "sound", "mac", "output")
        self._parts = {name: getattr(self, name) for name in parts if getattr(self, name)}
        self._pins = Exposed(
            {name: part for part in self._parts.values() for name in getattr(part, "PINS", ())}
        )
        super().__init__(
            {
                "settings": In(Settings.layout(), init=settings.pack()),  # pyright: ignore[reportCallIssue]
                **self._pins.members,
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        scanner, clock, picture, output = self.scanner, self.clock, self.picture, self.output
        for name, part in self._parts.items():
            m.submodules[name] = part
            if part not in (scanner, clock):
                m.d.comb += part.beam.eq(scanner.beam)
                forward(m, part.settings, scanner.settings)
        self._pins.connect(m, self)

        mac = self._standards.select(scanner.settings.standard, lambda each: each.mac)
        m.d.comb += [
            scanner.wanted.eq(self.settings),
            clock.frame_end.eq(scanner.beam.frame_end),
            clock.address.eq(picture.clock_address),
            picture.clock_digits.eq(clock.digits),
            output.pixel.eq(picture.pixel),
            output.key.eq(picture.key),
            output.sawtooth.eq(picture.sawtooth),
            output.mac.eq(register(m, mac, "mac")),
        ]
        self._connect_composite(m)
        self._connect_sound(m)
        m.d.comb += output.data.eq(Mux(output.mac, self._connect_mac(m), self._connect_interval(m)))
        return m

    def _connect_composite(self, m: Module) -> None:
        if not (composite := self.composite):
            return
        m.d.comb += [
            composite.resequence.eq(self.scanner.resequence),
            composite.pixel.eq(self.picture.pixel),
            composite.settings.secam_notch.eq(
                self.scanner.settings.secam_notch & ~self.output.separate
            ),
        ]
        for name in ("luma", "chroma", "swing", "sync", "picture", "burst"):
            m.d.comb += getattr(self.output, name).eq(getattr(composite, name))
        if interval := self.interval:
            m.d.comb += [
                composite.blank.eq(interval.blank),
                composite.chroma_on.eq(interval.chroma_on),
            ]
            with m.If(interval.chroma_on):
                m.d.comb += [composite.pixel.u.eq(interval.u), composite.pixel.v.eq(interval.v)]

    def _connect_sound(self, m: Module) -> None:
        if sound := self.sound:
            m.d.comb += [
                sound.mac.eq(self.output.mac),
                sound.alone.eq(self.output.alone),
                self.output.carriers.eq(sound.carriers),
                self.output.trap.eq(sound.trap),
                self.scanner.slip.eq(sound.slip),
                self.scanner.restart.eq(sound.restart),
            ]

    def _connect_interval(self, m: Module) -> Value | int:
        """Gives its luminance, as late as the composite signal's."""
        if not (interval := self.interval):
            return 0
        settings = self.scanner.settings
        m.submodules.interval_delay = delay = DelayLine(LEVEL, self._video_latency)
        m.d.comb += [
            interval.standard.eq(settings.standard),
            interval.secam_ident.eq(settings.secam_ident),
            interval.wide.eq(settings.aspect),
            interval.time.eq(self.clock.time),
            delay.i.eq(interval.luma),
        ]
        return delay.o

    def _connect_mac(self, m: Module) -> Value | int:
        """Gives its signal."""
        if not (self.mac and self.sound):
            return 0
        mac, settings = self.mac, self.scanner.settings
        double_rate = settings.standard == list(STANDARDS).index("dmac")
        m.d.comb += [
            mac.enable.eq(self.output.mac),
            mac.double_rate.eq(register(m, double_rate, "double_rate")),
            mac.wide.eq(settings.aspect),
            mac.sound.eq(self.sound.mode),
            mac.pixel.eq(self.picture.pixel),
            mac.audio.eq(self.sound.audio),
            mac.time.eq(self.clock.time),
        ]
        if self.interval:
            wiring.connect(m, self.interval.mac_packets, mac.teletext)
            m.d.comb += mac.teletext_on.eq(settings.send_teletext)
        return mac.level
