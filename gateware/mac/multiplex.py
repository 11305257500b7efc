"""The time multiplex: data, clamp, colour difference and luminance, with shaped transitions."""

import enum
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import loadable_counter
from ..dsp.select import select
from ..dsp.strobes import gate
from ..formats import LEVEL_VOLTS, PIXEL
from ..timing.beam import Beam, Scanning
from .duobinary import DATA, DATA_ONE
from .scrambler import STEPS, CutGenerator
from .store import COLOUR_VOLTS, LUMA_VOLTS, PLACE_OFFSET, STORED, PictureStore
from .timing import Grid

#: A sample of the multiplex, from grey, in steps of 2 ** `SAMPLE_SHIFT` of `LEVEL`'s.
SAMPLE = signed(13)
SAMPLE_SHIFT = 2

#: Eighths of the new part in each sample of a transition, and from then on.
_TRANSITION = (1, 4, 7, 8)

#: The first samples of transitions.
_COLOUR, _LUMA, _END = 232, 586, 1288
_WHITE_REFERENCE, _BLACK_REFERENCE, _GREY_REFERENCE = 371, 533, 695
_SCRAMBLED_COLOUR, _SCRAMBLED_LUMA = 227, 583

#: Spans that scrambling rotates, and their lowest cut points.
_SINGLE_SPAN, _COLOUR_SPAN, _LUMA_SPAN = range(231, 1287), range(230, 582), range(587, 1287)
_COLOUR_CUT, _LUMA_CUT = 283, 683

_FIELDS = (range(23, 311), range(335, 623))
_DATA_SHIFT = STORED.width - DATA.width
_GAIN_BITS = 14


class _Part(enum.Enum):
    DATA = 0  # which is grey where there is none
    COLOUR = 1
    WHITE = 2
    LUMA = 3


class TimeMultiplex(wiring.Component):
    """Reads the stored picture at 20.25 MHz between the data bursts, rotating it if scrambled.

    Members
    -------
    data: sample n stands from clock `origin` + n samples of the beam's line.
    single_cut, double_cut: at most one of them.
    frame, count: see `DataBurst`.
    o: `latency` clocks behind `data`.
    """

    beam: Beam
    pixel: Any
    data: Signal
    single_cut: Signal
    double_cut: Signal
    frame: Signal
    count: Signal
    o: Signal

    latency = 3

    def __init__(self, scanning: Scanning, origin: int) -> None:
        self._scanning, self._origin = scanning, origin
        super().__init__(
            {
                "beam": In(scanning.layout),
                "pixel": In(PIXEL),
                "data": In(DATA),
                **dict.fromkeys(("single_cut", "double_cut", "frame"), In(1)),
                "count": In(8),
                "o": Out(SAMPLE),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.store = store = PictureStore(self._scanning)
        grid = Grid(m, self._scanning, self.beam, self._origin)
        tick, turn = grid.every(1), grid.at(100)
        place, part = Signal(10, reset_less=True), Signal(_Part)
        fade = Signal(range(len(_TRANSITION)), init=len(_TRANSITION) - 1)
        m.d.comb += [
            store.beam.eq(self.beam),
            store.pixel.eq(self.pixel),
            store.turn.eq(turn),
            store.read.eq(grid.every(1, -1)),
            store.place.eq(place),
        ]

        # A line's end is sent during the beam's next line, so this outlasts the line's gate.
        black = Signal()
        line_624 = grid.line(624)
        reference = grid.line(*(field[0] for field in _FIELDS))
        with m.If(turn):
            m.d.sync += black.eq(reference | line_624)
        colourless = grid.line(*(field[-1] for field in _FIELDS))
        with m.If(tick):
            m.d.sync += fade.eq(fade + ~fade.all())
        self._sequence(m, grid, tick, line_624, place, part, fade)

        half = round(0.5 / LUMA_VOLTS)
        sources = {
            _Part.DATA: self.data << _DATA_SHIFT,
            _Part.COLOUR: Mux(colourless, 0, store.colour),
            _Part.WHITE: half,
            _Part.LUMA: Mux(black, -half, store.luma),
        }
        value, last = Signal(STORED, reset_less=True), Signal(SAMPLE, reset_less=True)
        gain, rest = Signal(signed(16), reset_less=True), Signal(signed(4), reset_less=True)
        new = register(m, value * gain, "new")[_GAIN_BITS:].as_signed()
        old = register(m, last * rest, "old").shift_right(3)
        with m.If(tick):
            for each, source in sources.items():
                with m.If(part == each):
                    m.d.sync += value.eq(source)
            m.d.sync += gain.eq(select(Cat(fade, part, store.is_v), _gains()))
            rests = {n: 8 - eighths for n, eighths in enumerate(_TRANSITION)}
            m.d.sync += rest.eq(select(fade, rests))
        with m.If(tick & (fade == 0)):
            m.d.sync += last.eq(new)
        m.d.sync += self.o.eq(new + old)
        return m

    def _sequence(
        self,
        m: Module,
        grid: Grid,
        tick: Value,
        line_624: Value,
        place: Signal,
        part: Any,
        fade: Value,
    ) -> None:
        """Begin each part of the line, with its transition, on the `tick` before it."""
        single, double = self.single_cut, self.double_cut
        active = grid.lines(*_FIELDS)
        colour_cut, luma_cut = self._cuts(m, grid)

        def sending(sample: int, wanted: Value) -> Value:
            return register(m, grid.at(sample - 1, -1) & wanted, "sending")

        def reading(sample: int, now: _Part, wanted: Value) -> Value:
            passing = place == (sample - 1 + PLACE_OFFSET) % 2 ** len(place)
            return register(m, passing & (part == now) & wanted, "reading") & tick

        changes: list[tuple[Value, _Part, Value | int | None]] = [
            (sending(_COLOUR, active & ~single & ~double), _Part.COLOUR, _COLOUR + PLACE_OFFSET),
            (sending(_SCRAMBLED_COLOUR, active & (single | double)), _Part.COLOUR, colour_cut),
            (reading(_LUMA, _Part.COLOUR, ~double), _Part.LUMA, None),
            (sending(_SCRAMBLED_LUMA, active & double), _Part.LUMA, luma_cut),
            (sending(_END, part != _Part.DATA), _Part.DATA, None),
            (sending(_WHITE_REFERENCE, line_624), _Part.WHITE, None),
            (sending(_BLACK_REFERENCE, line_624), _Part.LUMA, None),
            (sending(_GREY_REFERENCE, line_624), _Part.DATA, None),
        ]
        for span, wanted, first, last in (
            (_SINGLE_SPAN, single, _Part.COLOUR, _Part.LUMA),
            (_COLOUR_SPAN, double, _Part.COLOUR, _Part.COLOUR),
            (_LUMA_SPAN, double, _Part.LUMA, _Part.LUMA),
        ):
            wraps = reading(span.stop, last, wanted & ~line_624)
            changes.append((wraps, first, span.start + PLACE_OFFSET))
        for strobe, following, _ in changes:
            with m.If(strobe):
                m.d.sync += [part.eq(following), fade.eq(0)]
        loadable_counter(
            m, place, tick, *((strobe, to) for strobe, _, to in changes if to is not None)
        )

    def _cuts(self, m: Module, grid: Grid) -> tuple[Value, Value]:
        """The places read as the transitions into a scrambled line's colour and luminance begin."""
        m.submodules.cuts = cuts = CutGenerator()
        stepping = gate(m, grid.before(0), grid.before(2 * STEPS))
        m.d.sync += cuts.step.eq(stepping & grid.every(2))
        m.d.comb += [cuts.seed.eq(self.frame), cuts.count.eq(self.count)]
        colour = _COLOUR_CUT + _SCRAMBLED_COLOUR + PLACE_OFFSET
        colour = Mux(self.single_cut, colour - _SINGLE_SPAN.start, colour - _COLOUR_SPAN.start)
        luma = _LUMA_CUT + _SCRAMBLED_LUMA + PLACE_OFFSET - _LUMA_SPAN.start
        return register(m, colour + cuts.word[8:]), register(m, luma + (cuts.word[:8] << 1))


def _gains() -> dict[int, int]:
    """By `Cat(fade, part, is_v)`, the factor from a part's own steps to those of `SAMPLE`."""
    step = float(LEVEL_VOLTS) * 2**SAMPLE_SHIFT
    gains = {}
    for is_v, colour in enumerate(COLOUR_VOLTS):
        volts = {_Part.DATA: 0.4 / (DATA_ONE << _DATA_SHIFT), _Part.COLOUR: colour}
        for part in _Part:
            for fade, eighths in enumerate(_TRANSITION):
                gain = volts.get(part, LUMA_VOLTS) / step * eighths / 8
                gains[fade | part.value << 2 | is_v << 4] = round(gain * 2**_GAIN_BITS)
    return gains
