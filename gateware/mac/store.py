"""The picture on its way into MAC: sampled, limited, filtered and stored by lines."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import product
from ..dsp.delay import register
from ..dsp.ice40 import loadable_counter
from ..dsp.ram import single_port
from ..dsp.rom import look_up
from ..formats import CHROMA_ONE, LUMA_ONE, PIXEL, U_WEIGHT, V_WEIGHT
from ..timing.beam import Beam, Scanning
from ..timing.rasters import LINES_625
from .timing import LAG, clocks_per_sample

#: What the store holds, and the volts from grey of one step of luminance, U and V.
STORED = signed(12)
LUMA_VOLTS = 2 / LUMA_ONE
COLOUR_VOLTS = (0.733 / U_WEIGHT / CHROMA_ONE / 4, 0.927 / V_WEIGHT / CHROMA_ONE / 4)

#: A sample's `place` is its number in the clear line plus this. Luminance sample 590 and colour
#: sample 236 show the same point, and one counter then addresses both as they are written.
PLACE_OFFSET = 122

_CENTRE = 938  # the luminance sample in the middle of the picture
_UNITY = 11  # bits of the limiter's gain
_EDGE_LINES = (310, 336)  # picture lines whose neighbour is not one


def _limiter_step(sample: Value) -> Value:
    """The magnitude of a `PIXEL` component in steps of 2 from 256, and of 4 from 512."""
    magnitude = sample[:10] ^ sample[10].replicate(10)
    return Cat(
        Mux(magnitude[9], magnitude[2:9], Mux(magnitude[8], magnitude[1:8], 0)), magnitude[9]
    )


def _limiter_gains(volts: float) -> list[int]:
    """For each `_limiter_step`, the gain that holds the component within 0.5 V."""
    limit = int(0.5 / (4 * volts))
    largest = (*range(258, 513, 2), *range(516, 1025, 4))
    return [min(1 << _UNITY, (limit << _UNITY) // each) for each in largest]


class PictureStore(wiring.Component):
    """Takes luminance at 13.5 MHz and colour at 6.75 MHz, and gives them back in any order.

    Where U or V would pass 0.5 V both are reduced alike. Each line then keeps one of them, weighted
    1, 2, 1 with the lines above and below it in the field.

    Members
    -------
    turn: a strobe in each line, before its picture is read, that moves on to that MAC line.
    read: a strobe that reads `place`. At most one in two clocks.
    luma, colour: the samples there, for the one clock after `read`.
    is_v: `colour` is V, not U.
    """

    beam: Beam
    pixel: Any
    turn: Signal
    read: Signal
    place: Signal
    luma: Signal
    colour: Signal
    is_v: Signal

    def __init__(self, scanning: Scanning) -> None:
        self._scanning = scanning
        super().__init__(
            {
                "beam": In(scanning.layout),
                "pixel": In(PIXEL),
                "turn": In(1),
                "read": In(1),
                "place": In(10),
                "luma": Out(STORED),
                "colour": Out(STORED),
                "is_v": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        line = self.beam.line
        beat, written = self._beats(m)
        luma, colour = Signal(STORED, reset_less=True), Signal(STORED, reset_less=True)
        filtered = self._filter(m, beat, written, self._limit(m, beat, written[0]))
        with m.If(beat):
            m.d.sync += luma.eq((self.pixel.y >> 1) - LUMA_ONE // 4)
        with m.If(beat & ~written[0]):
            m.d.sync += colour.eq(filtered)

        bank = Signal(2, reset_less=True)
        with m.If(self.turn):
            m.d.sync += bank.eq(line - LAG)
        luma_place = Mux(self.read, Cat(self.place, bank), Cat(written, line[:2]))
        colour_place = Mux(self.read, Cat(self.place[:9], bank[0]), Cat(written[1:], line[0]))
        m.d.comb += [
            self.luma.eq(single_port(m, "luma", luma_place, ~self.read, luma)),
            self.colour.eq(single_port(m, "colour", colour_place, ~self.read, colour)),
            self.is_v.eq(~bank[0]),
        ]
        return m

    def _beats(self, m: Module) -> tuple[Value, Signal]:
        """A strobe that ends each period of 13.5 MHz, and the place that is written in it."""
        period = 3 * clocks_per_sample(self._scanning) // 2
        centre = self._scanning.clocks(LINES_625.picture_start + LINES_625.picture_width / 2)
        beats = centre // period - 1
        start = self._scanning.at(m, self.beam, lambda _: centre - beats * period)
        phase, written = Signal(period, reset_less=True), Signal(10, reset_less=True)
        m.d.sync += phase.eq(Mux(start, 1, phase.rotate_left(1)))
        loadable_counter(m, written, phase[-1], (start, _CENTRE + PLACE_OFFSET - beats))
        return phase[-1], written

    def _limit(self, m: Module, beat: Value, odd: Value) -> Value:
        """U and V in turn, three beats late. Odd beats have the one that this line keeps."""
        keeps_v = self.beam.line[0]
        waiting, sample, later, factor = (Signal(signed(11), reset_less=True) for _ in range(4))
        gains = [gain for volts in COLOUR_VOLTS for gain in _limiter_gains(volts)]
        gain = look_up(m, "gains", _UNITY + 1, gains, Cat(_limiter_step(sample), keeps_v == odd))
        first, least = Signal.like(gain, reset_less=True), Signal.like(gain, reset_less=True)
        limited = Signal(signed(10), reset_less=True)
        smaller = register(m, gain < first)
        scaled = product(m, factor, least)
        with m.If(beat):
            m.d.sync += [
                waiting.eq(Mux(keeps_v, self.pixel.v, self.pixel.u)),
                sample.eq(Mux(odd, Mux(keeps_v, self.pixel.u, self.pixel.v), waiting)),
                later.eq(sample),
                factor.eq(later),
                first.eq(gain),
                limited.eq(scaled >> _UNITY),
            ]
        with m.If(beat & odd):
            m.d.sync += least.eq(Mux(smaller, gain, first))
        return limited

    def _filter(self, m: Module, beat: Value, written: Value, sample: Value) -> Value:
        """At the end of even beats, the sum of three lines for the line above this one.

        A component's sum opens on a line that does not keep it, and closes on the next such line.
        """
        beam, kept = self.beam, written[0]
        edge = register(m, Cat(beam.line == each for each in _EDGE_LINES).any())
        once, twice = (
            register(m, beam.picture_line & (kept | edge)),
            register(m, beam.picture_line & ~kept),
        )
        weighted, total = Signal(STORED, reset_less=True), Signal(STORED, reset_less=True)
        with m.If(beat):
            m.d.sync += weighted.eq(Mux(once, sample, 0) + Mux(twice, sample << 1, 0))
        place = Cat(kept ^ beam.line[0], written[1:])
        m.d.sync += total.eq(
            single_port(m, "sums", place, beat, Mux(kept, total, weighted)) + weighted
        )
        return total
