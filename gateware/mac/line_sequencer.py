"""The order of the parts of a MAC line, and the rotation of a scrambled one."""

import enum
from fractions import Fraction

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import loadable_counter
from ..dsp.strobes import gate
from ..ports import Component
from ..timing.beam import Scanning
from .line_store import ADDRESS_BITS, ADDRESS_OFFSET
from .links import FRAME, SCRAMBLING
from .scrambler import STEPS, CutPointGenerator
from .timing import MacTiming

#: The weight of the new part in each sample of a transition, and from then on.
TRANSITION = (Fraction(1, 8), Fraction(1, 2), Fraction(7, 8), Fraction(1))

#: The MAC lines that carry picture.
FIELDS = (range(23, 311), range(335, 623))

#: The first samples of transitions: in a clear line, in line 624, and in a scrambled line.
_COLOUR, _LUMA, _END = 232, 586, 1288
_WHITE_REFERENCE, _BLACK_REFERENCE, _GREY_REFERENCE = 371, 533, 695
_SCRAMBLED_COLOUR, _SCRAMBLED_LUMA = 227, 583

#: The spans of samples that scrambling rotates, and their lowest cut points.
_SINGLE_SPAN, _COLOUR_SPAN, _LUMA_SPAN = range(231, 1287), range(230, 582), range(587, 1287)
_COLOUR_CUT, _LUMA_CUT = 283, 683


class Part(enum.Enum):
    """What a stretch of the line carries."""

    DATA = 0  #: which is grey where there is none
    COLOUR = 1
    WHITE = 2  #: the reference in line 624
    LUMA = 3


class LineSequencer(Component):
    """Steps through the parts of each line, and addresses the line store for them.

    A scrambled span is read from its cut point to its end, and then from its start.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    origin: the clock of the beam's line at which sample 0 is due.

    Members
    -------
    beam: the scan position.
    tick: a strobe for each sample. The outputs move on to the next sample after it.
    line_624: high during that line.
    scrambling: the mode.
    frame: seeds the cut points.
    part: what is being sent.
    fade: an index in `TRANSITION`, which starts from 0 with each part and at each wrap of a span.
    address: for the `LineStore`.
    """

    beam: In
    tick: In(1)
    line_624: In(1)
    scrambling: In(SCRAMBLING)
    frame: In(FRAME)
    part: Out(Part)
    fade: Out(range(len(TRANSITION)), init=len(TRANSITION) - 1)  # pyright: ignore[reportCallIssue]
    address: Out(ADDRESS_BITS)

    def __init__(self, scanning: Scanning, origin: int) -> None:
        self._scanning, self._origin = scanning, origin
        super().__init__(beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        timing = MacTiming(m, self._scanning, self.beam, self._origin)
        single, double = self.scrambling.single_cut, self.scrambling.double_cut
        part, line_624, active = self.part, self.line_624, timing.lines(*FIELDS)
        colour_cut, luma_cut = self._cuts(m, timing)
        address = Signal(ADDRESS_BITS, reset_less=True)
        m.d.comb += self.address.eq(address)

        def sending(sample: int, wanted: Value) -> Value:
            """The `tick` that comes before `sample` of the line is sent."""
            previous = sample - 1
            return register(m, timing.before(previous) & wanted, "sending")

        def reading(sample: int, during: Part, wanted: Value) -> Value:
            """The `tick` that comes before `sample` of the clear line is read from the store."""
            previous = (sample - 1 + ADDRESS_OFFSET) % 2**ADDRESS_BITS
            due = (address == previous) & (part == during) & wanted
            return register(m, due, "reading") & self.tick

        # Each change is a strobe, the part that follows, and any new address.
        changes: list[tuple[Value, Part, Value | int | None]] = [
            (sending(_COLOUR, active & ~single & ~double), Part.COLOUR, _COLOUR + ADDRESS_OFFSET),
            (sending(_SCRAMBLED_COLOUR, active & (single | double)), Part.COLOUR, colour_cut),
            (reading(_LUMA, Part.COLOUR, ~double), Part.LUMA, None),
            (sending(_SCRAMBLED_LUMA, active & double), Part.LUMA, luma_cut),
            (sending(_END, part != Part.DATA), Part.DATA, None),
            (sending(_WHITE_REFERENCE, line_624), Part.WHITE, None),
            (sending(_BLACK_REFERENCE, line_624), Part.LUMA, None),
            (sending(_GREY_REFERENCE, line_624), Part.DATA, None),
        ]
        for span, wanted, first, last in (
            (_SINGLE_SPAN, single, Part.COLOUR, Part.LUMA),
            (_COLOUR_SPAN, double, Part.COLOUR, Part.COLOUR),
            (_LUMA_SPAN, double, Part.LUMA, Part.LUMA),
        ):
            wraps = reading(span.stop, last, wanted & ~line_624)
            changes.append((wraps, first, span.start + ADDRESS_OFFSET))

        with m.If(self.tick):
            m.d.sync += self.fade.eq(self.fade + ~self.fade.all())
        for strobe, following, _ in changes:
            with m.If(strobe):
                m.d.sync += [part.eq(following), self.fade.eq(0)]
        loads = [(strobe, start) for strobe, _, start in changes if start is not None]
        loadable_counter(m, address, self.tick, *loads)
        return m

    def _cuts(self, m: Module, timing: MacTiming) -> tuple[Value, Value]:
        """The addresses at which a scrambled line's colour and luminance begin.

        Each lies before its cut point by as much as the transition starts before the span.
        """
        m.submodules.cuts = cuts = CutPointGenerator()
        wiring.connect(m, wiring.flipped(self.frame), cuts.frame)
        stepping = gate(m, timing.before(0), timing.before(2 * STEPS))
        m.d.sync += cuts.step.eq(stepping & timing.every(2))
        colour = _COLOUR_CUT + _SCRAMBLED_COLOUR + ADDRESS_OFFSET
        single = self.scrambling.single_cut
        colour = Mux(single, colour - _SINGLE_SPAN.start, colour - _COLOUR_SPAN.start)
        luma = _LUMA_CUT + _SCRAMBLED_LUMA + ADDRESS_OFFSET - _LUMA_SPAN.start
        # Each takes a byte of the PRBS. Luminance's cut points are two samples apart.
        return register(m, colour + cuts.word[8:]), register(m, luma + (cuts.word[:8] << 1))
