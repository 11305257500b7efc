"""Codes for testing and measuring a ladder, which pass no quantiser."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ..interfaces import memory_write
from ..ports import Component

#: The sawtooth stays on each code for this many clocks, in which a ladder settles.
SAWTOOTH_DWELL = 8
HOLD_BYTES = 2
_HOLDING = 8 * HOLD_BYTES - 1  # the bit that says so


def hold_bytes(code: int | None) -> bytes:
    """What to write to hold `code` or, for None, to send the signal again."""
    return (0 if code is None else code | 1 << _HOLDING).to_bytes(HOLD_BYTES, "little")


class RawCodes(Component):
    """Every code in turn, or one steady code.

    Parameters
    ----------
    dac_bits: the DAC's width.
    can_hold: without it, `hold` is ignored.

    Members
    -------
    sawtooth: asks for every code in turn.
    hold: takes `hold_bytes`. A held code comes before the sawtooth, and lasts until reset.
    active, code: while `active`, `code` is to be sent instead of the signal.
    """

    sawtooth: In(1)
    hold: In(memory_write(HOLD_BYTES))
    active: Out(1)
    code: Out

    def __init__(self, dac_bits: int, can_hold: bool) -> None:
        self._can_hold = can_hold
        super().__init__(code=dac_bits)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = Signal(range(SAWTOOTH_DWELL << len(self.code)))
        m.d.sync += count.eq(count + 1)
        m.d.comb += [self.active.eq(self.sawtooth), self.code.eq(count[-len(self.code) :])]
        if self._can_hold:
            low, high = Signal(8), Signal(8)
            with m.If(self.hold.en):
                m.d.sync += [
                    low.eq(Mux(self.hold.addr, low, self.hold.data)),
                    high.eq(Mux(self.hold.addr, self.hold.data, high)),
                ]
            with m.If(Cat(low, high)[_HOLDING]):
                m.d.comb += [self.active.eq(1), self.code.eq(Cat(low, high))]
        return m
