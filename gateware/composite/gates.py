"""When the burst, the SECAM subcarrier and the identification lines are sent."""

from collections.abc import Callable
from fractions import Fraction

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..ports import Component
from ..standards import SECAM, STANDARDS, Quadrature, StandardSet
from ..timing.beam import GATE_LATENCY, Scanning

#: The colour systems' gates, aligned with the beam.
COLOUR_GATES = wiring.Signature(
    {
        "burst": Out(1),  # PAL's or NTSC's, on the lines that have one
        "subcarrier": Out(1),  # SECAM's
        "ident": Out(1),  # on a SECAM identification line, from the picture's start on
        "inverted": Out(1),  # SECAM's subcarrier starts this line at 180 degrees
    }
)


class ColourGates(Component):
    """Times the burst with its field blanking, and SECAM's subcarrier, phase and identification.

    Parameters
    ----------
    standards, scanning: those that are built, and their rasters.

    Members
    -------
    beam: the scan position.
    standard: its register value.
    send_ident: SECAM's field identification is wanted.
    picture_start, picture_stop: from `SyncPulses`.
    o: the gates.
    """

    beam: In
    standard: In(range(len(STANDARDS)))
    send_ident: In(1)
    picture_start: In(1)
    picture_stop: In(1)
    o: Out(COLOUR_GATES)

    def __init__(self, standards: StandardSet, scanning: Scanning) -> None:
        self._standards, self._scanning = standards, scanning
        super().__init__(beam=scanning.layout)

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
            due = constant(lambda colour: self._scanning.first_clock(time(colour)) - GATE_LATENCY)
            return register(m, beam.clock == register(m, due, "due"), "strobe")

        # Bruch blanking: `early` spans the burst's half lines but for the last two, and `late` is
        # the same a line later. Lines with -V need both, and so start later and stop sooner.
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
            m.d.sync += self.o.burst.eq(wanted)
        with m.If(at(lambda colour: colour.burst_start + colour.burst_length)):
            m.d.sync += self.o.burst.eq(0)

    def _secam(self, m: Module) -> None:
        beam = self.beam
        lines = SECAM.ident_half_lines
        in_ident = register(m, self.send_ident & beam.half_line.matches(*lines))
        ident_line = in_ident & ~beam.second_half
        start = self._scanning.first_clock(SECAM.start) - GATE_LATENCY
        with m.If(register(m, beam.clock == start, "start")):
            with m.If(beam.picture_half | ident_line):
                m.d.sync += self.o.subcarrier.eq(1)
        with m.If(self.picture_stop):
            m.d.sync += self.o.subcarrier.eq(0)
        with m.If(self.picture_start & ident_line):
            m.d.sync += self.o.ident.eq(1)

        # 0, 0, 180 degrees over three lines, all inverted in every other field.
        third, odd_field = Signal(3, init=1), Signal()
        field_start = register(m, beam.half_line == 0, "field_start")
        with m.If(field_start & self.picture_start):
            m.d.sync += odd_field.eq(~odd_field)
        with m.If(beam.line_start):
            m.d.sync += [self.o.ident.eq(0), third.eq(third.rotate_left(1))]
        m.d.comb += self.o.inverted.eq(third[0] ^ odd_field)
