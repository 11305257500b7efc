"""Plays each VBI line's events to the pulse shaper."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..ports import Component
from ..timing.beam import STROBE_LATENCY
from .links import COMMAND, EVENT
from .sequencer_rom import CLOCKS_AN_INSTRUCTION, Op, SequencerRom

#: The first two of the one-hot states of a fetch: the address steps, and then goes to the ROM.
_INCREMENT, _READ = range(2)


class Sequencer(Component):
    """Starts each line with an event that is all zeros, and then runs `rom` from `entry`.

    Parameters
    ----------
    rom: with all its lines added.

    Members
    -------
    beam: the scan position.
    entry: an address from `SequencerRom.add`, read `entry_due` clocks after `beam.line_start`.
    command: starts `latency` clocks after the beam reaches an instruction's clock, and
        `restart_latency` clocks after `beam.line_start`.
    """

    beam: In
    entry: In
    command: Out(COMMAND)

    latency = STROBE_LATENCY
    restart_latency = Pipeline(line_start=register, start=register).latency
    entry_due = 4

    def __init__(self, rom: SequencerRom) -> None:
        self._rom = rom
        super().__init__(beam=rom.scanning.layout, entry=range(len(rom.words)))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        layout, words = self._rom.layout, self._rom.words
        m.submodules.rom = rom = Memory(shape=layout.size, depth=len(words), init=words)
        read = rom.read_port()

        address = Signal.like(self.entry)
        instruction: Any = register(m, read.data, "instruction", layout)
        op, operand = instruction.op, instruction.operand
        event = Signal(EVENT, reset_less=True)
        m.d.comb += [read.addr.eq(address), self.command.event.eq(event)]

        # The state is one-hot: a clock in each bit of `fetching`, and then `executing` until done.
        executing = Signal()
        fetching = Signal(CLOCKS_AN_INSTRUCTION - len(executing))
        done = executing & ((op != Op.START) | (self.beam.clock == operand.start.clock))
        m.d.sync += [
            fetching.eq(Cat(done, fetching)),
            executing.eq(fetching[-1] | executing & ~done),
            self.command.start.eq(done & (op == Op.START)),
        ]
        with m.If(fetching[_INCREMENT]):
            m.d.sync += address.eq(address + 1)
        with m.If(executing):
            with m.If(op == Op.START):
                m.d.sync += event.waveform.eq(operand.start.waveform)
            with m.If(op == Op.STEP):
                m.d.sync += event.step.eq(operand.step)
            for code, scaling in (Op.LUMA, event.luma), (Op.CHROMA, event.chroma):
                for is_amplitude, field in enumerate((scaling.offset, scaling.amplitude)):
                    with m.If((op == code) & (operand.level.is_amplitude == is_amplitude)):
                        m.d.sync += field.eq(operand.level.value)

        line_starts = Signal(self.entry_due)  # delayed by one clock, two clocks and so on
        m.d.sync += line_starts.eq(Cat(self.beam.line_start, line_starts))
        with m.If(line_starts[0]):
            m.d.sync += [event.eq(0), self.command.start.eq(1), fetching.eq(0), executing.eq(0)]
        with m.If(line_starts[-1]):
            m.d.sync += [address.eq(self.entry), fetching.eq(1 << _READ)]
        return m
