"""The encoder's large stores."""

from amaranth import Module, Value
from amaranth.lib.memory import Memory


def single_port(m: Module, name: str, address: Value, write: Value, value: Value) -> Value:
    """A memory that writes `value`, or else reads for the next clock only. It suits SPRAM."""
    m.submodules[name] = memory = Memory(
        shape=value.shape(), depth=2 ** len(address), init=[], attrs={"ram_style": "huge"}
    )
    reader, writer = memory.read_port(), memory.write_port()
    m.d.comb += [reader.addr.eq(address), reader.en.eq(~write)]
    m.d.comb += [writer.addr.eq(address), writer.en.eq(write), writer.data.eq(value)]
    return reader.data
