"""The data burst: which bit goes where in each line, for both bit rates."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import align, register
from ..dsp.pipeline import Pipeline
from ..dsp.strobes import gate
from ..ports import Component
from ..timing.beam import Scanning
from ..timing.wall_clock import TIME
from .duobinary import DATA, DuobinaryEncoder
from .framer import PacketFramer
from .links import FRAME, PACKETS, PICTURE_MODE
from .special_lines import SpecialLines
from .teletext import TELETEXT_BITS, TeletextLine
from .timing import LINE_LATENCY, MacTiming, clocks_per_sample

_W1 = 0b001011  # the line sync word; W2 is its inverse
_TELETEXT_LINES = (range(1, 23), range(313, 335))

#: A line's bits are fetched in 1296 slots. D-MAC's slot n becomes sample n, and D2-MAC's becomes
#: sample n - 2, so that slot 0 holds the first bit of either. These are the first slots of each
#: part, in D2-MAC and in D-MAC.
_SYNC = (0, 1)
_FIRST_SUBFRAME = (12, 7)
_SECOND_SUBFRAME = (210, 106)
_TELETEXT = (232, 230)

#: D-MAC only: the spare bit, the half-rate data of line 625, and on a teletext line the padding
#: after the packet.
_SPARE = 205
_HALF_RATE = range(103, 1195)
_AFTER_TELETEXT = range(_TELETEXT[1] + 2 * TELETEXT_BITS, 1294)

#: Lines 624 and 625 are announced to their source in this slot of the sync word.
_SPECIAL_LINE_START = 2
#: The frame strobe falls in this slot, among the last check bits of line 625.
_FRAME_END = 1284

#: From a slot to its bit. `SpecialLines` is the slowest source, and the others are delayed to it.
_FETCH = Pipeline(request=register, source=SpecialLines, sum=register)


class DataBurst(Component):
    """All digital content of the signal: sync words, packets, lines 624 and 625, and teletext.

    In D-MAC a run-in bit opens each line, and a spare bit follows the two subframes. Teletext and
    the data of line 625 stay at D2-MAC's bit rate, and the energy dispersal PRBS pads the slots
    between and after their bits.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    sources: the number of packet streams.
    channel_id: CHID, in line 625.
    dmac, teletext: whether to build these.

    Members
    -------
    beam: the scan position.
    double_rate: D-MAC.
    picture, time: for line 625.
    packets: see `PacketFramer`.
    teletext: see `TeletextLine`.
    frame: its strobe and count.
    o: shaped data. Sample n of a line begins n samples after clock `origin` of the beam's line.
    """

    beam: In
    double_rate: In(1)
    picture: In(PICTURE_MODE)
    time: In(TIME)
    packets: In
    teletext: In(stream.Signature(8))
    frame: Out(FRAME)
    o: Out(DATA)

    def __init__(
        self, scanning: Scanning, sources: int, channel_id: int, *, dmac: bool, teletext: bool
    ) -> None:
        self._scanning, self._channel_id = scanning, channel_id
        self._dmac, self._teletext = dmac, teletext
        super().__init__(beam=scanning.layout, packets=In(PACKETS).array(sources))

    @staticmethod
    def origin(scanning: Scanning) -> int:
        """The clock of the beam's line at which `o` has sample 0."""
        taps = DuobinaryEncoder.DELAY[True] * clocks_per_sample(scanning)
        return Pipeline(line=LINE_LATENCY, fetch=_FETCH, taps=taps, coder=DuobinaryEncoder).latency

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.framer = framer = PacketFramer(len(self.packets), 1 + self._dmac)
        m.submodules.special = special = SpecialLines(self._channel_id, self._dmac)
        m.submodules.duobinary = duobinary = DuobinaryEncoder()
        for outer, inner in zip(self.packets, framer.packets, strict=True):
            wiring.connect(m, wiring.flipped(outer), inner)

        timing = MacTiming(m, self._scanning, self.beam, LINE_LATENCY)
        dmac = self.double_rate

        def before(slots: tuple[int, int]) -> Value:
            return Mux(dmac, timing.before(slots[1]), timing.before(slots[0]))

        tick, even = timing.every(1), timing.every(2)
        slot = Mux(dmac, tick, even)
        opens, first_opens, second_opens = map(before, (_SYNC, _FIRST_SUBFRAME, _SECOND_SUBFRAME))
        spare_opens = timing.before(_SPARE)
        sync, first = gate(m, opens, first_opens), gate(m, first_opens, second_opens)
        second = gate(m, second_opens, spare_opens) & dmac
        line_624, line_625 = timing.line(624), timing.line(625)
        ordinary = ~line_624 & ~line_625
        run_in = dmac & timing.at(0)
        spare = dmac & ordinary & register(m, spare_opens)

        # The sync word is inverted in alternate frames and on alternate lines, except that lines
        # 622 and 623 have the same word, as do 624 and 625. The beam's line number wraps between
        # the first pair, so its parity needs correcting only on line 625.
        word = Signal(6, reset_less=True)
        with m.If(slot | ~sync):
            m.d.sync += word.eq(Mux(sync, word << 1, _W1))
        inverted = self.beam.line[0] ^ line_625 ^ special.count[0]
        prbs = _energy_dispersal(m, register(m, sync & timing.line(1), "restart") & sync, slot)

        half_rate = gate(m, timing.before(_HALF_RATE.start), timing.before(_HALF_RATE.stop))
        ended = gate(m, timing.before(_HALF_RATE.stop), timing.before(0))
        padding = dmac & line_625 & (half_rate & even | ended)
        in_625 = line_625 & ~sync & ~run_in & ~padding
        teletext, teletext_padding = self._teletext_bits(m, timing, before(_TELETEXT), even)
        dispersed = ordinary & (first | second) | padding | teletext_padding

        special_start = timing.at(_SPECIAL_LINE_START)
        m.d.sync += [
            framer.send.eq(Cat(first, second) & (slot & ordinary).replicate(2)),
            special.send.eq(slot & (line_624 & (first | second) | in_625)),
            special.start_624.eq(line_624 & sync & special_start),
            special.start_625.eq(line_625 & sync & special_start),
            self.frame.strobe.eq(line_625 & timing.at(_FRAME_END)),
        ]
        # Each source gives 0 outside its own slots, so one XOR merges them and adds the PRBS.
        local = register(m, sync & (word[-1] ^ inverted) | run_in | spare | dispersed & prbs)
        answers = ((local, 0), (framer.bit, framer.latency), (teletext, TeletextLine.latency))
        bits = Cat(align(m, bit, arrives=time, due=special.latency) for bit, time in answers)
        m.d.sync += duobinary.bit.eq(bits.xor() ^ special.bit)
        m.d.comb += [
            framer.frame.eq(self.frame.strobe),
            special.frame.eq(self.frame.strobe),
            special.double_rate.eq(dmac),
            special.picture.eq(self.picture),
            special.time.eq(self.time),
            self.frame.count.eq(special.count),
            duobinary.tick.eq(timing.every(1, _FETCH.latency)),
            duobinary.valid.eq(dmac | timing.every(2, _FETCH.latency)),
            duobinary.double_rate.eq(dmac),
            self.o.eq(duobinary.o),
        ]
        return m

    def _teletext_bits(
        self, m: Module, timing: MacTiming, opens: Value, even: Value
    ) -> tuple[Value, Value]:
        """Teletext's bit, and the slots that D-MAC pads on a line that carries a packet."""
        if not self._teletext:
            return Signal(), Signal()
        m.submodules.teletext = line = TeletextLine()
        wiring.connect(m, wiring.flipped(self.teletext), line.data)
        starts = opens & timing.lines(*_TELETEXT_LINES)
        m.d.sync += [line.start.eq(starts), line.send.eq(even)]
        carried = gate(m, starts & self.teletext.valid, timing.before(_AFTER_TELETEXT.stop))
        after = gate(m, timing.before(_AFTER_TELETEXT.start), timing.before(0))
        return line.bit, self.double_rate & carried & (after | ~even)


def _energy_dispersal(m: Module, restart: Value, step: Value) -> Value:
    """The PRBS that is added to the packets, from a 15-bit LFSR that restarts at all ones."""
    lfsr = Signal(15, reset_less=True)
    bit = lfsr[0] ^ lfsr[14]
    with m.If(restart):
        m.d.sync += lfsr.eq(-1)
    with m.Elif(step):
        m.d.sync += lfsr.eq(Cat(bit, lfsr))
    return bit
