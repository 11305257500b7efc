"""Which bit goes where in each line, for both bit rates."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import delayed, register
from ..dsp.strobes import gate
from ..timing.beam import Beam, Scanning
from ..timing.wall_clock import TIME
from .duobinary import DATA, Duobinary
from .framer import PACKET_BIT, PacketFramer
from .service import PICTURE
from .special_lines import SpecialLines
from .teletext import TeletextLine
from .timing import LINE_LATENCY, Grid, clocks_per_sample

_W1 = 0b001011
_TELETEXT_LINES = (range(1, 23), range(313, 335))

#: A line's bits are fetched in 1296 slots. D-MAC's slot n becomes sample n, and D2-MAC's becomes
#: sample n - 2, so that slot 0 holds the first bit of either. These are the first slots of each
#: part, in D2-MAC and in D-MAC.
_SYNC = (0, 1)
_FIRST_SUBFRAME = (12, 7)
_SECOND_SUBFRAME = (210, 106)
_TELETEXT = (232, 230)

#: D-MAC only: the spare bit, the half-rate data of line 625, and the end of a teletext line.
_SPARE = 205
_HALF_RATE = range(103, 1195)
_TELETEXT_END = 1294

#: The frame turns over during the last check bits of line 625.
_FRAME = 1284

#: Clocks from a slot to its bit: a request, the slowest source, and their sum.
_FETCH = 1 + SpecialLines.latency + 1


class DataBurst(wiring.Component):
    """All digital content of the signal: sync words, packets, lines 624 and 625, and teletext.

    In D-MAC a run-in bit opens each line, and a spare bit follows the two subframes. Teletext and
    the data of line 625 keep to half rate, with the dispersal sequence between and after them.

    Members
    -------
    packets: see `PacketFramer`.
    frame: a strobe shortly before line 1. `count`, which is FCNT, steps with it.
    o: shaped data. Sample n of a line stands from clock `origin` + n samples of the beam's line.
    """

    beam: Beam
    double_rate: Signal
    picture: Any
    time: Any
    packets: Any
    teletext: Any
    frame: Signal
    count: Signal
    o: Signal

    def __init__(
        self, scanning: Scanning, sources: int, channel_id: int, *, dmac: bool, teletext: bool
    ) -> None:
        self._scanning, self._channel_id = scanning, channel_id
        self._dmac, self._teletext = dmac, teletext
        super().__init__(
            {
                "beam": In(scanning.layout),
                "double_rate": In(1),
                "picture": In(PICTURE),
                "time": In(TIME),
                "packets": In(stream.Signature(PACKET_BIT)).array(sources),
                "teletext": In(stream.Signature(8)),
                "frame": Out(1),
                "count": Out(8),
                "o": Out(DATA),
            }
        )

    @staticmethod
    def origin(scanning: Scanning) -> int:
        shaping = Duobinary.DELAY[1] * clocks_per_sample(scanning) + Duobinary.latency
        return LINE_LATENCY + _FETCH + shaping

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.framer = framer = PacketFramer(len(self.packets), 1 + self._dmac)
        m.submodules.special = special = SpecialLines(self._channel_id, self._dmac)
        m.submodules.duobinary = duobinary = Duobinary()
        for ours, theirs in zip(self.packets, framer.packets, strict=True):
            wiring.connect(m, wiring.flipped(ours), theirs)

        grid = Grid(m, self._scanning, self.beam, LINE_LATENCY)
        fast = self.double_rate

        def before(slots: tuple[int, int]) -> Value:
            return Mux(fast, grid.before(slots[1]), grid.before(slots[0]))

        tick, even = grid.every(1), grid.every(2)
        slot = Mux(fast, tick, even)
        opens, first_opens, second_opens = map(before, (_SYNC, _FIRST_SUBFRAME, _SECOND_SUBFRAME))
        spare_opens = grid.before(_SPARE)
        sync, first = gate(m, opens, first_opens), gate(m, first_opens, second_opens)
        second = gate(m, second_opens, spare_opens) & fast
        line_624, line_625 = grid.line(624), grid.line(625)
        ordinary = ~line_624 & ~line_625
        run_in = fast & grid.at(0)
        spare = fast & ordinary & register(m, spare_opens)

        # MAC's even lines are the beam's odd ones, but for lines 623 to 625, of which 625 alone
        # does not invert its word.
        word = Signal(6, reset_less=True)
        with m.If(slot | ~sync):
            m.d.sync += word.eq(Mux(sync, word << 1, _W1))
        inverted = self.beam.line[0] ^ line_625 ^ special.count[0]

        history = Signal(15, reset_less=True)
        dispersal = history[0] ^ history[14]
        with m.If(register(m, sync & grid.line(1), "restart") & sync):
            m.d.sync += history.eq(-1)
        with m.Elif(slot):
            m.d.sync += history.eq(Cat(dispersal, history))

        half_rate = gate(m, grid.before(_HALF_RATE.start), grid.before(_HALF_RATE.stop))
        ended = gate(m, grid.before(_HALF_RATE.stop), grid.before(0))
        padding = fast & line_625 & (half_rate & even | ended)
        in_625 = line_625 & ~sync & ~run_in & ~padding
        teletext, teletext_padding = self._teletext_bits(m, grid, before(_TELETEXT), even)
        dispersed = ordinary & (first | second) | padding | teletext_padding

        m.d.sync += [
            framer.send.eq(Cat(first, second) & (slot & ordinary).replicate(2)),
            special.send.eq(slot & (line_624 & (first | second) | in_625)),
            special.open_624.eq(line_624 & sync & grid.at(2)),
            special.open_625.eq(line_625 & sync & grid.at(2)),
            self.frame.eq(line_625 & grid.at(_FRAME)),
        ]
        own = sync & (word[-1] ^ inverted) | run_in | spare | dispersed & dispersal
        parts = ((register(m, own), 0), (framer.bit, framer.latency), teletext)
        bits = Cat(delayed(m, bit, special.latency - latency) for bit, latency in parts)
        m.d.sync += duobinary.bit.eq(bits.xor() ^ special.bit)
        m.d.comb += [
            framer.frame.eq(self.frame),
            special.frame.eq(self.frame),
            special.double_rate.eq(fast),
            special.picture.eq(self.picture),
            special.time.eq(self.time),
            self.count.eq(special.count),
            duobinary.tick.eq(grid.every(1, _FETCH)),
            duobinary.valid.eq(fast | grid.every(2, _FETCH)),
            duobinary.double_rate.eq(fast),
            self.o.eq(duobinary.o),
        ]
        return m

    def _teletext_bits(
        self, m: Module, grid: Grid, opens: Value, even: Value
    ) -> tuple[tuple[Value, int], Value]:
        """Teletext's bit with its latency, and the slots that D-MAC pads on such a line."""
        if not self._teletext:
            return (Signal(), 0), Signal()
        m.submodules.teletext = line = TeletextLine()
        wiring.connect(m, wiring.flipped(self.teletext), line.data)
        starts = opens & grid.lines(*_TELETEXT_LINES)
        m.d.sync += [line.start.eq(starts), line.send.eq(even)]
        carried = gate(m, starts & self.teletext.valid, grid.before(_TELETEXT_END))
        after = gate(m, grid.before(_TELETEXT[1] + 720), grid.before(0))
        return (line.bit, line.latency), self.double_rate & carried & (after | ~even)
