"""Block RAM that is read and written."""

from collections.abc import Iterable
from typing import Any

from amaranth import Module, Value
from amaranth.lib.memory import Memory

from .pipeline import takes


@takes(1)
def ram(m: Module, name: str, shape: Any, depth: int, init: Iterable[Any] = ()) -> tuple[Any, Any]:
    """The clocked read port and the write port of a new memory.

    A word that is read on the clock that writes it is undefined, which spares an iCE40 two
    registers a bit.
    """
    attrs: Any = {"no_rw_check": 1}
    m.submodules[name] = memory = Memory(shape=shape, depth=depth, init=init, attrs=attrs)
    return memory.read_port(), memory.write_port()


@takes(1)
def single_port(m: Module, name: str, address: Value, write: Value, value: Value) -> Value:
    """A memory that writes `value`, or else reads. What it read stands for one clock only, as in
    an iCE40's SPRAM."""
    m.submodules[name] = memory = Memory(
        shape=value.shape(), depth=2 ** len(address), init=[], attrs={"ram_style": "huge"}
    )
    reader, writer = memory.read_port(), memory.write_port()
    m.d.comb += [reader.addr.eq(address), reader.en.eq(~write)]
    m.d.comb += [writer.addr.eq(address), writer.en.eq(write), writer.data.eq(value)]
    return reader.data
