"""Delays in flip-flops, in a counter or in block RAM, and the alignment of paths with them."""

from collections.abc import Callable
from typing import Any

from amaranth import Module, Mux, Shape, Signal, Value
from amaranth.lib.wiring import In, Out

from ..ports import Component
from .pipeline import takes
from .ram import ram
from .select import select

__all__ = ["DelayLine"]

#: Up to this many flip-flops are smaller than a counter.
_SHORT = 8
#: The shortest delay through a RAM: a clock to write it, and one to read it.
_RAM_LATENCY = 2


@takes(1)
def register(m: Module, value: Any, name: str = "stage", shape: Any = None) -> Any:
    """`value` one clock later, in a register without reset, cut to `shape` if one is given."""
    stage = Signal(value.shape() if shape is None else shape, name=name, reset_less=True)
    m.d.sync += stage.eq(value)
    return stage


def delayed(m: Module, value: Any, clocks: int) -> Any:
    """`value` after `clocks` clocks, in flip-flops."""
    if clocks < 0:
        raise ValueError(f"cannot delay by {clocks} clocks")
    for _ in range(clocks):
        value = register(m, value, "delayed")
    return value


def delayed_gate(m: Module, gate: Value, clocks: int) -> Signal:
    """As `delayed`, but with a counter, for one bit that stays put for `clocks` or longer."""
    if clocks <= _SHORT:
        return delayed(m, gate, clocks)
    late, waited = Signal(), Signal(range(clocks), reset_less=True)
    # `due` and `late` are registers, and so take the last two of the clocks.
    due = register(m, waited == clocks - 2 * register.latency, "due")
    m.d.sync += waited.eq(Mux((gate == late) | due, 0, waited + 1))
    with m.If(due):
        m.d.sync += late.eq(~late)
    return late


def delayed_in_ram(m: Module, value: Any, clocks: int) -> Any:
    """As `delayed`, but in a `DelayLine`, for wide values or long delays."""
    m.submodules += [line := DelayLine(value.shape(), clocks)]
    m.d.comb += line.i.eq(value)
    return line.o


def align(
    m: Module,
    value: Any,
    *,
    arrives: int = 0,
    due: int,
    using: Callable[[Module, Any, int], Any] = delayed,
) -> Any:
    """`value`, which `arrives` at one time, delayed to meet a path that needs it when `due`.

    Both are clocks from a common origin, usually taken from a `Pipeline`. `using` is `delayed`,
    `delayed_gate` or `delayed_in_ram`.
    """
    if arrives > due:
        raise ValueError(f"a signal that arrives after {arrives} clocks is due after {due}")
    return using(m, value, due - arrives)


class DelayLine(Component):
    """o[n] = i[n - delays[choice]], in block RAM. Reset does not clear it.

    Parameters
    ----------
    shape: of the samples.
    delays: in clocks. If there are several, each must be 2 or more.

    Members
    -------
    i, o: the samples.
    choice: an index in `delays`.
    """

    i: In
    choice: In
    o: Out

    def __init__(self, shape: Any, *delays: int) -> None:
        self._delays = delays
        super().__init__(i=shape, choice=range(len(delays)), o=shape)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if len(self._delays) == 1 and self._delays[0] < _RAM_LATENCY:
            m.d.comb += self.o.eq(delayed(m, self.i, self._delays[0]))
            return m
        if min(self._delays) < _RAM_LATENCY:
            raise ValueError(f"a choice of delays needs 2 clocks or more, not {self._delays}")

        bits = max(self._delays).bit_length()
        width = Shape.cast(self.i.shape()).width
        read, write = ram(m, "store", width, 2**bits)
        pointer = Signal(bits, reset_less=True)
        m.d.sync += pointer.eq(pointer + 1)
        offsets = [(ram.latency - delay) % 2**bits for delay in self._delays]
        m.d.comb += [
            write.addr.eq(pointer),
            write.data.eq(Value.cast(self.i)),
            write.en.eq(1),
            read.addr.eq(pointer + select(self.choice, dict(enumerate(offsets)))),
            self.o.eq(read.data),
        ]
        return m
