"""The settings in flip-flops, where the generator can see all of them at once."""

from collections.abc import Mapping, Sequence

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from ..interfaces import memory_write
from ..ports import Component
from ..settings import Settings
from .ice40 import address_decoder, masked_write
from .protocol import BLOCK
from .register_map import REGISTERS, Register


class ShadowRegisters(Component):
    """A copy in flip-flops of the settings in the `RegisterFile`.

    Parameters
    ----------
    accepted: the values that each setting can have. A bit that is the same in all of them is
        wired to `power_on`, and needs no flip-flop.

    Members
    -------
    power_on: the settings after reset.
    write: a byte of the registers. Its address must come a clock early.
    settings: the copy.
    """

    power_on: In(Settings.layout())
    write: In(memory_write(BLOCK))
    settings: Out(Settings.layout())

    def __init__(self, accepted: Mapping[str, Sequence[int]]) -> None:
        self._accepted = accepted
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        addressed = address_decoder(m, self.write.addr)
        for name, register in REGISTERS.items():
            # The flip-flops hold the setting XOR `power_on`, so clearing them loads `power_on`.
            initial = self.power_on[name].as_unsigned()
            change = Signal(len(initial), name=name)
            mask = Cat(Mux(addressed(address), 0xFF, 0) for address in register.addresses)
            written = self.write.data.replicate(len(register.addresses)) ^ initial
            # One enable for all of them costs nothing, and spares a simulator the work.
            with m.If(self.write.en):
                m.d.sync += change.eq(masked_write(change, written, mask))
            varying = _varying(register, self._accepted[name])
            m.d.comb += self.settings[name].eq(initial ^ change & varying)
        return m


def _varying(register: Register, values: Sequence[int]) -> Value:
    """A mask of the bits in which `values` differ."""
    bits = range(register.setting.shape.width)
    return Cat(int(len({value >> bit & 1 for value in values}) > 1) for bit in bits)
