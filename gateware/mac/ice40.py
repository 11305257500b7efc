"""Operations that MAC needs, in the form that is smallest or fastest on an iCE40.

As in `dsp.ice40`, all are plain, portable logic.
"""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Value
from amaranth.utils import exact_log2

from ..dsp.delay import register
from ..dsp.pipeline import takes

#: A multiplexer of 2**4 inputs is as much as one clock has time for.
_GROUP_BITS = 4


def modulo(count: Value, period: int) -> Value:
    """count % period, for a `period` that is a power of two. `%` would ask for a divider."""
    return count[: exact_log2(period)]


@takes(register.latency)
def two_stage_mux(m: Module, bits: Value, index: Value) -> Value:
    """`bits[index]`, with a register half-way. `index` must hold for both clocks."""
    size = 2**_GROUP_BITS
    groups = (bits[first : first + size] for first in range(0, len(bits), size))
    candidates = Cat(group.bit_select(index[:_GROUP_BITS], 1) for group in groups)
    return register(m, candidates, "candidates").bit_select(index[_GROUP_BITS:], 1)


def table_in_logic(table: Sequence[int], width: int, index: Value) -> Value:
    """`table[index]`, looked up a bit at a time. Synthesis would put whole words in a block RAM."""
    columns = (Cat(Const(entry >> bit, 1) for entry in table) for bit in range(width))
    return Cat(column.bit_select(index, 1) for column in columns)
