"""Holds the settings, and the bytes of a transaction until it is known to be good."""

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ram import ram, single_port
from ..settings import Settings
from .protocol import BLOCK
from .register_map import REGISTERS, Register

#: The clocks in which a sweep visits every address.
SWEEP = 4 * BLOCK


class Store(wiring.Component):
    """Two memories of a block each: the registers, and an inbox whose bytes are marked as written.

    Work is done in sweeps over all addresses. One empties the inbox, to its destination or to
    nowhere. Another, on every line, copies the registers to the flip-flops of `settings`; it ends
    within that line, so a frame never ends on half a change. Each address takes four clocks, the
    last of which is lent to the transaction.

    Members
    -------
    power_on: what reset loads. Bits that cannot differ among the `accepted` values stay so.
    phase: counts the four clocks.
    pointer: the transaction's address.
    deposit, data: in phase 3, puts a byte in the inbox.
    constant: in phase 0, the byte to read at `pointer` if `is_constant`.
    empty: asks for the inbox to be emptied, and is held until `emptied`, at most 2 `SWEEP` later.
    accept, to_registers: held with it, to deliver the bytes, and to do so to the registers.
    address, byte, deliver: a byte from the inbox. In phase 1, `byte` is the register at `pointer`.
    """

    power_on: In(Settings.layout())
    settings: Out(Settings.layout())
    line_start: In(1)
    phase: Out(2)
    pointer: In(range(BLOCK))
    deposit: In(1)
    data: In(8)
    constant: In(8)
    is_constant: In(1)
    empty: In(1)
    accept: In(1)
    to_registers: In(1)
    emptied: Out(1)
    address: Out(range(BLOCK))
    byte: Out(8)
    deliver: Out(1)

    def __init__(self, accepted: Mapping[str, Sequence[int]], spram: bool) -> None:
        self._accepted, self._spram = accepted, spram
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        phase, address, byte = self.phase, self.address, self.byte
        index, writing, last = Signal(range(BLOCK)), Signal(), Signal()
        m.d.sync += [
            phase.eq(phase + 1),
            writing.eq(phase == 1),
            address.eq(Mux(writing, self.pointer, index)),
        ]

        # A sweep starts and ends as the address that was written gives way to the pointer.
        starting, emptying, loading, due = Signal(init=1), Signal(), Signal(), Signal()
        sweeping = starting | emptying | loading
        m.d.sync += [last.eq(index.all() | ~sweeping), self.emptied.eq(writing & last & emptying)]
        with m.If(writing):
            m.d.sync += index.eq(index + sweeping)
        with m.If(writing & last):
            m.d.sync += [
                starting.eq(0),
                loading.eq(due),
                emptying.eq(self.empty & ~emptying & ~due),
                due.eq(0),
            ]
        with m.If(self.line_start):
            m.d.sync += due.eq(1)

        clear = writing & (starting | emptying)
        mark = Cat(self.data, ~writing)
        inbox = self._memory(m, "inbox", clear | self.deposit, mark)
        keep = writing & starting | self.deliver & self.to_registers
        held = self._memory(m, "registers", keep, byte)

        # A read sees an accepted byte at once, before the sweep has reached it.
        accepted = register(m, self.accept & Mux(phase[0], self.to_registers, emptying), "accepted")
        constant = register(m, self.is_constant & phase[0], "constant")
        first = Signal(8)
        with m.If(starting):
            self._power_on_byte(m, first)
        with m.Else():
            m.d.comb += first.eq(held)
        m.d.sync += [
            byte.eq(Mux(constant, self.constant, Mux(accepted & inbox[8], inbox[:8], first))),
            self.deliver.eq((phase == 1) & accepted & inbox[8]),
        ]
        self._load(m, writing & loading)
        return m

    def _memory(self, m: Module, name: str, write: Value, value: Value) -> Value:
        if self._spram:
            return single_port(m, name, self.address, write, value)
        reader, writer = ram(m, name, len(value), BLOCK)
        m.d.comb += [reader.addr.eq(self.address), writer.addr.eq(self.address)]
        m.d.comb += [writer.en.eq(write), writer.data.eq(value)]
        return reader.data

    def _power_on_byte(self, m: Module, byte: Signal) -> None:
        with m.Switch(self.address):
            for each in REGISTERS.values():
                value: Any = self.power_on[each.name]
                for n, address in enumerate(each.addresses):
                    with m.Case(address):
                        m.d.comb += byte.eq(value >> 8 * n)

    def _load(self, m: Module, strobe: Value) -> None:
        # Each flip-flop's own look-up table joins the two halves of the decoded address. Written
        # as gates, it does not become a clock enable for each byte, which eight iCE40 cells would
        # have to share. One enable for them all costs nothing, and spares a simulator the work.
        columns = [register(m, self.address[:3] == n, "column") for n in range(8)]
        rows = [self.address[3:] == n for n in range(BLOCK // 8)]
        for each in REGISTERS.values():
            # Holding the difference from `power_on`, they start as it without any reset.
            initial = self.power_on[each.name].as_unsigned()
            change = Signal(len(initial), name=each.name)
            chosen = [rows[address // 8] & columns[address % 8] for address in each.addresses]
            mask = Cat(Mux(one, 0xFF, 0) for one in chosen)
            difference = self.byte.replicate(len(chosen)) ^ initial ^ change
            with m.If(strobe):
                m.d.sync += change.eq(change ^ difference & mask)
            varying = _varying(each, self._accepted[each.name])
            m.d.comb += self.settings[each.name].eq(initial ^ change & varying)


def _varying(each: Register, values: Sequence[int]) -> Value:
    """A mask of the bits in which `values` differ."""
    bits = range(each.setting.shape.width)
    return Cat(int(len({value >> bit & 1 for value in values}) > 1) for bit in bits)
