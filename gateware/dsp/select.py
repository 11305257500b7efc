"""Constants that depend on a run-time choice."""

from collections.abc import Mapping
from typing import Any

from amaranth import Array, Cat, Const, Shape, Value


def select(index: Value, table: Mapping[Any, int]) -> Value:
    """`table[index]`, combinationally, in the narrowest shape that holds every entry.

    An index that `table` lacks gives its first entry.
    """
    values = [int(value) for value in table.values()]
    shape = Shape.cast(range(min(values), max(values) + 1))
    if len(set(values)) == 1:
        return Const(values[0])
    entries = [table.get(each, values[0]) for each in range(2 ** len(index))]
    return Value.cast(Array(Const(int(entry), shape) for entry in entries)[index])


def below(value: Value, limit: int, if_equal: Value | int = 0) -> Value:
    """`value < limit` as plain logic, which against a constant is a third of a carry chain.

    `if_equal` is the answer for `value == limit`, to carry on from a comparison of lower bits.
    """
    if value.shape().signed:
        value, limit = Cat(value[:-1], ~value[-1]), limit + 2 ** (len(value) - 1)
    if not 0 <= limit < 2 ** len(value):
        return Const(limit > 0)
    less = Value.cast(if_equal)
    for bit in range(len(value)):
        less = ~value[bit] | less if limit >> bit & 1 else ~value[bit] & less
    return less
