"""Keeps the picture off the sound carriers, as a transmitter's video filter does."""

from collections.abc import Sequence
from fractions import Fraction

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from ..dsp.delay import DelayLine, delayed, register
from ..dsp.pipeline import Pipeline
from ..formats import LEVEL, MIXED
from ..ports import Component

#: Between the second carrier of systems B and G and NICAM, in hertz.
CENTRE = 5_800_000
#: A carrier this close to it counts as in the notch.
_HALF_WIDTH = 300_000

#: The delays of a cascade of comb filters, in half cycles of `CENTRE`. A comb adds its delayed
#: input, or subtracts it if the number is odd, so that each has a peak at `CENTRE`. The two that
#: subtract block DC: the first the picture's, and the last that of the rounding errors.
_HALF_CYCLES = (1, 4, 4, 4, 2, 2, 1)

#: The combs ignore the picture's low bits, which pass straight through.
_COARSE = LEVEL.coarser(4)
#: Each comb halves its sum, for a gain of 1. The last one does so by keeping a further bit.
_BAND = _COARSE.finer(1)

#: A delay of more clocks than this goes in block RAM.
_SHORT = 8


def in_notch(*carriers: Fraction | None) -> bool:
    """Whether any of `carriers` gains from the trap."""
    return any(hertz and abs(hertz - CENTRE) <= _HALF_WIDTH for hertz in carriers)


class SoundTrap(Component):
    """A linear-phase notch: the picture, less what a band-pass of seven combs lets through.

    While `on`, it takes 20 dB or more from 5.6 to 6.0 MHz and 13 dB at 5.5 MHz. It leaves PAL's
    subcarrier as it is, and the rest of the band to 4.8 MHz within 8 %. Otherwise `o` is exactly
    `i`.

    Parameters
    ----------
    sample_rate: the clock.

    Members
    -------
    i: the video, which may swing by 1.4 V.
    on: switches the notch in.
    o: `latency` clocks behind `i`, whether `on` or not.
    """

    i: In(MIXED)
    on: In(1)
    o: Out(MIXED)

    def __init__(self, sample_rate: int) -> None:
        exact = [half_cycles * sample_rate / CENTRE / 2 for half_cycles in _HALF_CYCLES]
        self._delays = [round(clocks) for clocks in exact]
        # The combs' group delay is half the sum of their delays, and must be whole clocks.
        if sum(self._delays) % 2:
            self._delays[1] += 1 if exact[1] > self._delays[1] else -1
        self._pipeline = Pipeline(
            group_delay=sum(self._delays) // 2,
            combs=len(self._delays) * register.latency,
            sum=register,
        )
        self.latency = self._pipeline.latency
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        coarse = _COARSE.convert(self.i, MIXED)[: _COARSE.width].as_signed()
        # Without DC, the signal needs one bit less.
        stages = [
            coarse,
            *(Signal(signed(len(coarse) - 1), reset_less=True) for _ in self._delays[1:]),
        ]
        earlier = _delay_all(m, stages, self._delays)
        for index, half_cycles in enumerate(_HALF_CYCLES[:-1]):
            now, before = stages[index], earlier[index]
            total = now - before if half_cycles % 2 else now + before
            m.d.sync += stages[index + 1].eq(total >> 1)
        # The two subtracting combs together invert the band, so adding it makes the notch.
        band = register(m, Mux(self.on, stages[-1] - earlier[-1], 0), "band")
        [picture] = _delay_all(m, [self.i], [self._pipeline.before("sum")])
        m.d.comb += self.o.eq(register(m, picture + MIXED.convert(band, _BAND), "trapped", MIXED))
        return m


def _delay_all(m: Module, values: Sequence[Value], delays: list[int]) -> list[Signal]:
    """Each value after its own delay. Those with equal delays share a line, to save block RAMs."""
    results = [Signal(value.shape()) for value in values]
    for clocks in sorted(set(delays)):
        alike = [index for index, delay in enumerate(delays) if delay == clocks]
        joined, late = (Cat(side[index] for index in alike) for side in (values, results))
        if clocks <= _SHORT:
            m.d.comb += late.eq(delayed(m, joined, clocks))
        else:
            m.submodules[f"delay{clocks}"] = line = DelayLine(len(joined), clocks)
            m.d.comb += [line.i.eq(joined), late.eq(line.o)]
    return results
