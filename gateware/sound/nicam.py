"""The NICAM-728 frame (EN 300 163)."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ram import ram
from ..dsp.select import select
from .compander import (
    BLOCK,
    MAGNITUDE_BITS,
    compand,
    magnitude,
    parity,
    scale_factor,
    signalled_bit,
)
from .formats import AUDIO, SAMPLE, Audio

BIT_RATE = 728_000

_ALIGNMENT = (0, 1, 0, 0, 1, 1, 1, 0)
_HEADER_BITS = 24
_WORD_BITS = 11


class NicamFramer(wiring.Component):
    """Compands, protects, interleaves and scrambles `audio`.

    Samples wait in memory as they came. They are read once during the header, to find the scale
    factors, and then again for each bit, in the order of the interleaver.

    Members
    -------
    dual: send two programmes, A in odd frames and B in even ones, in place of stereo.
    advance: asks for the next bit. It must come at exactly `BIT_RATE` from reset, as `audio`
        comes at its rate, and at least 8 clocks apart.
    bit: what is to be sent, right whenever `advance` is high.
    """

    audio: Audio
    dual: Signal
    advance: Signal
    bit: Signal

    def __init__(self) -> None:
        super().__init__({"audio": In(AUDIO), "dual": In(1), "advance": In(1), "bit": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        frame = Signal(4)
        place = Signal(range(_HEADER_BITS + 1))
        in_header = place[3:] != _HEADER_BITS // 8
        aligning = place[3:] == 0
        dual = Signal()
        with m.If(aligning):
            m.d.sync += dual.eq(self.dual)

        # Bit i of the sound is sent in place 16 (i mod 44) + i // 44, and 44 bits are four words.
        column, word_bit, row_word = Signal(4), Signal(range(_WORD_BITS)), Signal(2)
        last_bit = register(m, column.all() & (word_bit == _WORD_BITS - 1))
        with m.If(self.advance & in_header):
            m.d.sync += place.eq(place + 1)
        with m.Elif(self.advance):
            m.d.sync += [column.eq(column + 1), word_bit.eq(word_bit + column.all())]
            with m.If(last_bit):
                m.d.sync += [word_bit.eq(0), row_word.eq(row_word + 1)]
                with m.If(row_word.all()):
                    m.d.sync += [place.eq(0), frame.eq(frame + 1)]

        # The scan is over a few bits before the sound begins.
        word = Signal(range(2 * BLOCK))
        m.d.sync += word.eq(Mux(place < _HEADER_BITS - 2, word + 1, Cat(row_word, column)))
        sound = self._word(m, word, frame, dual, clear=aligning)

        # C0 is high in the first 8 of 16 frames. C4 says that the analogue sound may stand in.
        header = Cat(*_ALIGNMENT, ~frame[3], 0, dual, 0, 1)
        plain = Mux(in_header, header.bit_select(place, 1), sound.bit_select(word_bit, 1))
        history = Signal(9)
        scrambling = history[4] ^ history[8]
        with m.If(aligning):
            m.d.sync += history.eq(-1)
        with m.Elif(self.advance):
            m.d.sync += history.eq(Cat(scrambling, history))
        m.d.sync += self.bit.eq(register(m, plain) ^ scrambling & ~aligning)
        return m

    def _word(self, m: Module, word: Value, frame: Value, dual: Value, clear: Value) -> Value:
        """The 11 bits of `word`, a few clocks later."""
        read, write = ram(m, "samples", SAMPLE, 8 * BLOCK)
        # Writing starts a block ahead, so that a frame's own number is that of its stereo block.
        written = Signal(range(8 * BLOCK), init=2 * BLOCK)
        with m.If(write.en):
            m.d.sync += written.eq(written + 1)
        in_pair = Cat(frame[0], word[:5], ~word[5], frame[1] ^ ~word[5])
        m.d.comb += [
            write.en.eq(self.audio.valid | written[0]),
            write.addr.eq(written),
            write.data.eq(Mux(written[0], self.audio.right, self.audio.left)),
            read.addr.eq(Mux(dual, in_pair, Cat(word, frame[:2]))),
        ]

        block = register(m, Mux(dual, word[5], word[0]), "block")
        magnitudes = [Signal(MAGNITUDE_BITS) for _ in range(2)]
        for index, seen in enumerate(magnitudes):
            with m.If(clear):
                m.d.sync += seen.eq(0)
            with m.Elif(block == index):
                m.d.sync += seen.eq(seen | magnitude(read.data))
        factors = [register(m, scale_factor(seen), "factor") for seen in magnitudes]

        factor = register(m, Mux(block, factors[1], factors[0]), "factor")
        companded = register(m, compand(read.data, factor), "companded")
        marks = {each: signalled_bit(each % 64, interleaved=each < 64) for each in range(128)}
        mark = register(m, select(Cat(word, dual), marks), "mark")
        signalled = Cat(*factors, Const(0, 2)).bit_select(mark, 1)
        return Cat(companded, register(m, parity(companded) ^ signalled, "parity"))
