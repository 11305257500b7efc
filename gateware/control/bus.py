"""Turns the transactions of several masters into atomic changes: all of one happens, or none."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import less_than
from ..dsp.rom import look_up
from ..interfaces import memory_write
from ..ports import Component
from ..settings import Settings
from .identity import Identity
from .link import LINK, Request, arbitrate
from .phases import Phase, during, for_master
from .protocol import BLOCK, BLOCK_BITS, Space
from .range_check import RangeCheck
from .register_file import RegisterFile
from .register_map import BOOT, EXTENSION, accepted
from .shadow import ShadowRegisters

#: The table is a ROM in one of the iCE40's block RAMs. Its first block has, at the registers'
#: own addresses, the identity and the upper limits. The rest is for the label.
TABLE_BYTES = 512

#: A second, time-multiplexed read port of the table, as its user sees it.
TABLE_PORT = wiring.Signature(
    {
        "address": Out(range(TABLE_BYTES)),  # may change after each `valid`
        "data": In(8),
        "valid": In(1),  # one clock in four, on which the bus writes to no memory
    }
)

#: The address of a transaction. `past_end` is the carry out of `offset`.
_POINTER = data.StructLayout({"offset": range(BLOCK), "past_end": 1})
_BLOCK_NUMBER = data.StructLayout({"in_space": BLOCK_BITS, "space": 16 - BLOCK_BITS})
#: Which byte of that address comes next, one-hot. It is shifted up, and is 0 for the data.
_HEADER = data.StructLayout({"block_high": 1, "block_low": 1, "offset": 1})


class Bus(Component):
    """The registers of an image, and the write ports of its memories.

    Parameters
    ----------
    identity: the image, and what its read-only registers say.
    masters: how many links there are.
    spare: bytes to put in the table, from address `BLOCK`.

    Members
    -------
    links: a `LINK` for each master. The first gives a block's number, in two bytes, before its
        offset; the others reach the registers only. Leave 2 `SCAN` clocks from a `finish` to the
        next address, and from a `start` to its data, or the transaction is refused.
    power_on: the settings after reset.
    settings: the present ones, which are updated after each `line_start`.
    line_start: from the beam.
    writes: a port for each memory, named after its space.
    boot: for one clock, what has been written to `BOOT`; otherwise 0.
    table: reads `spare`.
    """

    links: In
    power_on: In(Settings.layout())
    settings: Out(Settings.layout())
    line_start: In(1)
    writes: Out
    boot: Out(3)
    table: In(TABLE_PORT)

    def __init__(self, identity: Identity, masters: int, spare: bytes) -> None:
        values = accepted(identity.image)
        # The MAC encoder needs all of an iCE40's SPRAM.
        self._file = RegisterFile(spram=not identity.image.mac)
        self._shadow, self._check = ShadowRegisters(values), RangeCheck(values, identity.slots)
        below = identity.encode() + self._check.table_bytes()
        self._table = below.ljust(EXTENSION, b"\0") + identity.extension() + spare
        self._extended = any(identity.extension())
        self._memories = memories = identity.memories
        ports = {space.name.lower(): Out(memory_write(size)) for space, size in memories.items()}
        super().__init__(links=In(LINK).array(masters), writes=wiring.Signature(ports))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.file = file = self._file
        m.submodules.shadow = shadow = self._shadow
        m.submodules.check = check = self._check
        wiring.connect(m, file.shadow, shadow.write)
        request = arbitrate(m, self.links)

        # A byte that is put is pending until the master's phase, in which it is taken.
        pending, take = Signal(), Signal()
        master_next = file.phase == Phase.MASTER.previous
        m.d.sync += [
            take.eq(pending & master_next & ~request.start),
            pending.eq((request.put | pending & ~master_next) & ~request.start),
        ]
        in_header, block, pointer = self._address(m, request, take)
        refused = self._commit_or_refuse(
            m, request, take, in_header, self._exists(m, block, pointer)
        )
        is_data = take & ~in_header & ~request.start

        table_address = Mux(for_master(file.phase), pointer.offset, self.table.address)
        table = look_up(m, "table", 8, self._table, table_address)
        m.d.sync += file.to_registers.eq(block.space == Space.REGISTERS)
        m.d.comb += [
            self.table.data.eq(table),
            self.table.valid.eq(during(m, file.phase, Phase.MASTER)),
            self.settings.eq(shadow.settings),
            shadow.power_on.eq(self.power_on),
            file.power_on.eq(self.power_on),
            file.line_start.eq(self.line_start),
            file.pointer.eq(pointer.offset),
            file.write.eq(is_data & ~file.flush),
            file.write_data.eq(request.data),
            file.constant.eq(table),
            file.is_constant.eq(self._is_constant(pointer.offset)),
            check.address.eq(pointer.offset),
            check.data.eq(request.data),
            check.table.eq(table),
            check.take.eq(is_data & file.to_registers),
            check.restart.eq(request.start),
        ]
        for link in self.links:
            m.d.comb += [
                link.refused.eq(refused),
                link.read_data.eq(file.byte),
                link.read_valid.eq(file.phase == Phase.SELECT),
                link.past_end.eq(pointer.past_end),
            ]
        self._deliver(m, block)
        return m

    def _address(self, m: Module, request: Request, take: Value) -> tuple[Value, Any, Any]:
        """Whether the next byte is part of the address, the block's number, and the pointer."""
        header, gives_block = Signal(_HEADER), self.links[0].granted
        with m.If(request.start):
            first = (_HEADER.const({byte: 1}) for byte in ("block_high", "offset"))
            m.d.sync += header.eq(Mux(gives_block, *first))
        with m.Elif(take):
            m.d.sync += header.eq(header.as_value() << 1)

        block, pointer = Signal(16, reset_less=True), Signal(_POINTER.size, reset_less=True)
        # A commit that is under way still needs its own block's number.
        with m.If(take & ~self._file.commit):
            with m.If(header.block_high):
                m.d.sync += block[8:].eq(request.data)
            with m.If(header.block_low):
                m.d.sync += block[:8].eq(request.data)
            with m.If(header.offset & ~gives_block):
                m.d.sync += block.eq(Space.REGISTERS << BLOCK_BITS)
        with m.If(take | request.advance):
            m.d.sync += pointer.eq(Mux(take & header.offset, request.data, pointer + 1))
        return header.as_value().any(), _BLOCK_NUMBER(block), _POINTER(pointer)

    def _exists(self, m: Module, block: Any, pointer: Any) -> Signal:
        """Whether the image has a byte at the address, registered."""
        address = Cat(pointer.offset, block.in_space)
        sizes = {Space.REGISTERS: BLOCK, **self._memories}
        in_spaces = Cat(
            (block.space == space) & less_than(address, size) for space, size in sizes.items()
        )
        return register(m, in_spaces.any() & ~pointer.past_end, "exists")

    def _is_constant(self, offset: Value) -> Value:
        """Whether the register at `offset` is read from the table.

        An extension of all zeros needs no decoding: the register file has zeros there too.
        """
        below = less_than(offset, BOOT + 1)
        return below | ~less_than(offset, EXTENSION) if self._extended else below

    def _commit_or_refuse(
        self, m: Module, request: Request, take: Value, in_header: Value, exists: Value
    ) -> Signal:
        """Flushes the write buffer when a transaction ends, and gives whether it is refused."""
        file, check = self._file, self._check
        refused, written = Signal(), Signal()
        with m.If(request.start):
            m.d.sync += refused.eq(0)
        with m.Elif(take):
            wrong = ~exists | file.flush | file.to_registers & check.wrong
            with m.If(Mux(in_header, file.commit, wrong)):
                m.d.sync += refused.eq(1)
        with m.Elif(request.finish & (in_header | check.partial)):
            m.d.sync += refused.eq(1)

        with m.If(file.flushed):
            m.d.sync += [file.flush.eq(0), file.commit.eq(0)]
        with m.If(file.write):
            m.d.sync += written.eq(1)
        with m.If(written & (request.start | request.finish)):
            m.d.sync += [
                written.eq(0),
                file.flush.eq(1),
                file.commit.eq(~request.start & ~refused & ~check.partial),
            ]
        return refused

    def _deliver(self, m: Module, block: Any) -> None:
        """Passes the bytes that are committed to the memories and to `boot`."""
        file = self._file
        for space in self._memories:
            port = getattr(self.writes, space.name.lower())
            m.d.comb += [
                port.en.eq(file.deliver & register(m, block.space == space, "chosen")),
                port.addr.eq(Cat(file.address, block.in_space)),
                port.data.eq(file.byte),
            ]
        with m.If(file.deliver & file.to_registers & less_than(file.address, BOOT + 1)):
            m.d.comb += self.boot.eq(file.byte)
