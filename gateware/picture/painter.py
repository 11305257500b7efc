"""The pattern generator."""

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import DelayLine, delayed, register
from ..dsp.rom import look_up
from ..dsp.select import select
from ..formats import CHROMA_ONE, LUMA_ONE, PIXEL
from ..timing.beam import Beam, Scanning
from ..timing.rasters import LINES_625
from .axes import Axes
from .drawing import Pattern, is_narrow_band
from .edges import PAINT, PAINT_ONE, EdgeFilter, hairline
from .masks import Masks
from .paints import HEIGHTS, Colour, Mask, Shape
from .program import MASK_BITS, Axis, Program
from .walker import Walker
from .waves import DETAIL, Waves


class Painter(wiring.Component):
    """Draws one of `patterns`, band-limited and `lead` clocks ahead of the beam.

        axes -> walkers -> mask -> palette -> edge filter -+-> Y
                        -> waves --------------------------^

    Members
    -------
    pattern: its index. level: the grey of adjustable paint, per cent. blink: see `Mask.BLINK`.
    wide, secam, pal: the screen is 16:9; the colour system.
    box, ink: paint black, and white on that, from `overlay_lead` clocks ahead of the beam.
    fine: gives `ink` shorter edges, for small text.
    """

    beam: Beam
    pattern: Signal
    level: Signal
    blink: Signal
    wide: Signal
    secam: Signal
    pal: Signal
    box: Signal
    ink: Signal
    fine: Signal
    pixel: Any

    #: Clocks from `Axes.x` to the paint, and from the palette's address to the edge filter.
    _TO_PAINT = Masks.inside_latency + 1
    _TO_FILTER = 2

    def __init__(self, scanning: Scanning, patterns: Sequence[Pattern], lead: int = 0) -> None:
        self._scanning, self._patterns, self._lead = scanning, patterns, lead
        self._program = Program(patterns)
        self._edges = EdgeFilter(scanning.sample_rate)
        self.overlay_lead = lead + self._after_paint(narrow=False)
        flags = ("blink", "wide", "secam", "pal", "box", "ink", "fine")
        super().__init__(
            {
                "beam": In(scanning.layout),
                "pattern": In(range(len(patterns))),
                "level": In(7),
                **dict.fromkeys(flags, In(1)),
                "pixel": Out(PIXEL),
            }
        )

    def _after_paint(self, narrow: bool) -> int:
        return 1 + self._TO_FILTER + self._edges.delays[narrow] + 1

    def elaborate(self, platform: object) -> Module:
        m = Module()
        scanning, palette = self._scanning, self._program.palette

        m.submodules.axes = axes = Axes(
            scanning,
            lambda raster: self._lead + self._TO_PAINT + self._after_paint(is_narrow_band(raster)),
        )
        m.submodules.masks = masks = Masks(scanning)
        m.d.comb += [
            axes.beam.eq(self.beam),
            axes.cells.eq(self._flag(m, [each.cells for each in self._patterns])),
            axes.wide.eq(self.wide),
            axes.secam.eq(self.secam),
            masks.beam.eq(self.beam),
            masks.pal.eq(self.pal),
            masks.blink.eq(self.blink),
        ]
        for name in ("x", "y", "axis", "next_place", "running"):
            m.d.comb += getattr(masks, name).eq(getattr(axes, name))

        drawn, around = (self._walk(m, axes, name) for name in ("drawings", "surrounds"))
        shown = masks.inside | self._flag(m, [not each.surround for each in self._patterns])
        paint = register(m, Mux(shown, drawn, around), "paint")
        m.d.comb += masks.mask.eq(paint[:MASK_BITS])

        # Until the walk has found this line's row, the paint is black and the filter is cleared.
        seeking = register(m, axes.start | (axes.axis != Axis.X), "seeking")
        covered = Mux(self.ink & ~self.fine, palette.white, palette.black)
        colour = paint[MASK_BITS:]
        address = Mux(seeking, palette.black, Mux(self.box, covered, colour | masks.choice))
        chroma_address = Mux(self.box, palette.black, colour | masks.chroma_choice)

        m.submodules.waves = waves = Waves(palette, scanning.sample_rate)
        m.d.comb += [
            waves.colour.eq(drawn[MASK_BITS:]),
            waves.present.eq(drawn[:MASK_BITS] == Mask.WAVE),
            waves.running.eq(axes.running),
            waves.shown.eq(shown & ~self.box),
            waves.x.eq(axes.x),
            waves.radius.eq(masks.radius),
        ]
        waits = (1 + self._after_paint(narrow) - waves.latency for narrow in (False, True))
        m.submodules.detail = detail = DelayLine(DETAIL, *waits)

        narrow = register(m, scanning.select(self.beam, is_narrow_band), "narrow")
        m.submodules.edges = edges = self._edges
        m.submodules.chroma_delay = chroma_delay = DelayLine(
            address.shape(), *(self._TO_FILTER + delay for delay in edges.delays)
        )
        m.d.comb += [
            detail.i.y.eq(waves.o.y),
            detail.i.coloured.eq(waves.o.coloured & ~self.box),
            detail.choice.eq(narrow),
            edges.i.eq(self._luma(m, register(m, address, "address"))),
            edges.narrow.eq(narrow),
            edges.clear.eq(register(m, seeking & self.beam.clock[7], "clear")),
            chroma_delay.i.eq(chroma_address),
            chroma_delay.choice.eq(narrow),
        ]
        chroma = self._chroma(m, chroma_delay.o)
        dots = hairline(m, self.ink & self.fine, scanning.sample_rate, self._after_paint(False) - 1)
        as_v = detail.o.y.shift_right((LUMA_ONE // CHROMA_ONE).bit_length() - 1)
        m.d.sync += [
            self.pixel.y.eq(edges.o + (detail.o.y | dots)),
            self.pixel.u.eq(chroma.u),
            self.pixel.v.eq(chroma.v | Mux(detail.o.coloured, as_v, 0)),
        ]
        return m

    def _flag(self, m: Module, of_each: Sequence[bool]) -> Signal:
        return register(m, select(self.pattern, dict(enumerate(of_each))), "flag")

    def _walk(self, m: Module, axes: Axes, layer: str) -> Signal:
        paint_bits = MASK_BITS + self._program.palette.address_bits
        m.submodules[layer] = walker = Walker(getattr(self._program, layer), paint_bits)
        m.d.comb += [
            walker.start.eq(axes.start),
            walker.pattern.eq(self.pattern),
            walker.axis.eq(axes.axis),
            walker.place.eq(axes.place),
        ]
        return delayed(m, walker.paint, Masks.inside_latency - 1 - walker.latency)

    def _colours(self) -> list[tuple[Colour, Shape | None]]:
        entries = self._program.palette.entries
        return [entries.get(n, (Colour(0), None))[:2] for n in range(max(entries) + 1)]

    def _luma(self, m: Module, address: Value) -> Signal:
        # A ramp follows x at once, not as late as the paint does; its ground makes up for that.
        early = self._TO_PAINT - 1 + Waves.latency - Waves.ramp_latency
        share = early / self._scanning.clocks(LINES_625.picture_width)

        def entry(colour: Colour, shape: Shape | None) -> dict[str, int]:
            ramp = shape in (Shape.RAMP, Shape.SHALLOW_RAMP)
            y = colour.y - (share * HEIGHTS.get(shape, 1) if shape and ramp else 0)
            return {"y": round(y * PAINT_ONE), "adjustable": colour.adjustable}

        layout = data.StructLayout({"y": PAINT, "adjustable": 1})
        found = look_up(m, "luma", layout, [entry(*each) for each in self._colours()], address)
        return register(
            m, Mux(found.adjustable, self.level * (PAINT_ONE // 100), found.y), "y", PAINT
        )

    def _chroma(self, m: Module, address: Value) -> Any:
        layout = data.StructLayout({name: PIXEL[name].shape for name in "uv"})
        table = [
            {"u": round(colour.u * CHROMA_ONE), "v": round(colour.v * CHROMA_ONE)}
            for colour, _ in self._colours()
        ]
        return look_up(m, "chroma", layout, table, address)
