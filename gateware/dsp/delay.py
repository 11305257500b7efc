"""Delays, in flip-flops or in block RAM."""

from typing import Any

from amaranth import Module, Mux, Shape, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .ram import ram
from .select import select

__all__ = ["DelayLine"]

#: Up to this many flip-flops are smaller than a counter.
_SHORT = 8


def register(m: Module, value: Any, name: str = "stage", shape: Any = None) -> Any:
    """`value` one clock later, in a register without reset, cut to `shape` if one is given."""
    stage = Signal(value.shape() if shape is None else shape, name=name, reset_less=True)
    m.d.sync += stage.eq(value)
    return stage


def delayed(m: Module, value: Any, clocks: int) -> Any:
    """`value` after `clocks` clocks, in flip-flops. Wide or long delays suit a `DelayLine`."""
    if clocks < 0:
        raise ValueError(f"cannot delay by {clocks} clocks")
    for _ in range(clocks):
        value = register(m, value, "delayed")
    return value


def lagging(m: Module, gate: Value, clocks: int) -> Signal:
    """As `delayed`, but with a counter, for one bit that stays put for `clocks` or longer."""
    if clocks <= _SHORT:
        return delayed(m, gate, clocks)
    late, waited = Signal(), Signal(range(clocks), reset_less=True)
    due = register(m, waited == clocks - 2, "due")
    m.d.sync += waited.eq(Mux((gate == late) | due, 0, waited + 1))
    with m.If(due):
        m.d.sync += late.eq(~late)
    return late


class DelayLine(wiring.Component):
    """o[n] = i[n - delays[choice]], in block RAM. Reset does not clear it."""

    i: Any
    choice: Signal
    o: Any

    def __init__(self, shape: Any, *delays: int) -> None:
        self._delays = delays
        super().__init__({"i": In(shape), "choice": In(range(len(delays))), "o": Out(shape)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if len(self._delays) == 1 and self._delays[0] < 2:
            m.d.comb += self.o.eq(delayed(m, self.i, self._delays[0]))
            return m
        if min(self._delays) < 2:
            raise ValueError(f"a choice of delays needs 2 clocks or more, not {self._delays}")

        bits = max(self._delays).bit_length()
        width = Shape.cast(self.i.shape()).width
        read, write = ram(m, "store", width, 2**bits)
        place = Signal(bits, reset_less=True)
        m.d.sync += place.eq(place + 1)
        back = select(self.choice, dict(enumerate((1 - each) % 2**bits for each in self._delays)))
        m.d.comb += [
            write.addr.eq(place),
            write.data.eq(Value.cast(self.i)),
            write.en.eq(1),
            read.addr.eq(place + back),
            self.o.eq(read.data),
        ]
        return m
