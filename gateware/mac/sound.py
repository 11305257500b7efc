"""Codes MAC's sound services into blocks, and those into packets."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..dsp.ram import single_port
from ..dsp.select import select
from ..ports import Component
from ..sound.compander import MAGNITUDE_BITS, compand, magnitude, scale_factor
from ..sound.formats import AUDIO, SAMPLE
from .ice40 import modulo
from .links import PACKETS, SOUND_SERVICE, SOUND_SERVICES
from .multicycle import multicycle_source
from .sound_words import DROPPED_BITS, SHORT_WORDS, WORDS, serialise_word, word_role

_SOUND_TYPE = 0xC7  # the packet type BC1

#: The buffer holds this many pairs of samples, which is 8 ms.
_PAIRS = 256
#: How far a service has got: the first pair of its present `block`, and the `quarter` of that
#: block at which its next packet opens. Three 120-byte blocks fill four packets.
_POSITION = data.StructLayout({"block": range(_PAIRS), "quarter": 2})
_QUARTER_WORDS = WORDS // 4

#: From a word's number to its value. A read of the buffer may wait a clock for a write.
_PIPELINE = Pipeline(address=register, wait=1, buffer=single_port, sample=register, value=register)


class SoundCoder(Component):
    """Codes two sound services alternately, a packet of each, and a bit at a time.

    A block's samples are read twice: to find its scale factors, and then to send them. A service's
    packet is offered once 4 ms of its sound are buffered, and must be taken within 4 ms more.

    Members
    -------
    audio: the first service sends left then right, or left alone; the second begins with right.
    services: each is read as its packet begins.
    packets: for `PacketFramer`.
    """

    audio: In(AUDIO)
    services: In(SOUND_SERVICES)
    packets: Out(PACKETS)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        second, service = Signal(), Signal(SOUND_SERVICE)
        position, other_position = Signal(_POSITION), Signal(_POSITION)
        word = Signal(range(WORDS))
        quarters = Signal(2)  # of blocks, sent in this packet
        short = register(m, service.linear & service.second_level)  # blocks of 36 words, not 64
        spanning = register(m, service.linear ^ service.second_level)  # 120 bytes long, not 90
        role = word_role(m, word, service.stereo, short)

        pair = position.block + Mux(service.stereo, word[1:], word)
        channel = service.stereo & word[0] ^ second
        address = register(m, Cat(channel, modulo(pair, _PAIRS)), "address")
        sample, written = self._buffer(m, address)
        half_full = register(m, modulo(written - position.block, _PAIRS)[-1], "half_full")
        block_pairs = [words // channels for words in (WORDS, SHORT_WORDS) for channels in (1, 2)]
        pairs = register(m, select(Cat(service.stereo, short), dict(enumerate(block_pairs))))

        peaks = [Signal(MAGNITUDE_BITS) for _ in range(2)]
        factors = [register(m, scale_factor(peak), "factor") for peak in peaks]
        factor = register(m, Mux(role.half, factors[1], factors[0]))
        marks = Cat(*factors, Const(0, 2))
        sends, coding = Signal(), Signal()
        advance = multicycle_source(m, self.packets, sends, _PIPELINE.latency)
        value = Mux(service.linear, sample, compand(sample, factor).shift_left(DROPPED_BITS))
        coded, word_end = serialise_word(
            m,
            register(m, value, "value", SAMPLE.width),
            register(m, marks.bit_select(role.mark, 1), "mark"),
            service,
            coding,
            advance,
        )

        bit = self.packets.payload.bit
        m.d.comb += self.packets.payload.address.eq(service.address)
        m.d.comb += self.packets.payload.subframe.eq(service.subframe)
        last = register(m, role.last)
        quarter_end = register(m, modulo(word, _QUARTER_WORDS).all())
        with m.If(advance & (word_end | ~coding)):
            m.d.sync += word.eq(word + 1)

        with m.FSM():
            with m.State("swap"), m.If(advance):
                m.d.sync += [
                    second.eq(~second),
                    position.eq(other_position),
                    other_position.eq(position),
                ]
                m.d.sync += service.eq(Mux(second, self.services[0], self.services[1]))
                m.next = "check"
            with m.State("check"), m.If(advance):
                m.d.sync += [word.eq(0), quarters.eq(0)]
                with m.If(~spanning):
                    m.d.sync += position.quarter.eq(0)
                with m.If(~half_full):
                    m.next = "swap"
                with m.Elif(service.on):
                    m.next = "type"
                with m.Else():
                    m.d.sync += quarters.eq(3)
                    m.next = "next block"
            with m.State("type"):  # `word` counts bits here, and in the header
                m.d.comb += sends.eq(1)
                m.d.sync += bit.eq(Const(_SOUND_TYPE, 8).bit_select(word[:3], 1))
                m.d.sync += [peak.eq(0) for peak in peaks]
                with m.If(advance & word[:3].all()):
                    m.d.sync += word.eq(0)
                    m.next = "find peaks"
            with m.State("find peaks"), m.If(advance):
                for half, peak in enumerate(peaks):
                    with m.If(role.half == half):
                        m.d.sync += peak.eq(peak | magnitude(sample))
                with m.If(last):
                    m.d.sync += word.eq(Cat(Const(0, range(_QUARTER_WORDS)), position.quarter))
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
                        m.d.sync += [
                            position.quarter.eq(position.quarter + 1),
                            quarters.eq(quarters + 1),
                        ]
                    with m.If(last):
                        m.next = "next block"
                    with m.Elif(quarter_end & quarters[1]):
                        m.next = "swap"
            with m.State("next block"), m.If(advance):
                m.d.sync += [position.block.eq(position.block + pairs), word.eq(0)]
                m.d.sync += [peak.eq(0) for peak in peaks]
                with m.If(spanning & (quarters != 3)):
                    m.next = "find peaks"
                with m.Else():
                    m.next = "swap"
        return m

    def _buffer(self, m: Module, address: Value) -> tuple[Value, Value]:
        """The ring buffer's sample at `address`, and its write pointer in pairs.

        The RAM has one port, so it writes only on every other clock.
        """
        pointer, pending, writable = Signal(range(2 * _PAIRS)), Signal(), Signal()
        write = register(m, ~writable & (pending | pointer[0]), "write")
        m.d.sync += [writable.eq(~writable), pending.eq(self.audio.valid | pending & ~write)]
        m.d.sync += pointer.eq(pointer + write)
        incoming = Mux(pointer[0], self.audio.right, self.audio.left)
        read = single_port(m, "buffer", Mux(write, pointer, address), write, incoming)
        sample = Signal(SAMPLE, reset_less=True)
        with m.If(writable):
            m.d.sync += sample.eq(read)
        return sample, pointer[1:]
