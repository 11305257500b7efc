"""The time multiplex: data, clamp, colour difference and luminance, with shaped transitions."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import FACTOR
from ..dsp.delay import register
from ..dsp.fixed import Fixed
from ..dsp.pipeline import Pipeline
from ..dsp.select import select
from ..formats import LEVEL, PIXEL
from ..ports import Component
from ..timing.beam import Scanning
from .duobinary import DATA
from .line_sequencer import FIELDS, TRANSITION, LineSequencer, Part
from .line_store import STORED, STORED_COLOURS, STORED_LUMA, LineStore
from .links import FRAME, SCRAMBLING
from .timing import MacTiming

#: A sample of the multiplex, in volts from grey.
SAMPLE = LEVEL.coarser(2)

#: Data, widened to share a multiplier with the stored picture.
_WIDE_DATA = DATA.finer(STORED.width - DATA.width)
#: What the new part of a transition is multiplied by, and what the old part is.
_GAIN, _WEIGHT = Fixed(FACTOR.width, 2**14), Fixed(4, 8)

#: The picture's reads move on to a new line at this sample, which lies in the data burst.
_NEXT_LINE = 100


class TimeMultiplex(Component):
    """Reads the stored picture at 20.25 MHz between the data bursts, rotating it if scrambled.

    Each transition is a cross-fade from the last sample of the old part to the new part.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    origin: the clock of the beam's line at which `data` has sample 0.

    Members
    -------
    beam, pixel: the scan position, and the picture aligned with it.
    data, frame: from `DataBurst`.
    scrambling: the mode.
    o: `latency` clocks behind `data`.
    """

    beam: In
    pixel: In(PIXEL)
    data: In(DATA)
    frame: In(FRAME)
    scrambling: In(SCRAMBLING)
    o: Out(SAMPLE)

    latency = Pipeline(select=register, products=register, sum=register).latency

    def __init__(self, scanning: Scanning, origin: int) -> None:
        self._scanning, self._origin = scanning, origin
        super().__init__(beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.store = store = LineStore(self._scanning)
        m.submodules.sequencer = sequencer = LineSequencer(self._scanning, self._origin)
        wiring.connect(m, wiring.flipped(self.frame), sequencer.frame)
        timing = MacTiming(m, self._scanning, self.beam, self._origin)
        tick, next_line, line_624 = timing.every(1), timing.at(_NEXT_LINE), timing.line(624)
        part, fade = sequencer.part, sequencer.fade
        m.d.comb += [
            sequencer.beam.eq(self.beam),
            sequencer.tick.eq(tick),
            sequencer.line_624.eq(line_624),
            sequencer.scrambling.eq(self.scrambling),
            store.beam.eq(self.beam),
            store.pixel.eq(self.pixel),
            store.next_line.eq(next_line),
            store.read.eq(timing.every(1, -store.latency)),
            store.address.eq(sequencer.address),
        ]

        # A field's first line has black luminance, and its last has no colour. A line's last
        # samples are sent after its gate has closed, so `black` is held in a register.
        black, first_line = Signal(), timing.line(*(field[0] for field in FIELDS))
        with m.If(next_line):
            m.d.sync += black.eq(first_line | line_624)
        colourless = timing.line(*(field[-1] for field in FIELDS))
        sources = {
            Part.DATA: _WIDE_DATA.convert(self.data, DATA),
            Part.COLOUR: Mux(colourless, 0, store.colour),
            Part.WHITE: STORED_LUMA.code(0.5),
            Part.LUMA: Mux(black, STORED_LUMA.code(-0.5), store.luma),
        }

        value, last = Signal(STORED, reset_less=True), Signal(SAMPLE, reset_less=True)
        gain, old_weight = Signal(_GAIN, reset_less=True), Signal(_WEIGHT, reset_less=True)
        new = SAMPLE.convert(register(m, value * gain, "new"), SAMPLE * _GAIN)
        old = SAMPLE.convert(register(m, last * old_weight, "old"), SAMPLE * _WEIGHT)
        with m.If(tick):
            for source_part, source in sources.items():
                with m.If(part == source_part):
                    m.d.sync += value.eq(source)
            m.d.sync += gain.eq(select(Cat(fade, part, store.is_v), _gains()))
            old_weights = {n: _WEIGHT.code(1 - weight) for n, weight in enumerate(TRANSITION)}
            m.d.sync += old_weight.eq(select(fade, old_weights))
        with m.If(tick & (fade == 0)):
            m.d.sync += last.eq(new)
        m.d.sync += self.o.eq(new + old)
        return m


def _gains() -> dict[int, int]:
    """By `Cat(fade, part, is_v)`, the transition's weight times the change of scale to `SAMPLE`."""
    gains = []
    for colour in STORED_COLOURS:
        for part in Part:
            source = {Part.DATA: _WIDE_DATA, Part.COLOUR: colour}.get(part, STORED_LUMA)
            gains += [_GAIN.code(weight * SAMPLE.one / source.one) for weight in TRANSITION]
    return dict(enumerate(gains))
