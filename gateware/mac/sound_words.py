"""The words of a sound coding block: what each one signals, and its error protection."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data

from ..dsp.delay import register
from ..dsp.ice40 import less_than
from ..dsp.select import select
from ..sound.compander import UNMARKED, signalled_bit
from ..sound.formats import SAMPLE
from .ice40 import table_in_logic

#: The words in a block, and in a short one, which has linear coding with second-level protection.
WORDS, SHORT_WORDS = 64, 36
#: A companded sample lacks this many of a linear one's lowest bits.
DROPPED_BITS = 4

#: The second-level check bits, P0 lowest, that each of a linear sample's top 11 bits inverts.
_SECOND_LEVEL = (7, 14, 28, 19, 13, 26, 31, 21, 11, 22, 25)
_CHECK_BITS = 5

#: What a word's number means in its block. `mark` and `header` are indices in the six bits of the
#: block's two scale factors, or `UNMARKED`.
_ROLE = data.StructLayout(
    {
        "half": 1,  # which scale factor it has: its channel, or in mono its half of the block
        "last": 1,  # it ends the block
        "mark": 3,  # the bit that is signalled by inverting its last check bit
        "header": 3,  # the bit that the block's header has at this number
    }
)


def _role(word: int, stereo: bool, short: bool) -> dict[Any, int]:
    words, repeats = (SHORT_WORDS, 6) if short else (WORDS, 9)
    half = word % 2 if stereo else int(word >= words // 2)
    return {
        "half": half,
        "last": int(word == words - 1),
        "mark": signalled_bit(word, interleaved=stereo, repeats=repeats),
        "header": 3 * (word >= 27) + 2 - word % 3 if short and word >= 18 else UNMARKED,
    }


def word_role(m: Module, word: Value, stereo: Value, short: Value) -> Any:
    """The `_ROLE` of the word numbered `word`, a clock later."""
    table = [
        _ROLE.const(_role(number, is_stereo, is_short)).as_bits()
        for is_short in (False, True)
        for is_stereo in (False, True)
        for number in range(WORDS)
    ]
    return register(m, table_in_logic(table, _ROLE.size, Cat(word, stereo, short)), "role", _ROLE)


def serialise_word(
    m: Module, value: Value, mark: Value, service: Any, sending: Value, advance: Value
) -> tuple[Value, Value]:
    """The present bit of a word, and whether it is the last. `advance` steps to the next.

    A word is `value`, without its `DROPPED_BITS` if companded, and then one parity bit or five
    second-level check bits. The last of those is inverted by `mark`. While `sending` is low, it
    waits at the first bit.
    """
    index, checks = Signal(range(SAMPLE.width + _CHECK_BITS)), Signal(_CHECK_BITS)
    last_index = Mux(service.second_level, SAMPLE.width + _CHECK_BITS - 1, SAMPLE.width)
    last = register(m, index == last_index, "word_end")
    in_checks = register(m, ~less_than(index, SAMPLE.width), "in_checks")
    # The checks cover a companded sample's top 6 bits, and a linear sample's top 11.
    in_sample = index[:4]
    linear_from, companded_from = SAMPLE.width - len(_SECOND_LEVEL), SAMPLE.width - 6
    linear_covered = service.linear & ~less_than(in_sample, linear_from)
    covered = register(m, ~less_than(in_sample, companded_from) | linear_covered, "covered")
    columns = select(in_sample, dict(enumerate(_SECOND_LEVEL, start=linear_from)))
    column = register(m, Mux(service.second_level, columns, 1), "column")
    bit = value.bit_select(in_sample, 1)
    inverts = register(m, bit & covered)

    with m.If(~sending | advance & last):
        m.d.sync += index.eq(Mux(service.linear, 0, DROPPED_BITS))
    with m.Elif(advance):
        m.d.sync += index.eq(index + 1)
    with m.If(sending & advance):
        m.d.sync += checks.eq(Mux(in_checks, checks >> 1, checks ^ Mux(inverts, column, 0)))
    return Mux(in_checks, checks[0] ^ last & mark, bit), last
