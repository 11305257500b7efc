"""Everything that is inserted in the vertical blanking interval (VBI), as one component."""

from collections.abc import Sequence

from amaranth import Module, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..formats import CHROMA, LEVEL
from ..interfaces import memory_write
from ..ports import Component
from ..standards import STANDARDS, Quadrature, StandardSet
from ..timing.beam import Scanning
from ..timing.rasters import LINES_525
from ..timing.wall_clock import TIME
from .allocation import Service
from .allocator import Allocator
from .caption_text import CAPTION_BYTES, DEFAULT_CAPTION
from .captions import CaptionEncoder
from .directory import entry_point
from .memory import VbiMemory
from .selector import SourceSelector
from .sequencer import Sequencer
from .sequencer_rom import SequencerRom
from .settings import VbiSettings
from .shaper import PulseShaper
from .teletext.builtin import BUILT_IN_PAGES
from .teletext.interpreter import PageInterpreter
from .teletext.page import Page
from .teletext.router import PacketRouter
from .teletext.serialiser import TeletextSerialiser
from .vitc import TimeCodeCounter, VitcEncoder
from .vits import chroma_axes
from .wss import WssEncoder

#: With the caption, these fill three of the ECP5's block RAMs.
TELETEXT_BYTES = 3 * 2048 - CAPTION_BYTES

#: From the beam to the outputs, for an event.
_EVENT = Pipeline(sequencer=Sequencer, shaper=PulseShaper, output=register)
#: From 0H until the shaper has finished with the line before.
_FLUSH = Pipeline(sequencer=Sequencer.restart_latency, shaper=PulseShaper)
assert Pipeline(service=Allocator, entry=entry_point).latency <= Sequencer.entry_due


class BlankingInterval(Component):
    """The VBI's services: test lines, teletext, wide-screen signalling, time code and captions.

    An allocator gives each line to one service. A sequencer plays that line's events to a pulse
    shaper, which takes any data from the service's encoder.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    standards: those to build lines for; by default, all whose raster `scanning` has.
    pages, captions: the memory's contents at power-on. Raises `SettingError` if they do not fit.
    teletext_bytes: the room for pages. The caption takes 256 bytes more of the same memory.

    Members
    -------
    beam: the scan position.
    settings: `VbiSettings`, which must change only at `beam.frame_end`.
    standard, secam_ident: the encoder's settings of those names, which change at the same time.
    wide: the picture is 16:9.
    time: for teletext, and for the time code to start from when it is switched on.
    luma: from blanking level and aligned with the beam; 0 when idle.
    u, v, chroma_on: test-line chroma, which replaces the picture's while `chroma_on` is high.
    blank: the picture must be left off this line.
    mac_packets: in MAC standards, the teletext packets, of 42 bytes each.
    page_write, caption_write: store `page_memory` and `caption_memory` while the service is off.
    """

    beam: In
    settings: In(VbiSettings.layout())
    standard: In(range(len(STANDARDS)))
    secam_ident: In(1)
    wide: In(1)
    time: In(TIME)
    luma: Out(LEVEL)
    u: Out(CHROMA)
    v: Out(CHROMA)
    chroma_on: Out(1)
    blank: Out(1)
    mac_packets: Out(stream.Signature(8))
    page_write: In
    caption_write: In(memory_write(CAPTION_BYTES))

    def __init__(
        self,
        scanning: Scanning,
        standards: StandardSet | None = None,
        *,
        pages: Sequence[Page] = BUILT_IN_PAGES,
        captions: str = DEFAULT_CAPTION,
        teletext_bytes: int = TELETEXT_BYTES,
    ) -> None:
        self._scanning = scanning
        self._standards = standards or StandardSet(
            [name for name, standard in STANDARDS.items() if standard.raster in scanning.rasters]
        )
        self._teletext_bytes = teletext_bytes
        self._memory = VbiMemory(pages, captions, teletext_bytes)
        super().__init__(beam=scanning.layout, page_write=memory_write(teletext_bytes))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beam = self.beam
        mac, secam, quadrature, lines_525 = (
            register(m, self._standards.select(self.standard, test), "standard_is")
            for test in (
                lambda standard: standard.mac,
                lambda standard: standard.secam,
                lambda standard: isinstance(standard.colour, Quadrature),
                lambda standard: standard.raster is LINES_525,
            )
        )
        m.submodules.allocator = allocator = Allocator(self._scanning)
        service = allocator.service
        m.d.comb += [
            allocator.beam.eq(beam),
            allocator.settings.eq(self.settings),
            allocator.wide.eq(self.wide),
            allocator.secam_ident.eq(self.secam_ident & secam),
            allocator.mac.eq(mac),
        ]
        m.d.sync += [
            self.chroma_on.eq((service == Service.VITS) & quadrature),
            self.blank.eq(service == Service.CAPTIONS),
        ]

        m.submodules.memory = memory = self._memory
        wiring.connect(m, wiring.flipped(self.page_write), memory.page_write)
        wiring.connect(m, wiring.flipped(self.caption_write), memory.caption_write)
        m.d.comb += memory.reading_captions.eq(lines_525)
        encoders = {
            Service.WSS: self._wss(m),
            Service.CAPTIONS: self._captions(m, lines_525),
            Service.VITC: self._time_code(m, lines_525),
            Service.TELETEXT: self._teletext(m, mac, lines_525),
        }
        selector = SourceSelector(self._scanning, list(encoders), _FLUSH.latency)
        m.submodules.selector = selector
        for encoder, source in zip(encoders.values(), selector.sources, strict=True):
            wiring.connect(m, encoder.o, source)

        rom = SequencerRom(self._scanning, _EVENT.latency)
        entry = entry_point(m, rom, self._standards, self.standard, service, beam)
        m.submodules.sequencer = sequencer = Sequencer(rom)
        m.submodules.shaper = shaper = PulseShaper(rom.phase_bits)
        wiring.connect(m, sequencer.command, shaper.command)
        wiring.connect(m, selector.o, shaper.symbols)
        u, v = chroma_axes(m, shaper.chroma, lines_525, beam.second_field)
        m.d.comb += [
            selector.beam.eq(beam),
            selector.service.eq(service),
            sequencer.beam.eq(beam),
            sequencer.entry.eq(entry),
            self.luma.eq(register(m, shaper.luma, "luma")),
            self.u.eq(u),
            self.v.eq(v),
        ]
        return m

    def _wss(self, m: Module) -> WssEncoder:
        m.submodules.wss = wss = WssEncoder()
        m.d.comb += [wss.mode.eq(self.settings.wss), wss.wide.eq(self.wide)]
        return wss

    def _captions(self, m: Module, lines_525: Value) -> CaptionEncoder:
        m.submodules.captions = captions = CaptionEncoder()
        wiring.connect(m, captions.memory, self._memory.caption_read)
        m.d.comb += captions.enable.eq(self.settings.send_captions & lines_525)
        return captions

    def _time_code(self, m: Module, drop_frame: Value) -> VitcEncoder:
        m.submodules.time_code = counter = TimeCodeCounter()
        m.submodules.vitc = vitc = VitcEncoder()
        # Frames are counted as line 1 ends, by when the wall clock has finished updating `time`.
        counting = register(m, self.beam.line == 1, "first_line") & self.beam.line_start
        m.d.sync += counter.step.eq(counting & counter.run)
        with m.If(counting):
            m.d.sync += counter.run.eq(self.settings.vitc)
        m.d.comb += [
            counter.time.eq(self.time),
            counter.drop_frame.eq(drop_frame),
            vitc.code.eq(counter.code),
            vitc.drop_frame.eq(drop_frame),
            vitc.second_field.eq(self.beam.second_field),
        ]
        return vitc

    def _teletext(self, m: Module, mac: Value, lines_525: Value) -> TeletextSerialiser:
        m.submodules.interpreter = interpreter = PageInterpreter(self._teletext_bytes)
        m.submodules.router = router = PacketRouter()
        m.submodules.serialiser = serialiser = TeletextSerialiser()
        wiring.connect(m, interpreter.memory, self._memory.page_read)
        wiring.connect(m, interpreter.packets, router.i)
        wiring.connect(m, router.vbi_packets, serialiser.packets)
        wiring.connect(m, router.mac_packets, wiring.flipped(self.mac_packets))
        m.d.comb += [
            interpreter.enable.eq(self.settings.send_teletext & ~lines_525),
            interpreter.time.eq(self.time),
            interpreter.second_field.eq(self.beam.second_field),
            router.mac.eq(mac),
        ]
        return serialiser
