"""Picture in picture."""

from collections.abc import Callable
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from ..dsp.delay import delayed, register
from ..dsp.strobes import gate
from ..formats import CHROMA_ONE, LUMA_ONE, PIXEL
from ..timing.beam import Beam, Scanning
from ..timing.rasters import Raster
from .field_store import FieldStore
from .geometry import centre_time
from .keyer import OVERLAY, Softener
from .reducer import RATIOS, RUN_IN, Channel, Reducer
from .settings import InsetSettings
from .window import Placement, Window

__all__ = ["Inset"]

#: Of the inset as shown. U and V have a third of it.
_LUMA_RATE = 6_750_000
_CHROMA_RATIO = 3
#: Luminance is stored about mid-grey, as far as an eighth past black and white.
_GREY, _LUMA_PEAK = LUMA_ONE // 2, LUMA_ONE * 5 // 8
_BORDER_LEVEL = LUMA_ONE * 7 // 8
_BORDER_LINES = 2
_BORDER_TIME = 240e-9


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
        inputs = {"beam": In(scanning.layout), "settings": In(InsetSettings.layout())}
        super().__init__({**inputs, "source": In(PIXEL), **OVERLAY})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        early = max(self._lead, self._source_lead) + max(RATIOS) * self._grain
        place = Placement(m, self._scanning, self.beam, self.settings, self._grain, early)

        # A border's width later this gate is the picture, and as much later again the frame's end.
        border = self._scanning.clocks(_BORDER_TIME)
        across = place.clocks(lambda window: window.left - border - self._lead)
        middle = delayed(m, across, border)
        playing = place.lines(0)
        inside = playing & middle
        framed = place.lines(_BORDER_LINES) & (across | delayed(m, middle, border))

        small = self._reduce(m, place, playing)
        for name, edge, centre in (("y", _BORDER_LEVEL, _GREY), ("u", 0, 0), ("v", 0, 0)):
            hard = Mux(inside, small[name] + centre, Mux(framed, edge, 0))
            hard = register(m, hard, name, PIXEL[name].shape)
            m.d.comb += self.pixel[name].eq(self._soften(m, hard))
        self._soften.cover(m, self, register(m, framed, "framed"))
        return m

    def _reduce(self, m: Module, place: Placement, playing: Value) -> dict[str, Value]:
        """Y about grey, U and V of the small picture, as the `Softener` needs them."""
        scanning, beam = self._scanning, self.beam

        def at(time: Callable[[Raster], Any]) -> Value:
            return scanning.at(m, beam, lambda r: scanning.clocks(time(r)) - self._source_lead)

        opens = at(lambda raster: raster.picture_start)
        seen = gate(m, opens & beam.picture_line, at(lambda raster: raster.picture_end))
        luma = register(m, self.source.y - _GREY, "luma")
        luma = Mux(luma > _LUMA_PEAK, _LUMA_PEAK, Mux(luma < -_LUMA_PEAK, -_LUMA_PEAK, luma))
        levels = {"y": luma, **{each: delayed(m, self.source[each], 1) for each in "uv"}}
        phase, storing = self._count_rows(m, place, opens)

        width = place.largest(lambda window: window.width)
        area = place.largest(lambda window: window.width * window.rows)
        widest = sum(width // each.period for each in self._channels.values())
        m.submodules.reducer = reducer = Reducer(self._channels, widest)
        m.d.comb += [reducer.smaller.eq(self.settings.inset_size), reducer.phase.eq(phase)]
        periods = sorted({each.period for each in self._channels.values()})
        gates = {period: self._pace(place, period) for period in periods}
        outputs = {}
        for name, channel in self._channels.items():
            m.submodules[name] = store = FieldStore(channel, area // channel.period)
            capturing, showing = gates[channel.period]
            m.d.comb += [
                reducer.capturing[name].eq(capturing),
                reducer.i[name].eq(register(m, Mux(seen, levels[name], 0), "seen")),
                store.i.eq(reducer.o),
                store.finished.eq(reducer.finished[name]),
                store.playing.eq(showing),
                store.storing.eq(storing),
                store.rewind.eq(~playing),
            ]
            outputs[name] = store.o
        return outputs

    def _pace(self, place: Placement, period: int) -> tuple[Value, Value]:
        """`Reducer.capturing` and `FieldStore.playing`, for samples of `period`."""

        def capture(window: Window) -> int:
            centre = self._scanning.clocks(centre_time(window.raster)) - self._source_lead
            return centre - window.ratio * (window.width + period) // 2 + 1

        def play(window: Window) -> int:
            return window.left - period // 2 - FieldStore.latency - self._lead

        def captured(window: Window) -> int:
            return window.ratio * (window.width + RUN_IN * period)

        return place.clocks(capture, captured), place.clocks(play)

    def _count_rows(self, m: Module, place: Placement, opens: Value) -> tuple[Value, Value]:
        """`Reducer.phase` and `FieldStore.storing`, which change as the picture `opens`."""
        beam = self.beam
        last = place.constant(lambda window: window.ratio - 1)
        rows = place.constant(lambda window: window.rows)
        phase, left, begun, storing = Signal(2), Signal.like(rows), Signal(), Signal()
        with m.If(opens):
            m.d.sync += [begun.eq(beam.picture_line), phase.eq(Mux(phase == last, 0, phase + 1))]
            with m.If(beam.picture_line & ~begun):
                m.d.sync += [phase.eq(last), left.eq(Mux(beam.second_field, 0, rows))]
            with m.Elif(phase == last):
                m.d.sync += [storing.eq(left != 0), left.eq(left - (left != 0))]
        return phase, storing
