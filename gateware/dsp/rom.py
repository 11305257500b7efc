"""Look-up tables in block RAM."""

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Value
from amaranth.lib.memory import Memory

from .pipeline import takes


@takes(1)
def look_up(
    m: Module, name: str, shape: Any, table: Sequence[Any], address: Value, when: Value | int = 1
) -> Any:
    """`table[address]`, from a ROM. The output holds while `when` is low."""
    m.submodules[name] = rom = Memory(shape=shape, depth=2 ** len(address), init=table)
    port = rom.read_port()
    m.d.comb += [port.addr.eq(address), port.en.eq(when)]
    return port.data
