"""Filters a picture down to a third or a quarter of its size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from math import ceil, floor, log2
from operator import or_

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...dsp.arithmetic import FACTOR, product
from ...dsp.delay import align, delayed, register
from ...dsp.pipeline import Pipeline
from ...dsp.ram import ram
from ...dsp.select import select
from ...dsp.strobes import periodic_strobe
from ...ports import Component
from ..settings import RATIOS

#: A sample of the small picture, in steps of its `Channel.step`.
REDUCED = signed(9)

#: Samples that the filter takes in before the first of a row is whole.
RUN_IN = 2

_FRACTION_BITS = 6

#: From a sampling strobe through the CIC filter: the integrator that it samples, and two combs.
_CIC = Pipeline(integrator=register, first_comb=register, second_comb=register)
#: From a channel's slot to the sums of its rows. Its sample is ready after "round".
_VERTICAL = Pipeline(gain=product, round=register, weigh=register, add=register)


@dataclass(frozen=True)
class Channel:
    """One of Y, U and V.

    peak: its largest size, either way.
    period: clocks for which a sample is shown. It is made from a ratio times as many.
    """

    peak: int
    period: int

    @property
    def shift(self) -> int:
        return ceil(log2(self.peak / self.period / (2 ** (REDUCED.width - 1) - 2)))

    @property
    def step(self) -> float:
        """A multiple of `period`, so that joining samples by straight lines needs no division."""
        return self.period * 2.0**self.shift


class Decimator(Component):
    """Each sample is a mean of the input, weighted by a triangle that reaches the middles of the
    neighbouring samples, both across and down.

    Parameters
    ----------
    channels: by name. They share one multiplier and one vertical filter, so each must take its
        samples on clocks on which the first takes one.
    widest: the most samples in a row, of all channels together.

    Members
    -------
    smaller: an index in `RATIOS`.
    i: the full-sized picture, by channel.
    capturing: by channel. It rises a whole sample before the middle of a row's first, and lasts
        `RUN_IN` samples more than the row has.
    phase: counts lines up to the ratio, and is 0 on the middle line of each row.
    o, finished: a sample, and a strobe for its channel, on the last line of each row.
    """

    smaller: In(1)
    i: In
    capturing: In
    phase: In(range(max(RATIOS)))
    o: Out(REDUCED)
    finished: Out

    def __init__(self, channels: Mapping[str, Channel], widest: int) -> None:
        self._channels, self._widest = channels, widest
        levels = {name: range(-ch.peak, ch.peak + 1) for name, ch in channels.items()}
        flags = data.StructLayout(dict.fromkeys(channels, 1))
        super().__init__(i=data.StructLayout({**levels}), capturing=flags, finished=flags)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        ready, sums, gains = zip(
            *(self._filter_across(m, name) for name in self._channels), strict=True
        )
        # Channels that are ready together use the multiplier a clock apart.
        slots = Cat(delayed(m, strobe, slot) for slot, strobe in enumerate(ready))

        def multiplexed(values: Sequence[Value]) -> Value:
            return reduce(or_, (Mux(slots[n], value, 0) for n, value in enumerate(values)))

        point = FACTOR.width - 2 - floor(log2(max(map(max, gains))))
        factors = [
            select(self.smaller, {n: round(gain * 2**point) for n, gain in enumerate(by_ratio)})
            for by_ratio in gains
        ]
        scaled = product(m, multiplexed(sums), multiplexed(factors)) + (1 << point - 1) >> point
        scaled = register(m, scaled, "scaled", signed(REDUCED.width + _FRACTION_BITS - 3))
        self._filter_down(m, align(m, slots, due=_VERTICAL.before("round")), scaled)
        return m

    def _filter_across(self, m: Module, name: str) -> tuple[Value, Value, list[float]]:
        """A second-order CIC decimator. Gives a strobe, the sum that holds from then on, and by
        ratio the gain that undoes this filter's and the vertical one's."""
        channel, capturing = self._channels[name], self.capturing[name]
        spans = [ratio * channel.period for ratio in RATIOS]
        strobe = periodic_strobe(m, capturing, spans, self.smaller)

        value = self.i[name]
        shape = signed(len(value) + (max(spans) ** 2).bit_length())
        for _ in range(2):
            total = Signal(shape, reset_less=True)
            m.d.sync += total.eq(total + value)
            value = total
        for comb in ("first_comb", "second_comb"):
            before, change = (Signal(shape, reset_less=True) for _ in range(2))
            with m.If(align(m, strobe, due=_CIC.before(comb))):
                m.d.sync += [before.eq(value), change.eq(value - before)]
            value = change

        taken = Signal(RUN_IN, reset_less=True)
        with m.If(strobe | ~capturing):
            m.d.sync += taken.eq(Mux(capturing, Cat(1, taken), 0))
        cut = shape.width - FACTOR.width
        scale = 2 ** (cut + _FRACTION_BITS) / channel.step
        gains = [scale / (span * ratio) ** 2 for span, ratio in zip(spans, RATIOS, strict=True)]
        return align(m, strobe & taken[-1], due=_CIC.latency), value.shift_right(cut), gains

    def _filter_down(self, m: Module, slots: Value, x: Value) -> None:
        """Share each line between the rows above and below it. `x` follows `slots` by a clock."""
        total = signed(REDUCED.width + _FRACTION_BITS)
        rows = data.StructLayout({"above": total, "below": total})
        read, write = ram(m, "sums", rows, self._widest)
        column = Signal.like(read.addr, reset_less=True)
        m.d.sync += column.eq(Mux(self.capturing.as_value().any(), column + slots.any(), 0))
        sums = register(m, read.data, "sums")
        remaining = register(m, select(self.smaller, dict(enumerate(RATIOS))) - self.phase, "left")

        def plus(start: Value, weight: Value) -> Value:
            terms = (Mux(bit, x << n, 0) for n, bit in enumerate(weight[:3]))
            return register(m, start + register(m, sum(terms), "share", total), "sum", total)

        above, below = plus(sums.above, remaining), plus(sums.below, self.phase)
        last, due = register(m, remaining == 1, "last"), _VERTICAL.onwards("round")
        done = align(m, slots, due=due)
        m.d.comb += [
            read.addr.eq(column),
            write.addr.eq(align(m, column, due=due)),
            write.data.eq(Mux(last, below.as_unsigned(), Cat(above, below))),
            write.en.eq(done.any()),
        ]
        m.d.sync += [
            self.o.eq(above + (1 << _FRACTION_BITS - 1) >> _FRACTION_BITS),
            self.finished.eq(Mux(last, done, 0)),
        ]
