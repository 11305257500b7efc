"""Constants that depend on a run-time choice."""

from collections.abc import Mapping
from typing import Any

from amaranth import Array, Const, Shape, Value


def select(index: Value, table: Mapping[Any, int]) -> Value:
    """`table[index]`, combinationally, in the narrowest shape that holds every entry.

    An index that `table` lacks gives its first entry.
    """
    values = [int(value) for value in table.values()]
    shape = Shape.cast(range(min(values), max(values) + 1))
    if len(set(values)) == 1:
        return Const(values[0])
    entries = [table.get(key, values[0]) for key in range(2 ** len(index))]
    return Value.cast(Array(Const(int(entry), shape) for entry in entries)[index])
