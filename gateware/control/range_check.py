"""Checks each byte that is written against the values that its register accepts."""

from collections.abc import Mapping, Sequence

from amaranth import Cat, Module, Signal, Value
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import less_than
from ..ports import Component
from .ice40 import exceeds_limit
from .protocol import BLOCK
from .register_map import BOOT, END, REGISTERS, Register


class RangeCheck(Component):
    """Compares values a byte at a time, lowest first. The upper limits are in the `Bus`'s table;
    lower limits and gaps, which few settings have, are logic.

    Parameters
    ----------
    accepted: the hardware values that each setting can have, in order.
    slots: the upper limit of `BOOT`.

    Members
    -------
    address, data: steady for three clocks before `take`.
    table: the byte of `table_bytes()` at `address`, on the clock before `take`.
    take: the byte is being written.
    restart: forgets the bytes taken so far.
    wrong: with `take`, the byte cannot be written there or ends a value that is not accepted.
    partial: the last byte taken was not the last of its value.
    """

    address: In(range(BLOCK))
    data: In(8)
    table: In(8)
    take: In(1)
    restart: In(1)
    wrong: Out(1)
    partial: Out(1)

    def __init__(self, accepted: Mapping[str, Sequence[int]], slots: int) -> None:
        self._accepted, self._slots = accepted, slots
        super().__init__()

    def table_bytes(self) -> bytes:
        """The complement of each upper limit, from address `BOOT`."""
        limits = [self._slots]
        for name, placed in REGISTERS.items():
            limits += _offset_binary(placed, self._accepted[name][-1])
        return bytes(255 - limit for limit in limits)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        registers = REGISTERS.values()

        def at(addresses: list[int]) -> Value:
            return register(m, self.address.matches(*addresses), "at")

        continues = at([address for placed in registers for address in placed.addresses[1:]])
        unfinished = at([address for placed in registers for address in placed.addresses[:-1]])
        has_sign = at([placed.addresses[-1] for placed in registers if placed.setting.shape.signed])
        data = Cat(self.data[:-1], self.data[-1] ^ has_sign)

        was_over, was_under = Signal(), Signal()
        over = register(m, exceeds_limit(data, self.table, was_over), "over")
        under = register(m, self._too_low(m, data, was_under), "under")
        writable = ~less_than(self.address, BOOT) & less_than(self.address, END)
        misplaced = register(m, ~writable | (continues != self.partial), "misplaced")
        m.d.comb += self.wrong.eq(misplaced | ~unfinished & (over | under))
        with m.If(self.restart | self.take & ~unfinished):
            m.d.sync += [self.partial.eq(0), was_over.eq(0), was_under.eq(0)]
        with m.Elif(self.take):
            m.d.sync += [self.partial.eq(1), was_over.eq(over), was_under.eq(under)]
        return m

    def _too_low(self, m: Module, data: Value, was_under: Value) -> Value:
        """Whether the value so far is below the lowest, or in a gap."""
        under = Signal()
        with m.Switch(self.address):
            for name, placed in REGISTERS.items():
                values = self._accepted[name]
                if gaps := sorted(set(range(values[0], values[-1])).difference(values)):
                    with m.Case(placed.address):
                        low = data[: values[-1].bit_length()]
                        m.d.comb += under.eq(low.matches(*range(values[0]), *gaps))
                elif any(lowest := _offset_binary(placed, values[0])):
                    for address, limit in zip(placed.addresses, lowest, strict=True):
                        with m.Case(address):
                            carried = was_under if address > placed.address else 0
                            m.d.comb += under.eq(less_than(data, limit, carried))
        return under


def _offset_binary(placed: Register, code: int) -> list[int]:
    """The bytes of `code`, with a sign bit inverted so that they compare as unsigned."""
    *low, high = placed.to_bytes(code)
    return [*low, high ^ 0x80 * placed.setting.shape.signed]
