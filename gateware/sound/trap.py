"""Keeps the picture off the sound carriers, as a transmitter's video filter does."""

from collections.abc import Sequence
from fractions import Fraction

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import DelayLine, delayed, register
from ..formats import LEVEL

#: Between the second carrier of systems B and G and NICAM, in hertz.
CENTRE = 5_800_000
_REACH = 300_000

#: The delays of a chain of combs, in half cycles of `CENTRE`. Each has its peak there; an odd one
#: subtracts. The first of those removes the picture's mean, and the last the errors of rounding.
_HALF_CYCLES = (1, 4, 4, 4, 2, 2, 1)

#: Low bits of the picture that the combs ignore. They pass straight through.
_COARSE = 4

#: A delay of more clocks than this goes in block RAM.
_SHORT = 8


def in_notch(*carriers: Fraction | None) -> bool:
    """Whether any of `carriers` gains from the trap."""
    return any(each and abs(each - CENTRE) <= _REACH for each in carriers)


class SoundTrap(wiring.Component):
    """A linear-phase notch: the picture, less what a band-pass of seven combs lets through.

    While `on`, it takes 20 dB or more from 5.6 to 6.0 MHz and 13 dB at 5.5 MHz. It leaves PAL's
    subcarrier as it is, and the rest of the band to 4.8 MHz within 8 %. Otherwise `o` is exactly
    `i`. Either way `o` is `latency` clocks late. `i` may swing by 1.4 V.
    """

    i: Signal
    on: Signal
    o: Signal

    def __init__(self, sample_rate: int) -> None:
        exact = [each * sample_rate / CENTRE / 2 for each in _HALF_CYCLES]
        self._delays = [round(each) for each in exact]
        # The picture is delayed by half their sum, which must be whole.
        if sum(self._delays) % 2:
            self._delays[1] += 1 if exact[1] > self._delays[1] else -1
        self.latency = sum(self._delays) // 2 + len(self._delays) + 1
        shape = signed(LEVEL.width + 1)
        super().__init__({"i": In(shape), "on": In(1), "o": Out(shape)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        coarse = self.i[_COARSE : LEVEL.width].as_signed()
        stages = [
            coarse,
            *(Signal(signed(len(coarse) - 1), reset_less=True) for _ in self._delays[1:]),
        ]
        earlier = _delay_each(m, stages, self._delays)
        for index, half_cycles in enumerate(_HALF_CYCLES[:-1]):
            now, before = stages[index], earlier[index]
            m.d.sync += stages[index + 1].eq(
                (now - before if half_cycles % 2 else now + before) >> 1
            )
        # Two differences invert what they pass, so this is to be added.
        band = register(m, Mux(self.on, stages[-1] - earlier[-1], 0), "band")
        [picture] = _delay_each(m, [self.i], [self.latency - 1])
        total = picture + (band << _COARSE - 1)
        m.d.comb += self.o.eq(register(m, total, "trapped", self.o.shape()))
        return m


def _delay_each(m: Module, values: Sequence[Value], delays: list[int]) -> list[Signal]:
    """Values that have the same delay lie side by side in one line, which saves block RAMs."""
    results = [Signal(each.shape()) for each in values]
    for clocks in sorted(set(delays)):
        alike = [index for index, each in enumerate(delays) if each == clocks]
        joined, late = (Cat(each[index] for index in alike) for each in (values, results))
        if clocks <= _SHORT:
            m.d.comb += late.eq(delayed(m, joined, clocks))
        else:
            m.submodules[f"delay{clocks}"] = line = DelayLine(len(joined), clocks)
            m.d.comb += [line.i.eq(joined), late.eq(line.o)]
    return results
