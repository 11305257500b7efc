"""Sound coding blocks, in packets."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ram import single_port
from ..dsp.select import select
from ..sound.compander import (
    MAGNITUDE_BITS,
    UNMARKED,
    compand,
    magnitude,
    scale_factor,
    signalled_bit,
)
from ..sound.formats import AUDIO, SAMPLE, Audio
from .framer import PACKET_BIT, paced

#: A sound service, and where its packets go.
SERVICE = data.StructLayout(
    {"on": 1, "stereo": 1, "linear": 1, "second_level": 1, "address": 8, "subframe": 1}
)

_SOUND_TYPE = 0xC7  # BC1

#: The second-level check bits, P0 lowest, that each of a linear sample's top 11 bits inverts.
_SECOND_LEVEL = (7, 14, 28, 19, 13, 26, 31, 21, 11, 22, 25)

#: The part that a word plays in its block. `half` is its channel, or in mono its run of samples.
#: `mark` and `header` index the two halves' scale factors, for the bit signalled on this word and
#: for the header bit of this number.
_ROLE = data.StructLayout({"half": 1, "last": 1, "mark": 3, "header": 3})

#: A service's place in the store of samples. Three 120-byte blocks fill four packets, so a packet
#: may open at any `quarter` of a block.
_PLACE = data.StructLayout({"block": 8, "quarter": 2})


def _role(word: int, stereo: bool, short: bool) -> dict[Any, int]:
    words, repeats = (36, 6) if short else (64, 9)
    half = word % 2 if stereo else int(word >= words // 2)
    return {
        "half": half,
        "last": int(word == words - 1),
        "mark": signalled_bit(word, interleaved=stereo, repeats=repeats),
        "header": 3 * (word >= 27) + 2 - word % 3 if short and word >= 18 else UNMARKED,
    }


def _roles(number: Value) -> Value:
    """`_role` of `Cat(word, stereo, short)`, bit by bit so that it takes no block RAM."""
    roles = [_ROLE.const(_role(n % 64, bool(n & 64), bool(n & 128))).as_bits() for n in range(256)]
    columns = (Cat(Const(role >> bit, 1) for role in roles) for bit in range(_ROLE.size))
    return Cat(column.bit_select(number, 1) for column in columns)


class SoundCoder(wiring.Component):
    """Codes two sound services in turn, a bit at a time.

    A service's packet is offered once 4 ms of its sound wait, and must be taken within 4 ms more.

    Members
    -------
    audio: the first service sends left then right, or left alone; the second begins with right.
    services: each is read as its packet begins.
    packets: for `PacketFramer`.
    """

    audio: Audio
    services: Any
    packets: Any

    def __init__(self) -> None:
        super().__init__(
            {
                "audio": In(AUDIO),
                "services": In(data.ArrayLayout(SERVICE, 2)),
                "packets": Out(stream.Signature(PACKET_BIT)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        turn, service = Signal(), Signal(SERVICE)
        place, other_place = Signal(_PLACE), Signal(_PLACE)
        word, quarters = Signal(6), Signal(2)
        short = register(m, service.linear & service.second_level)  # 36 words, not 64
        spanning = register(m, service.linear ^ service.second_level)  # 120 bytes, not 90
        role = register(m, _roles(Cat(word, service.stereo, short)), "role", _ROLE)

        pair = place.block + Mux(service.stereo, word[1:], word)
        channel = service.stereo & word[0] ^ turn
        sample, stored = self._store(m, register(m, Cat(channel, pair[:8]), "wanted"))
        due = register(m, (stored - place.block)[7])
        pairs = register(m, select(Cat(service.stereo, short), {0: 64, 1: 32, 2: 36, 3: 18}))

        peaks = [Signal(MAGNITUDE_BITS) for _ in range(2)]
        factors = [register(m, scale_factor(each), "factor") for each in peaks]
        factor = register(m, Mux(role.half, factors[1], factors[0]))
        marks = Cat(*factors, Const(0, 2))
        sends, coding = Signal(), Signal()
        advance = paced(m, self.packets, sends, settling=5)
        coded, word_end = _code(
            m,
            register(m, Mux(service.linear, sample, compand(sample, factor) << 4), "value", 14),
            register(m, marks.bit_select(role.mark, 1), "mark"),
            service,
            coding,
            advance,
        )

        bit = self.packets.payload.bit
        m.d.comb += self.packets.payload.address.eq(service.address)
        m.d.comb += self.packets.payload.subframe.eq(service.subframe)
        last = register(m, role.last)
        quarter_end = register(m, word[:4].all())
        with m.If(advance & (word_end | ~coding)):
            m.d.sync += word.eq(word + 1)

        with m.FSM():
            with m.State("swap"), m.If(advance):
                m.d.sync += [turn.eq(~turn), place.eq(other_place), other_place.eq(place)]
                m.d.sync += service.eq(Mux(turn, self.services[0], self.services[1]))
                m.next = "look"
            with m.State("look"), m.If(advance):
                m.d.sync += [word.eq(0), quarters.eq(0)]
                with m.If(~spanning):
                    m.d.sync += place.quarter.eq(0)
                with m.If(~due):
                    m.next = "swap"
                with m.Elif(service.on):
                    m.next = "type"
                with m.Else():
                    m.d.sync += quarters.eq(3)
                    m.next = "next block"
            with m.State("type"):
                m.d.comb += sends.eq(1)
                m.d.sync += bit.eq(Const(_SOUND_TYPE, 8).bit_select(word[:3], 1))
                m.d.sync += [each.eq(0) for each in peaks]
                with m.If(advance & word[:3].all()):
                    m.d.sync += word.eq(0)
                    m.next = "scan"
            with m.State("scan"), m.If(advance):
                for half, peak in enumerate(peaks):
                    with m.If(role.half == half):
                        m.d.sync += peak.eq(peak | magnitude(sample))
                with m.If(last):
                    m.d.sync += word.eq(place.quarter << 4)
                    with m.If(spanning):
                        m.next = "words"
                    with m.Else():
                        m.next = "header"
            with m.State("header"):
                m.d.comb += sends.eq(1)
                m.d.sync += bit.eq(marks.bit_select(role.header, 1))
                with m.If(advance & Mux(short, last, quarter_end)):
                    m.d.sync += word.eq(0)
                    m.next = "words"
            with m.State("words"):
                m.d.comb += [sends.eq(1), coding.eq(1)]
                m.d.sync += bit.eq(coded)
                with m.If(advance & word_end):
                    with m.If(spanning & quarter_end):
                        m.d.sync += [place.quarter.eq(place.quarter + 1), quarters.eq(quarters + 1)]
                    with m.If(last):
                        m.next = "next block"
                    with m.Elif(quarter_end & quarters[1]):
                        m.next = "swap"
            with m.State("next block"), m.If(advance):
                m.d.sync += [place.block.eq(place.block + pairs), word.eq(0)]
                m.d.sync += [each.eq(0) for each in peaks]
                with m.If(spanning & (quarters != 3)):
                    m.next = "scan"
                with m.Else():
                    m.next = "swap"
        return m

    def _store(self, m: Module, address: Value) -> tuple[Value, Value]:
        """The sample at `address` of the last 256 pairs, within three clocks; and their count."""
        stored, fresh, writable = Signal(9), Signal(), Signal()
        write = register(m, ~writable & (fresh | stored[0]), "write")
        m.d.sync += [writable.eq(~writable), fresh.eq(self.audio.valid | fresh & ~write)]
        m.d.sync += stored.eq(stored + write)
        incoming = Mux(stored[0], self.audio.right, self.audio.left)
        read = single_port(m, "store", Mux(write, stored, address), write, incoming)
        sample = Signal(SAMPLE, reset_less=True)
        with m.If(writable):
            m.d.sync += sample.eq(read)
        return sample, stored[1:]


def _code(
    m: Module, value: Value, mark: Value, service: Any, coding: Value, advance: Value
) -> tuple[Value, Value]:
    """The present bit of a word, and whether it is the last.

    A word is `value`, without its four lowest bits if companded, and then check bits, of which the
    last is inverted by `mark`.
    """
    place, checks = Signal(5), Signal(5)
    last = register(m, place == Mux(service.second_level, 18, 14), "word_end")
    checking = register(m, place[4] | place[1:4].all())
    covered = register(m, (place[3] | service.linear & (place[2] | place[:2].all())), "covered")
    columns = select(place[:4], dict(enumerate(_SECOND_LEVEL, start=3)))
    column = register(m, Mux(service.second_level, columns, 1), "column")
    bit = value.bit_select(place[:4], 1)
    inverts = register(m, bit & covered)

    with m.If(~coding | advance & last):
        m.d.sync += place.eq(Mux(service.linear, 0, 4))
    with m.Elif(advance):
        m.d.sync += place.eq(place + 1)
    with m.If(coding & advance):
        m.d.sync += checks.eq(Mux(checking, checks >> 1, checks ^ Mux(inverts, column, 0)))
    return Mux(checking, checks[0] ^ last & mark, bit), last
