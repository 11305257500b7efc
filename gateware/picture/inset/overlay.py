"""The inset as an overlay: a small picture with a border."""

from collections.abc import Callable
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from ...dsp.delay import align, delayed, register
from ...dsp.moving_sum import MovingAverage
from ...dsp.pipeline import Pipeline
from ...dsp.strobes import gate
from ...formats import CHROMA, LUMA, PIXEL
from ...ports import Component
from ...timing.beam import Scanning
from ...timing.rasters import Raster
from ..keyer import COVER, drive_cover
from ..settings import RATIOS, InsetSettings
from .decimator import RUN_IN, Channel, Decimator
from .field_store import FieldStore
from .window import Placement, Window

#: The sample rate of the inset as it is shown. U and V have a third of it.
_LUMA_RATE = 6_750_000
_CHROMA_RATIO = 3
#: Luminance is stored about mid-grey, as far as an eighth past black and white.
_GREY, _LUMA_PEAK = LUMA.code(1 / 2), LUMA.code(5 / 8)
_BORDER_LEVEL = LUMA.code(7 / 8)
_BORDER_LINES = 2
_BORDER_TIME = 240e-9


class Inset(Component):
    """Shows `source` small, with a border, in a corner.

    The first field of each frame is stored and both fields show it, so the inset does not flicker.
    It is right from the second frame after reset or a change of size or raster.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    lead, source_lead: the clocks by which the outputs, and `source`, are ahead of the beam.

    Members
    -------
    beam: the scan position.
    settings: `inset`, `inset_size` and `inset_corner`.
    source: the picture that `settings.inset` names.
    pixel, cover, key: for a `Keyer`. `key` is fast blanking.
    """

    beam: In
    settings: In(InsetSettings.layout())
    source: In(PIXEL)
    pixel: Out(PIXEL)
    cover: Out(COVER)
    key: Out(1)

    def __init__(self, scanning: Scanning, lead: int = 0, source_lead: int = 0) -> None:
        self._scanning, self._source_lead = scanning, source_lead
        self._average = MovingAverage(scanning.sample_rate)
        self._lead = Pipeline(border=register, average=self._average, lead=lead).latency
        period = round(scanning.sample_rate / _LUMA_RATE)
        self._grain = period * _CHROMA_RATIO
        colour = Channel(CHROMA.code(1), self._grain)
        self._channels = {"y": Channel(_LUMA_PEAK, period), "u": colour, "v": colour}
        super().__init__(beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        early = max(self._lead, self._source_lead) + max(RATIOS) * self._grain
        place = Placement(m, self._scanning, self.beam, self.settings, self._grain, early)

        # One gate as wide as the picture is used three times, a border's width apart: it opens with
        # the left border, then with the picture, and last it closes with the right border.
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
            m.d.comb += self.pixel[name].eq(self._average(m, hard))
        drive_cover(m, self, register(m, framed, "framed"), self._average)
        return m

    def _reduce(self, m: Module, place: Placement, playing: Value) -> dict[str, Value]:
        """Y about grey, U and V of the small picture, in time to be joined to the border."""
        scanning, beam = self._scanning, self.beam

        def at(time: Callable[[Raster], Any]) -> Value:
            return scanning.at(m, beam, lambda r: scanning.clocks(time(r)) - self._source_lead)

        opens = at(lambda raster: raster.picture_start)
        seen = gate(m, opens & beam.picture_line, at(lambda raster: raster.picture_end))
        luma = register(m, self.source.y - _GREY, "luma")
        luma = Mux(luma > _LUMA_PEAK, _LUMA_PEAK, Mux(luma < -_LUMA_PEAK, -_LUMA_PEAK, luma))
        levels = {"y": luma, **{n: align(m, self.source[n], due=register.latency) for n in "uv"}}
        phase, storing = self._count_rows(m, place, opens)

        width = place.largest(lambda window: window.width)
        area = place.largest(lambda window: window.width * window.rows)
        widest = sum(width // channel.period for channel in self._channels.values())
        m.submodules.decimator = decimator = Decimator(self._channels, widest)
        m.d.comb += [decimator.smaller.eq(self.settings.inset_size), decimator.phase.eq(phase)]
        periods = sorted({channel.period for channel in self._channels.values()})
        gates = {period: self._pace(place, period) for period in periods}
        outputs = {}
        for name, channel in self._channels.items():
            m.submodules[name] = store = FieldStore(channel, area // channel.period)
            capturing, showing = gates[channel.period]
            m.d.comb += [
                decimator.capturing[name].eq(capturing),
                decimator.i[name].eq(register(m, Mux(seen, levels[name], 0), "seen")),
                store.i.eq(decimator.o),
                store.finished.eq(decimator.finished[name]),
                store.playing.eq(showing),
                store.storing.eq(storing),
                store.rewind.eq(~playing),
            ]
            outputs[name] = store.o
        return outputs

    def _pace(self, place: Placement, period: int) -> tuple[Value, Value]:
        """`Decimator.capturing` and `FieldStore.playing`, for samples of `period`."""

        def capture(window: Window) -> int:
            centre = self._scanning.clocks(window.raster.picture_centre) - self._source_lead
            return centre - window.ratio * (window.width + period) // 2 + register.latency

        def play(window: Window) -> int:
            return window.left - period // 2 - FieldStore.latency - self._lead

        def captured(window: Window) -> int:
            return window.ratio * (window.width + RUN_IN * period)

        return place.clocks(capture, captured), place.clocks(play)

    def _count_rows(self, m: Module, place: Placement, opens: Value) -> tuple[Value, Value]:
        """`Decimator.phase` and `FieldStore.storing`, which change as the picture `opens`."""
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
