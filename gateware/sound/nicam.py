"""The NICAM-728 frame (EN 300 163)."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import align, register
from ..dsp.ram import ram
from ..dsp.select import select
from ..ports import Component
from .compander import (
    BLOCK,
    MAGNITUDE_BITS,
    compand,
    magnitude,
    parity,
    scale_factor,
    signalled_bit,
)
from .formats import AUDIO, SAMPLE

BIT_RATE = 728_000

#: Bits that a modulator fetches. `bit` is valid whenever `advance` is high, which asks for the
#: next. `advance` must come at exactly `BIT_RATE` from reset, and at least 8 clocks apart.
BIT_STREAM = wiring.Signature({"bit": Out(1), "advance": In(1)})

#: A frame is a header of three bytes, the first of them this alignment word, and then the sound.
_ALIGNMENT = (0, 1, 0, 0, 1, 1, 1, 0)
_HEADER_BYTES = 3
_HEADER_POSITION = data.StructLayout({"bit": range(8), "byte": range(_HEADER_BYTES + 1)})
#: The search for the scale factors ends here, two bits early, so that the first word is ready.
_SCAN_END = 8 * _HEADER_BYTES - 2
_WORDS = 2 * BLOCK
_WORD_BITS = 11

#: The count of frames in the control bit C0's sequence of 16.
_FRAME = data.StructLayout({"block": 2, "quarter": 1, "second_half": 1})
#: An address in the sample buffer, which holds the last four blocks of both channels.
_BUFFER = data.StructLayout({"right": 1, "sample": range(BLOCK), "block": 2})


class NicamFramer(Component):
    """Compands, protects, interleaves and scrambles `audio`.

    Samples are buffered uncompanded. They are read once during the header, to find the scale
    factors, and then again for each bit, in the order of the interleaver.

    Members
    -------
    audio: must come at exactly its rate from reset, to stay in step with `bits`.
    dual: send two programmes, A in odd frames and B in even ones, in place of stereo.
    bits: to the modulator.
    """

    audio: In(AUDIO)
    dual: In(1)
    bits: Out(BIT_STREAM)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        advance = self.bits.advance
        frame, position = Signal(_FRAME), Signal(_HEADER_POSITION)
        header_bit = position.as_value()
        in_header, aligning = position.byte != _HEADER_BYTES, position.byte == 0
        dual = Signal()
        with m.If(aligning):
            m.d.sync += dual.eq(self.dual)

        # The interleaver sends bit i of the sound in place 16 (i mod 44) + i // 44. Each of its 16
        # columns therefore holds four words.
        column, word_bit, column_word = Signal(4), Signal(range(_WORD_BITS)), Signal(2)
        last_bit = register(m, column.all() & (word_bit == _WORD_BITS - 1))
        with m.If(advance & in_header):
            m.d.sync += position.eq(header_bit + 1)
        with m.Elif(advance):
            m.d.sync += [column.eq(column + 1), word_bit.eq(word_bit + column.all())]
            with m.If(last_bit):
                m.d.sync += [word_bit.eq(0), column_word.eq(column_word + 1)]
                with m.If(column_word.all()):
                    m.d.sync += [header_bit.eq(0), frame.eq(frame.as_value() + 1)]

        word = Signal(range(_WORDS))
        m.d.sync += word.eq(Mux(header_bit < _SCAN_END, word + 1, Cat(column_word, column)))
        sound = self._coded(m, word, frame.block, dual, clear=aligning)

        # C0 is high in the first 8 of 16 frames. C4 says that the analogue sound may stand in.
        header = Cat(*_ALIGNMENT, ~frame.second_half, 0, dual, 0, 1)
        plain = Mux(in_header, header.bit_select(header_bit, 1), sound.bit_select(word_bit, 1))

        # The scrambler, x**9 + x**4 + 1, starts after the alignment word, which is sent plain.
        lfsr = Signal(9)
        scrambling = lfsr[4] ^ lfsr[8]
        with m.If(aligning):
            m.d.sync += lfsr.eq(-1)
        with m.Elif(advance):
            m.d.sync += lfsr.eq(Cat(scrambling, lfsr))
        m.d.sync += self.bits.bit.eq(register(m, plain) ^ scrambling & ~aligning)
        return m

    def _coded(self, m: Module, word: Value, frame: Value, dual: Value, clear: Value) -> Value:
        """The 11 bits of the frame's `word`, a few clocks later. `frame` counts modulo 4.

        A frame has two companding blocks: left and right with their words alternating, or in
        `dual` two successive blocks of one programme. `clear` restarts the search for their peaks.
        """
        read, write = ram(m, "samples", SAMPLE, 2**_BUFFER.size)
        # Writing starts a block ahead, so that stereo frame n sends the buffer's block n.
        written = Signal(_BUFFER, init={"block": 1})
        with m.If(write.en):
            m.d.sync += written.eq(written.as_value() + 1)
        # Dual frames 2k and 2k + 1 send the blocks 2k - 1 and 2k, of A and of B.
        programme, pair = frame
        sample, later_block = word[:-1], word[-1]
        dual_address = Cat(programme, sample, ~later_block, pair ^ ~later_block)
        m.d.comb += [
            write.en.eq(self.audio.valid | written.right),
            write.addr.eq(written),
            write.data.eq(Mux(written.right, self.audio.right, self.audio.left)),
            read.addr.eq(Mux(dual, dual_address, Cat(word, frame))),
        ]

        block = align(m, Mux(dual, later_block, word[0]), due=ram.latency)
        peaks = [Signal(MAGNITUDE_BITS) for _ in range(2)]
        for index, peak in enumerate(peaks):
            with m.If(clear):
                m.d.sync += peak.eq(0)
            with m.Elif(block == index):
                m.d.sync += peak.eq(peak | magnitude(read.data))
        factors = [register(m, scale_factor(peak), "factor") for peak in peaks]

        factor = register(m, Mux(block, factors[1], factors[0]), "factor")
        companded = register(m, compand(read.data, factor), "companded")
        marks = {
            is_dual * _WORDS + index: signalled_bit(index, interleaved=not is_dual)
            for is_dual in (False, True)
            for index in range(_WORDS)
        }
        mark = register(m, select(Cat(word, dual), marks), "mark")
        signalled = Cat(*factors, Const(0, 2)).bit_select(mark, 1)
        return Cat(companded, register(m, parity(companded) ^ signalled, "parity"))
