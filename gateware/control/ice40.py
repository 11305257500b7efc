"""Operations of the register bus, written in the form that is smallest on an iCE40.

As in `dsp.ice40`, all are plain, portable logic.
"""

from collections.abc import Callable

from amaranth import Cat, Module, Value

from ..dsp.delay import register

_COLUMN_BITS = 3


def exceeds_limit(value: Value, not_limit: Value, if_equal: Value) -> Value:
    """value > limit, unsigned, given ~limit: a bare carry chain, with no inverters before it.

    `if_equal` is the answer for `value == limit`, to carry on from a comparison of lower bytes.
    """
    return (Cat(1, value) + Cat(if_equal, not_limit))[-1]


def address_decoder(m: Module, address: Value) -> Callable[[int], Value]:
    """A function that gives `address == n`, from the second clock on which `address` stands.

    It decodes rows and columns and leaves their AND to the look-up table of each flip-flop that is
    to be written, where it costs nothing; see `masked_write`.
    """
    column, row = address[:_COLUMN_BITS], address[_COLUMN_BITS:]
    columns = [register(m, column == n, "column") for n in range(2 ** len(column))]
    rows = [row == n for n in range(2 ** len(row))]
    return lambda n: rows[n // len(columns)] & columns[n % len(columns)]


def masked_write(old: Value, new: Value, mask: Value) -> Value:
    """The bits of `new` where `mask` is set, and those of `old` elsewhere.

    From a `Mux`, synthesis would make a clock enable for each byte. The eight cells of a tile share
    one enable, so the many short registers would leave their tiles partly empty.
    """
    return old ^ (new ^ old) & mask
