"""Turns the transactions of several sources into changes that are whole, or do not happen."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import less_than
from ..dsp.rom import look_up
from ..interfaces import memory_write
from ..settings import Settings
from .identity import Identity
from .limits import Limits
from .link import LINK
from .protocol import BLOCK, BLOCK_BITS, Space
from .register_map import BOOT, accepted
from .store import Store

#: The table is one of the iCE40's block RAMs. Its first block has the identity and the limits.
TABLE_BYTES = 512


class Bus(wiring.Component):
    """The registers of an image, and the way to its memories.

    Members
    -------
    links: a `LINK` for each source. The first gives a block's number, in two bytes, before its
        address; the others reach the registers only. Leave 2 `SWEEP` clocks from a `finish` to the
        next address, and from a `start` to its data, or the transaction is refused.
    power_on, settings, line_start: see `Store`.
    writes: a port for each memory, named after its space. They write in phase 2.
    boot: for one clock, what has been written to `BOOT`; otherwise 0.
    phase, table_address, table: `spare` lies in the table from address `BLOCK`. In odd phases,
        `table` is the byte at `table_address`.
    """

    links: Any
    power_on: Any
    settings: Any
    line_start: Signal
    writes: Any
    boot: Signal
    phase: Signal
    table_address: Signal
    table: Signal

    def __init__(self, identity: Identity, sources: int, spare: bytes) -> None:
        values = accepted(identity.image)
        # The MAC encoder needs all of an iCE40's SPRAM.
        spram = not identity.image.mac
        self._store, self._limits = Store(values, spram), Limits(values, identity.slots)
        self._table = (identity.encode() + self._limits.table_bytes()).ljust(BLOCK, b"\0") + spare
        self._memories = memories = identity.memories
        ports = {space.name.lower(): Out(memory_write(size)) for space, size in memories.items()}
        super().__init__(
            {
                "links": In(LINK).array(sources),
                "power_on": In(Settings.layout()),
                "settings": Out(Settings.layout()),
                "line_start": In(1),
                "writes": Out(wiring.Signature(ports)),
                "boot": Out(3),
                "phase": Out(2),
                "table_address": In(range(TABLE_BYTES)),
                "table": Out(8),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.store = store = self._store
        m.submodules.limits = limits = self._limits
        start, put, advance, finish, data = _arbitrate(m, self.links)
        block, pointer = Signal(16, reset_less=True), Signal(8, reset_less=True)
        offset, space = pointer[:7], block[BLOCK_BITS:]
        address = Cat(offset, block[:BLOCK_BITS])
        sizes = {Space.REGISTERS: BLOCK, **self._memories}
        exists = Cat(
            (space == each) & less_than(address, size) for each, size in sizes.items()
        ).any()
        exists = register(m, exists & ~pointer[7], "exists")

        header = Signal(3)  # which of its three bytes comes next
        waiting, take, refused, written = (Signal() for _ in range(4))
        is_data = take & ~header.any() & ~start
        m.d.sync += [
            take.eq(waiting & (store.phase == 2) & ~start),
            waiting.eq((put | waiting & (store.phase != 2)) & ~start),
            store.to_registers.eq(space == Space.REGISTERS),
        ]
        with m.If(store.emptied):
            m.d.sync += [store.empty.eq(0), store.accept.eq(0)]
        with m.If(start):
            m.d.sync += [header.eq(Mux(self.links[0].granted, 0b001, 0b100)), refused.eq(0)]
        with m.Elif(take):
            m.d.sync += header.eq(header << 1)
            wrong = ~exists | store.empty | store.to_registers & limits.wrong
            with m.If(Mux(header.any(), store.accept, wrong)):
                m.d.sync += refused.eq(1)
        with m.Elif(finish & (header.any() | limits.partial)):
            m.d.sync += refused.eq(1)
        with m.If(store.deposit):
            m.d.sync += written.eq(1)
        with m.If(written & (start | finish)):
            m.d.sync += [
                written.eq(0),
                store.empty.eq(1),
                store.accept.eq(~start & ~refused & ~limits.partial),
            ]

        with m.If(take & ~store.accept):
            with m.If(header[0]):
                m.d.sync += block[8:].eq(data)
            with m.If(header[1]):
                m.d.sync += block[:8].eq(data)
            with m.If(header[2] & ~self.links[0].granted):
                m.d.sync += block.eq(0)
        with m.If(take | advance):
            m.d.sync += pointer.eq(Mux(take & header[2], data, pointer + 1))

        table_address = Mux(store.phase[0], offset, self.table_address)
        m.d.comb += [
            self.table.eq(look_up(m, "table", 8, self._table, table_address)),
            self.phase.eq(store.phase),
            self.settings.eq(store.settings),
            store.power_on.eq(self.power_on),
            store.line_start.eq(self.line_start),
            store.pointer.eq(offset),
            store.deposit.eq(is_data & ~store.empty),
            store.data.eq(data),
            store.constant.eq(self.table),
            store.is_constant.eq(less_than(offset, BOOT + 1)),
            limits.address.eq(offset),
            limits.data.eq(data),
            limits.table.eq(self.table),
            limits.take.eq(is_data & store.to_registers),
            limits.restart.eq(start),
        ]
        for link in self.links:
            m.d.comb += [
                link.refused.eq(refused),
                link.register.eq(store.byte),
                link.fresh.eq(store.phase == 1),
                link.past.eq(pointer[7]),
            ]
        self._deliver(m, space, block[:BLOCK_BITS])
        return m

    def _deliver(self, m: Module, space: Value, block: Value) -> None:
        store = self._store
        for each in self._memories:
            port = getattr(self.writes, each.name.lower())
            m.d.comb += [
                port.en.eq(store.deliver & register(m, space == each, "chosen")),
                port.addr.eq(Cat(store.address, block)),
                port.data.eq(store.byte),
            ]
        with m.If(store.deliver & store.to_registers & less_than(store.address, BOOT + 1)):
            m.d.comb += self.boot.eq(store.byte)


def _arbitrate(m: Module, links: Sequence[Any]) -> list[Signal]:
    """`start`, `put`, `advance`, `finish` and `data` of the last source to start, registered."""
    starts = Cat(link.start for link in links)
    with m.If(starts.any()):
        m.d.sync += [
            link.granted.eq(link.start & ~starts[:n].any()) for n, link in enumerate(links)
        ]

    def granted(name: str) -> Signal:
        return register(m, reduce(or_, (Mux(e.granted, getattr(e, name), 0) for e in links)), name)

    return [register(m, starts.any(), "start"), *map(granted, ("put", "advance", "finish", "data"))]
