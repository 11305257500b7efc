"""Holds the registers, and buffers the bytes of a transaction until it is known to be good."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ram import ram, single_port
from ..interfaces import memory_write
from ..ports import Component
from ..settings import Settings
from .phases import Phase, during, for_master
from .protocol import BLOCK
from .register_map import REGISTERS

#: The clocks in which a scan visits every address.
SCAN = len(Phase) * BLOCK

#: A word of the write buffer.
_BUFFERED = data.StructLayout({"byte": 8, "dirty": 1})


class RegisterFile(Component):
    """Two single-port memories of a block each: the registers, and a write buffer.

    All else is done in scans over every address, one at a time:

        INITIALISE   after reset, writes `power_on` to the registers and clears the buffer
        FLUSH        clears the buffer, and commits or discards the bytes that were in it
        COPY         on every line, copies the registers to `shadow`

    A copy ends within its line, so a frame never ends on half a change. Each address takes one
    cycle of `Phase`s, the last of which belongs to the bus master.

    Parameters
    ----------
    spram: use an iCE40's SPRAM, in place of block RAM.

    Members
    -------
    power_on: the settings that reset loads.
    line_start: from the beam.
    shadow: to the `ShadowRegisters`.
    phase: the `Phase`.
    pointer: the master's address.
    write, write_data: in `Phase.MASTER`, puts a byte in the buffer at `pointer`.
    is_constant, constant: `pointer` is read-only, and this is its byte in `Phase.READ`.
    flush, flushed: asks for a flush, and is held until that has ended, at most 2 `SCAN` later.
    commit, to_registers: held with `flush`: keep the bytes, and write them to the registers.
    address, byte, deliver: while `deliver` is high, a byte that is being committed. In
        `Phase.SELECT`, `byte` is the register at `pointer`.
    """

    power_on: In(Settings.layout())
    line_start: In(1)
    shadow: Out(memory_write(BLOCK))
    phase: Out(range(len(Phase)))
    pointer: In(range(BLOCK))
    write: In(1)
    write_data: In(8)
    is_constant: In(1)
    constant: In(8)
    flush: In(1)
    flushed: Out(1)
    commit: In(1)
    to_registers: In(1)
    address: Out(range(BLOCK))
    byte: Out(8)
    deliver: Out(1)

    def __init__(self, spram: bool) -> None:
        self._spram = spram
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        phase, byte = self.phase, self.byte
        m.d.sync += phase.eq(phase + 1)
        writing = during(m, phase, Phase.WRITE)
        initialising, flushing, copying = self._scan(m, writing)

        clear = writing & (initialising | flushing)
        entry = Cat(self.write_data, ~writing)
        buffered: Any = _BUFFERED(self._memory(m, "buffer", clear | self.write, entry))
        store = writing & initialising | self.deliver & self.to_registers
        stored = self._memory(m, "registers", store, byte)

        present = Signal(8)
        with m.If(initialising):
            self._power_on_byte(m, present)
        with m.Else():
            m.d.comb += present.eq(stored)
        # A master's read is forwarded from the buffer, if the flush has yet to reach that byte.
        master = for_master(phase)
        committed = register(m, self.commit & Mux(master, self.to_registers, flushing), "committed")
        constant = register(m, self.is_constant & master, "constant")
        from_buffer = committed & buffered.dirty
        m.d.sync += [
            byte.eq(Mux(constant, self.constant, Mux(from_buffer, buffered.byte, present))),
            self.deliver.eq((phase == Phase.WRITE.previous) & from_buffer),
        ]
        m.d.comb += [
            self.shadow.en.eq(writing & copying),
            self.shadow.addr.eq(self.address),
            self.shadow.data.eq(byte),
        ]
        return m

    def _scan(self, m: Module, writing: Value) -> tuple[Value, Value, Value]:
        """Drives `address`, and gives whether the scan is INITIALISE, FLUSH or COPY."""
        index, last, copy_due = Signal(range(BLOCK)), Signal(), Signal()
        ends = writing & last

        def choose_next(flush: Value | int) -> None:
            with m.If(ends):
                m.next = "IDLE"
                with m.If(copy_due):
                    m.next = "COPY"
                with m.Elif(flush):
                    m.next = "FLUSH"

        with m.FSM(init="INITIALISE") as fsm:
            with m.State("INITIALISE"):
                choose_next(self.flush)
            with m.State("FLUSH"):
                choose_next(False)  # `flush` is still high for this scan
            with m.State("COPY"):
                choose_next(self.flush)
            with m.State("IDLE"):
                choose_next(self.flush)

        idle = fsm.ongoing("IDLE")
        m.d.sync += [
            self.address.eq(Mux(writing, self.pointer, index)),
            last.eq(index.all() | idle),
            self.flushed.eq(ends & fsm.ongoing("FLUSH")),
            copy_due.eq(self.line_start | copy_due & ~ends),
        ]
        with m.If(writing):
            m.d.sync += index.eq(index + ~idle)
        return fsm.ongoing("INITIALISE"), fsm.ongoing("FLUSH"), fsm.ongoing("COPY")

    def _memory(self, m: Module, name: str, write: Value, value: Value) -> Value:
        if self._spram:
            return single_port(m, name, self.address, write, value)
        reader, writer = ram(m, name, len(value), BLOCK)
        m.d.comb += [reader.addr.eq(self.address), writer.addr.eq(self.address)]
        m.d.comb += [writer.en.eq(write), writer.data.eq(value)]
        return reader.data

    def _power_on_byte(self, m: Module, byte: Signal) -> None:
        """Drive `byte` with that of `power_on` at `address`, or 0 where there is no setting."""
        with m.Switch(self.address):
            for name, placed in REGISTERS.items():
                value: Any = self.power_on[name]
                for n, address in enumerate(placed.addresses):
                    with m.Case(address):
                        m.d.comb += byte.eq(value >> 8 * n)
