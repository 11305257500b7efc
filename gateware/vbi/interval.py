"""Everything that is inserted in the field-blanking interval, as one component."""

from collections.abc import Sequence

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import WritePort
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..formats import LEVEL, PIXEL
from ..interfaces import memory_write
from ..standards import STANDARDS, Quadrature, Secam, StandardSet
from ..timing.beam import Beam, Scanning
from ..timing.rasters import LINES_525
from ..timing.wall_clock import TIME
from . import captions as line21
from . import vitc, vits, wss
from .allocation import Service
from .allocator import Allocator
from .caption_text import CAPTION_BYTES, DEFAULT_CAPTION
from .directory import entry_point
from .sequencer import Program, Sequencer
from .settings import VbiSettings
from .shaper import Shaper
from .store import Store
from .teletext import serialiser
from .teletext.builtin import BUILT_IN_PAGES
from .teletext.page import Page
from .teletext.reader import Reader

#: With the caption, these fill three of the ECP5's block RAMs.
TELETEXT_BYTES = 3 * 2048 - CAPTION_BYTES


class BlankingInterval(wiring.Component):
    """Test lines, teletext, wide-screen signalling, time code and captions.

    Parameters
    ----------
    standards: those to build lines for; by default, all whose raster `scanning` has.
    pages, captions: the memories' first contents. `SettingError` says if they do not fit.
    teletext_bytes: the room for pages. The caption takes 256 bytes more of the same memory.

    Members
    -------
    standard, secam_ident: the encoder's settings of those names, which change at `beam.frame_end`
        as `settings` does.
    wide: the picture is 16:9.
    time: for teletext, and for the time code to start from when it is switched on.
    luma: from blanking level and aligned with the beam; 0 when idle.
    u, v, chroma_on: test-line chroma, to stand in for the picture's while `chroma_on` is high.
    blank: the picture must be left off this line.
    mac_packets: in MAC standards, the teletext packets, of 42 bytes each.
    page_write, caption_write: store `page_memory` and `caption_memory` while the service is off.
    """

    beam: Beam
    settings: data.View
    standard: Signal
    secam_ident: Signal
    wide: Signal
    time: data.View
    luma: Signal
    u: Signal
    v: Signal
    chroma_on: Signal
    blank: Signal
    mac_packets: stream.Interface
    page_write: WritePort
    caption_write: WritePort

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
            [name for name, each in STANDARDS.items() if each.raster in scanning.rasters]
        )
        self._teletext_bytes = teletext_bytes
        self._store = Store(pages, captions, teletext_bytes)
        super().__init__(
            {
                "beam": In(scanning.layout),
                "settings": In(VbiSettings.layout()),
                "standard": In(range(len(STANDARDS))),
                "secam_ident": In(1),
                "wide": In(1),
                "time": In(TIME),
                "luma": Out(LEVEL),
                "u": Out(PIXEL["u"].shape),
                "v": Out(PIXEL["v"].shape),
                "chroma_on": Out(1),
                "blank": Out(1),
                "mac_packets": Out(stream.Signature(8)),
                "page_write": In(memory_write(teletext_bytes)),
                "caption_write": In(memory_write(CAPTION_BYTES)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beam, settings = self.beam, self.settings
        mac, secam, quadrature, lines_525 = (
            register(m, self._standards.select(self.standard, fact), "standard_is")
            for fact in (
                lambda each: each.mac,
                lambda each: isinstance(each.colour, Secam),
                lambda each: isinstance(each.colour, Quadrature),
                lambda each: each.raster is LINES_525,
            )
        )
        m.submodules.allocator = allocator = Allocator(self._scanning)
        service = allocator.service
        m.d.comb += [
            allocator.beam.eq(beam),
            allocator.settings.eq(settings),
            allocator.wide.eq(self.wide),
            allocator.secam_ident.eq(self.secam_ident & secam),
            allocator.mac.eq(mac),
        ]
        m.d.sync += [
            self.chroma_on.eq((service == Service.VITS) & quadrature),
            self.blank.eq(service == Service.CAPTIONS),
        ]

        program = Program(self._scanning, early=Shaper.latency + 1)
        entry = entry_point(m, program, self._standards, self.standard, service, beam)
        m.submodules.sequencer = sequencer = Sequencer(program)
        m.submodules.shaper = shaper = Shaper(program.phase_bits)
        u, v = vits.chroma_axes(m, shaper.chroma, lines_525, beam.second_field)
        m.d.comb += [
            sequencer.beam.eq(beam),
            sequencer.entry.eq(entry),
            shaper.command.eq(sequencer.command),
            shaper.go.eq(sequencer.go),
            self.luma.eq(register(m, shaper.luma, "luma")),
            self.u.eq(u),
            self.v.eq(v),
        ]

        m.submodules.wss = aspect = wss.Wss()
        m.submodules.captions = captions = line21.Captions()
        m.submodules.store = store = self._store
        wiring.connect(m, wiring.flipped(self.page_write), store.page_write)
        wiring.connect(m, wiring.flipped(self.caption_write), store.caption_write)
        m.d.comb += [
            aspect.mode.eq(settings.wss),
            aspect.wide.eq(self.wide),
            captions.enable.eq(settings.send_captions & lines_525),
            captions.data.eq(store.data),
            store.captions.eq(lines_525),
            store.caption_address.eq(captions.address),
        ]
        sources = {
            Service.WSS: aspect,
            Service.CAPTIONS: captions,
            Service.VITC: self._time_code(m, lines_525),
            Service.TELETEXT: self._teletext(m, mac),
        }
        advance = register(m, shaper.advance, "advance")
        # Sources stand still early in the line, until the shaper has let go of the last one.
        settled = Signal()
        m.d.sync += settled.eq((settled | beam.clock[4]) & ~beam.line_start)
        for owner, source in sources.items():
            m.d.comb += source.advance.eq(advance)
            m.d.sync += source.active.eq((service == owner) & settled)
        m.d.sync += shaper.bit.eq(Cat(each.active & each.bit for each in sources.values()).any())
        return m

    def _time_code(self, m: Module, drop_frame: Value) -> vitc.Vitc:
        m.submodules.frames = frames = vitc.FrameCounter()
        m.submodules.vitc = word = vitc.Vitc()
        # Frames are counted as line 1 ends, by when the clock has settled.
        counting = register(m, self.beam.line == 1, "first_line") & self.beam.line_start
        m.d.sync += frames.step.eq(counting & frames.run)
        with m.If(counting):
            m.d.sync += frames.run.eq(self.settings.vitc)
        m.d.comb += [
            frames.time.eq(self.time),
            frames.drop_frame.eq(drop_frame),
            word.code.eq(frames.code),
            word.drop_frame.eq(drop_frame),
            word.second_field.eq(self.beam.second_field),
        ]
        return word

    def _teletext(self, m: Module, mac: Value) -> serialiser.Serialiser:
        m.submodules.reader = reader = Reader(self._teletext_bytes)
        m.submodules.serialiser = line = serialiser.Serialiser()
        m.d.comb += [
            reader.enable.eq(self.settings.send_teletext & ~self._store.captions),
            reader.data.eq(self._store.data),
            self._store.page_address.eq(reader.address),
            reader.time.eq(self.time),
            reader.second_field.eq(self.beam.second_field),
            reader.packets.ready.eq(line.packets.ready | self.mac_packets.ready & mac),
            line.packets.valid.eq(reader.packets.valid),
            line.packets.payload.eq(reader.packets.payload),
            line.last.eq(reader.last),
            self.mac_packets.valid.eq(reader.packets.valid & mac),
            self.mac_packets.payload.eq(reader.packets.payload),
        ]
        return line
