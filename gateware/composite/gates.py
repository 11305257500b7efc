"""When the burst, the SECAM subcarrier and the identification lines are sent."""

from collections.abc import Callable
from fractions import Fraction

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..standards import SECAM, STANDARDS, Quadrature, StandardSet
from ..timing.beam import Beam, Scanning


class Gates(wiring.Component):
    """The colour systems' windows in the line and in the field.

    Members
    -------
    standard: its register value.
    send_ident: SECAM's field identification is wanted.
    picture_start, picture_stop: from `Pulses`.
    burst: the PAL or NTSC burst, aligned with the beam, on the lines that have one.
    subcarrier: the SECAM subcarrier, aligned with the beam.
    ident: on an identification line, from the start of the picture to the end of the line.
    inverted: the SECAM subcarrier starts this line at 180 degrees.
    """

    beam: Beam
    standard: Signal
    send_ident: Signal
    picture_start: Signal
    picture_stop: Signal
    burst: Signal
    subcarrier: Signal
    ident: Signal
    inverted: Signal

    def __init__(self, standards: StandardSet, scanning: Scanning) -> None:
        self._standards, self._scanning = standards, scanning
        inputs = ("send_ident", "picture_start", "picture_stop")
        super().__init__(
            {
                "beam": In(scanning.layout),
                "standard": In(range(len(STANDARDS))),
                **dict.fromkeys(inputs, In(1)),
                **dict.fromkeys(("burst", "subcarrier", "ident", "inverted"), Out(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._burst(m)
        self._secam(m)
        return m

    def _burst(self, m: Module) -> None:
        beam = self.beam

        def constant(of: Callable[[Quadrature], int]) -> Value:
            return self._standards.quadrature(self.standard, lambda _, colour: of(colour))

        def at(time: Callable[[Quadrature], Fraction]) -> Signal:
            due = constant(lambda colour: self._scanning.first_clock(time(colour)) - 2)
            return register(m, beam.clock == register(m, due, "due"), "strobe")

        # `early` leaves out the last two half lines, and `late`, a line after it, the first two.
        first = constant(lambda colour: colour.burst_half_lines.start)
        early = beam.between(m, first, constant(lambda colour: colour.burst_half_lines.stop - 2))
        history = Signal(2)
        with m.If(self.picture_start):
            m.d.sync += history.eq(Cat(early, history[0]))
        with m.If(beam.frame_end):
            m.d.sync += history.eq(0)
        late, minus_v = history[1], beam.alternate & constant(lambda colour: colour.alternates)
        wanted = register(m, Mux(minus_v, early & late, early | late) & ~beam.second_half, "wanted")
        with m.If(at(lambda colour: colour.burst_start)):
            m.d.sync += self.burst.eq(wanted)
        with m.If(at(lambda colour: colour.burst_start + colour.burst_length)):
            m.d.sync += self.burst.eq(0)

    def _secam(self, m: Module) -> None:
        beam = self.beam
        lines = SECAM.ident_half_lines
        in_ident = register(m, self.send_ident & beam.half_line.matches(*lines))
        ident_line = in_ident & ~beam.second_half
        with m.If(register(m, beam.clock == self._scanning.first_clock(SECAM.start) - 2)):
            with m.If(beam.picture_half | ident_line):
                m.d.sync += self.subcarrier.eq(1)
        with m.If(self.picture_stop):
            m.d.sync += self.subcarrier.eq(0)
        with m.If(self.picture_start & ident_line):
            m.d.sync += self.ident.eq(1)

        # 0, 0, 180 degrees over three lines, all inverted in every other field.
        third, odd_field = Signal(3, init=1), Signal()
        field_start = register(m, beam.half_line == 0, "field_start")
        with m.If(field_start & self.picture_start):
            m.d.sync += odd_field.eq(~odd_field)
        with m.If(beam.line_start):
            m.d.sync += [self.ident.eq(0), third.eq(third.rotate_left(1))]
        m.d.comb += self.inverted.eq(third[0] ^ odd_field)
