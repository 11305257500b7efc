"""Picture in picture."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from ..dsp.delay import delayed, register
from ..dsp.select import select
from ..formats import CHROMA_ONE, LUMA_ONE, PIXEL
from ..strobes import gate
from ..timing.beam import Beam, Scanning
from ..timing.rasters import RASTERS, Raster
from .field_store import FieldStore
from .geometry import centre_time
from .keyer import CORNER_MARGIN, OVERLAY, Softener
from .reducer import RATIOS, RUN_IN, Channel, Reducer
from .settings import InsetSettings

__all__ = ["Inset"]

#: Of the inset as shown. U and V have a third of it.
_LUMA_RATE = 6_750_000
_CHROMA_RATIO = 3
#: Luminance is stored about mid-grey, as far as an eighth past black and white.
_GREY, _LUMA_PEAK = LUMA_ONE // 2, LUMA_ONE * 5 // 8
_BORDER_LEVEL = LUMA_ONE * 7 // 8
_BORDER_LINES = 2
_BORDER_TIME = 240e-9


@dataclass(frozen=True)
class _Window:
    """Where the small picture lies, without its border: in clocks from 0H, and picture lines."""

    raster: Raster
    ratio: int
    left: int
    width: int
    top: int
    rows: int


_Measure = Callable[[_Window], int]


class Inset(wiring.Component):
    """Shows `source` small, with a border, in a corner.

    The first field of each frame is stored and both fields show it, so the inset does not flicker.
    It is right from the second frame after reset or a change of size or raster.

    Members
    -------
    source: the picture that `settings.inset` names, `source_lead` clocks ahead of the beam.
    pixel, cover, key: for a `Keyer`; `lead` clocks ahead of the beam. `key` is fast blanking.
    """

    beam: Beam
    settings: Any
    source: Any
    pixel: Any
    cover: Signal
    key: Signal

    def __init__(self, scanning: Scanning, lead: int = 0, source_lead: int = 0) -> None:
        self._scanning, self._source_lead = scanning, source_lead
        self._soften = Softener(scanning.sample_rate)
        # One register joins the picture to its border.
        self._lead = lead + self._soften.group_delay + 1
        period = round(scanning.sample_rate / _LUMA_RATE)
        self._grain = period * _CHROMA_RATIO
        colour = Channel(CHROMA_ONE, self._grain)
        self._channels = {"y": Channel(_LUMA_PEAK, period), "u": colour, "v": colour}
        self._windows = {
            RASTERS.index(raster) << 2 | far << 1 | size: self._window(raster, ratio, far)
            for raster in scanning.rasters
            for far in (False, True)
            for size, ratio in enumerate(RATIOS)
        }
        inputs = {"beam": In(scanning.layout), "settings": In(InsetSettings.layout())}
        super().__init__({**inputs, "source": In(PIXEL), **OVERLAY})
        self._clock = Signal(len(self.beam.clock) + 1, reset_less=True)
        self._line = Signal.like(self.beam.half_line)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beam, border = self.beam, self._scanning.clocks(_BORDER_TIME)
        m.d.sync += self._clock.eq(
            Mux(self._scanning.at(m, beam, self._origin), 0, self._clock + 1)
        )
        with m.If(beam.line_start):
            m.d.sync += self._line.eq(Mux(beam.picture_line, self._line + 1, -1))

        # The picture is this gate less a border's width, and the frame is it and as much again.
        across = self._clocks(
            m, lambda window: window.left - border - self._lead, lambda w: w.width
        )
        middle = delayed(m, across, border)
        playing = self._lines(m, 0)
        inside = playing & middle
        framed = self._lines(m, _BORDER_LINES) & (across | delayed(m, middle, border))

        small = self._reduce(m, playing)
        for name, edge, centre in (("y", _BORDER_LEVEL, _GREY), ("u", 0, 0), ("v", 0, 0)):
            hard = Mux(inside, small[name] + centre, Mux(framed, edge, 0))
            hard = register(m, hard, name, PIXEL[name].shape)
            m.d.comb += self.pixel[name].eq(self._soften(m, hard))
        self._soften.cover(m, self, register(m, framed, "framed"))
        return m

    def _reduce(self, m: Module, playing: Value) -> dict[str, Value]:
        """Y about grey, U and V of the small picture, as the `Softener` needs them."""
        scanning, beam, windows = self._scanning, self.beam, self._windows.values()

        def at(time: Callable[[Raster], Any]) -> Value:
            return scanning.at(m, beam, lambda r: scanning.clocks(time(r)) - self._source_lead)

        opens = at(lambda raster: raster.picture_start)
        seen = gate(m, opens & beam.picture_line, at(lambda raster: raster.picture_end))
        luma = register(m, self.source.y - _GREY, "luma")
        luma = Mux(luma > _LUMA_PEAK, _LUMA_PEAK, Mux(luma < -_LUMA_PEAK, -_LUMA_PEAK, luma))
        levels = {"y": luma, **{each: delayed(m, self.source[each], 1) for each in "uv"}}
        phase, storing = self._count_rows(m, opens)

        width = max(each.width for each in windows)
        area = max(each.width * each.rows for each in windows)
        widest = sum(width // each.period for each in self._channels.values())
        m.submodules.reducer = reducer = Reducer(self._channels, widest)
        m.d.comb += [reducer.smaller.eq(self.settings.inset_size), reducer.phase.eq(phase)]
        gates = {
            each: self._pace(m, each.period) for each in dict.fromkeys(self._channels.values())
        }
        outputs = {}
        for name, channel in self._channels.items():
            m.submodules[name] = store = FieldStore(channel, area // channel.period)
            m.d.comb += [
                Cat(reducer.capturing[name], store.playing).eq(gates[channel]),
                reducer.i[name].eq(register(m, Mux(seen, levels[name], 0), "seen")),
                store.i.eq(reducer.o),
                store.finished.eq(reducer.finished[name]),
                store.storing.eq(storing),
                store.rewind.eq(~playing),
            ]
            outputs[name] = store.o
        return outputs

    def _pace(self, m: Module, period: int) -> Value:
        """`Reducer.capturing` and `FieldStore.playing`, side by side, for samples of `period`."""

        def capture(window: _Window) -> int:
            centre = self._scanning.clocks(centre_time(window.raster)) - self._source_lead
            return centre - window.ratio * (window.width + period) // 2 + 1

        def play(window: _Window) -> int:
            return window.left - period // 2 - FieldStore.latency - self._lead

        return Cat(
            self._clocks(
                m, capture, lambda window: window.ratio * (window.width + RUN_IN * period)
            ),
            self._clocks(m, play, lambda window: window.width),
        )

    def _count_rows(self, m: Module, opens: Value) -> tuple[Value, Value]:
        """`Reducer.phase` and `FieldStore.storing`, which change as the picture `opens`."""
        beam = self.beam
        last = self._constant(m, lambda window: window.ratio - 1)
        rows = self._constant(m, lambda window: window.rows)
        phase, left, begun, storing = Signal(2), Signal.like(rows), Signal(), Signal()
        with m.If(opens):
            m.d.sync += [begun.eq(beam.picture_line), phase.eq(Mux(phase == last, 0, phase + 1))]
            with m.If(beam.picture_line & ~begun):
                m.d.sync += [phase.eq(last), left.eq(Mux(beam.second_field, 0, rows))]
            with m.Elif(phase == last):
                m.d.sync += [storing.eq(left != 0), left.eq(left - (left != 0))]
        return phase, storing

    def _window(self, raster: Raster, ratio: int, far: bool) -> _Window:
        """The window for a ratio, near to the top and left or `far` from them."""
        whole = self._scanning.clocks(raster.picture_width)

        def place(length: int, room: int) -> int:
            margin = round(CORNER_MARGIN * room)
            return room - margin - length if far else margin

        width, rows = whole // ratio // self._grain * self._grain, raster.picture_lines // ratio
        left = self._scanning.clocks(raster.picture_start) + place(width, whole)
        return _Window(raster, ratio, left, width, place(rows, raster.picture_lines), rows)

    def _origin(self, raster: Raster) -> int:
        """The clock of each line after which `_clock` is 0, ahead of all that the inset does."""
        early = max(self._lead, self._source_lead) + max(RATIOS) * self._grain
        return self._scanning.clocks(raster.picture_start) - early

    def _clocks(self, m: Module, first: _Measure, length: _Measure) -> Value:
        """High on each line for `length` clocks, from `first` after 0H."""

        def count(window: _Window) -> int:
            return first(window) - self._origin(window.raster) - 2

        stop = self._constant(m, lambda window: count(window) + length(window))
        return gate(m, self._clock == self._constant(m, count), self._clock == stop)

    def _lines(self, m: Module, beyond: int) -> Value:
        """High on the window's lines, and as far `beyond` them, while the inset is on."""
        first = self._constant(m, lambda window: window.top - beyond, down=True)
        stop = self._constant(m, lambda window: window.top + window.rows + beyond, down=True)
        within = gate(m, self._line == first, (self._line == stop) | self.beam.frame_end)
        return register(m, within & self.settings.inset.any(), "lines")

    def _constant(self, m: Module, measure: _Measure, down: bool = False) -> Value:
        """`measure` of the window that is set, a clock later. It is taken across, or `down`."""
        index = Cat(self.settings.inset_size, self.settings.inset_corner[down], self.beam.raster)
        table = {n: measure(window) for n, window in self._windows.items()}
        return register(m, select(index, table), "constant")
