"""Filters a picture down to a third or a quarter of its size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from math import ceil, floor, log2
from operator import or_
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import PRODUCT_LATENCY, product
from ..dsp.delay import delayed, register
from ..dsp.ram import ram
from ..dsp.select import select
from ..dsp.strobes import beats

#: The ratios of reduction, by the value of `Reducer.smaller`.
RATIOS = (3, 4)

#: A sample of the small picture, in steps of its `Channel.step`.
REDUCED = signed(9)

#: Samples that the filter takes in before the first of a row is whole.
RUN_IN = 2

_FRACTION_BITS = 6
_FACTOR_BITS = 16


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


class Reducer(wiring.Component):
    """Each sample is a mean of the input, weighted by a triangle that reaches the middles of the
    neighbouring samples both ways.

    The `channels` take turns in one multiplier and one vertical filter. For that, each must take
    its samples on clocks on which the first takes one. `widest` is their most samples in a row,
    all together.

    Members
    -------
    smaller: index in `RATIOS`.
    i: the full-sized picture, by channel.
    capturing: by channel. High from a whole sample before the middle of a row's first, for
        `RUN_IN` samples more than the row has.
    phase: counts lines up to the ratio, and is 0 on the middle line of each row.
    o, finished: a sample, and a strobe for its channel, on the last line of each row.
    """

    smaller: Signal
    i: Any
    capturing: Any
    phase: Signal
    o: Signal
    finished: Any

    def __init__(self, channels: Mapping[str, Channel], widest: int) -> None:
        self._channels, self._widest = channels, widest
        levels = {name: range(-each.peak, each.peak + 1) for name, each in channels.items()}
        flags = data.StructLayout(dict.fromkeys(channels, 1))
        super().__init__(
            {
                "smaller": In(1),
                "i": In(data.StructLayout({**levels})),
                "capturing": In(flags),
                "phase": In(range(max(RATIOS))),
                "o": Out(REDUCED),
                "finished": Out(flags),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        ready, sums, gains = zip(
            *(self._filter_across(m, name) for name in self._channels), strict=True
        )
        turns = Cat(delayed(m, strobe, turn) for turn, strobe in enumerate(ready))

        def in_turn(values: Sequence[Value]) -> Value:
            return reduce(or_, (Mux(turns[n], each, 0) for n, each in enumerate(values)))

        point = _FACTOR_BITS - 2 - floor(log2(max(map(max, gains))))
        factors = [
            select(self.smaller, {n: round(gain * 2**point) for n, gain in enumerate(each)})
            for each in gains
        ]
        scaled = product(m, in_turn(sums), in_turn(factors)) + (1 << point - 1) >> point
        scaled = register(m, scaled, "scaled", signed(REDUCED.width + _FRACTION_BITS - 3))
        self._filter_down(m, delayed(m, turns, PRODUCT_LATENCY), scaled)
        return m

    def _filter_across(self, m: Module, name: str) -> tuple[Value, Value, list[float]]:
        """A second-order CIC decimator. Gives a strobe, the sum that holds from then on, and by
        ratio the gain that undoes this filter's and the vertical one's."""
        channel, capturing = self._channels[name], self.capturing[name]
        spans = [ratio * channel.period for ratio in RATIOS]
        beat = beats(m, capturing, spans, self.smaller)

        value = self.i[name]
        shape = signed(len(value) + (max(spans) ** 2).bit_length())
        for _ in range(2):
            total = Signal(shape, reset_less=True)
            m.d.sync += total.eq(total + value)
            value = total
        for stage in range(2):
            before, change = (Signal(shape, reset_less=True) for _ in range(2))
            with m.If(delayed(m, beat, stage + 1)):
                m.d.sync += [before.eq(value), change.eq(value - before)]
            value = change

        taken = Signal(RUN_IN, reset_less=True)
        with m.If(beat | ~capturing):
            m.d.sync += taken.eq(Mux(capturing, Cat(1, taken), 0))
        cut = shape.width - _FACTOR_BITS
        scale = 2 ** (cut + _FRACTION_BITS) / channel.step
        gains = [scale / (span * ratio) ** 2 for span, ratio in zip(spans, RATIOS, strict=True)]
        return delayed(m, beat & taken[-1], 3), value.shift_right(cut), gains

    def _filter_down(self, m: Module, turns: Value, x: Value) -> None:
        """Share each line between the rows above and below it. `x` follows `turns` by a clock."""
        total = signed(REDUCED.width + _FRACTION_BITS)
        rows = data.StructLayout({"above": total, "below": total})
        read, write = ram(m, "sums", rows, self._widest)
        place = Signal.like(read.addr, reset_less=True)
        m.d.sync += place.eq(Mux(self.capturing.as_value().any(), place + turns.any(), 0))
        sums = register(m, read.data, "sums")
        remaining = register(m, select(self.smaller, dict(enumerate(RATIOS))) - self.phase, "left")

        def plus(start: Value, weight: Value) -> Value:
            terms = (Mux(bit, x << n, 0) for n, bit in enumerate(weight[:3]))
            return register(m, start + register(m, sum(terms), "share", total), "sum", total)

        above, below = plus(sums.above, remaining), plus(sums.below, self.phase)
        last, done = register(m, remaining == 1, "last"), delayed(m, turns, 3)
        m.d.comb += [
            read.addr.eq(place),
            write.addr.eq(delayed(m, place, 3)),
            write.data.eq(Mux(last, below.as_unsigned(), Cat(above, below))),
            write.en.eq(done.any()),
        ]
        m.d.sync += [
            self.o.eq(above + (1 << _FRACTION_BITS - 1) >> _FRACTION_BITS),
            self.finished.eq(Mux(last, done, 0)),
        ]
