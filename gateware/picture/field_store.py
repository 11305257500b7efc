"""Holds one channel of a reduced picture, and plays it back."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ram import ram
from ..dsp.strobes import beats
from .reducer import REDUCED, Channel


class FieldStore(wiring.Component):
    """Stores up to `samples` of `channel` in order, and joins them by straight lines.

    Members
    -------
    i, finished: from a `Reducer`.
    storing: samples are kept; while low, the next one goes first in the store.
    playing: high for a row's width, from `latency` + one period before `o` reaches its first
        sample. `o` starts each row from 0, and stays at the last sample.
    rewind: plays the first row next.
    """

    i: Signal
    finished: Signal
    storing: Signal
    playing: Signal
    rewind: Signal
    o: Signal

    latency = 2

    def __init__(self, channel: Channel, samples: int) -> None:
        self._channel, self._samples = channel, samples
        super().__init__(
            {
                "i": In(REDUCED),
                **dict.fromkeys(("finished", "storing", "playing", "rewind"), In(1)),
                "o": Out(signed(channel.peak.bit_length() + 2)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        period = self._channel.period
        read, write = ram(m, "store", REDUCED, self._samples)
        fetch = beats(m, self.playing, [period])
        m.d.comb += [write.data.eq(self.i), write.en.eq(self.finished & self.storing)]
        m.d.sync += [
            write.addr.eq(Mux(self.storing, write.addr + self.finished, 0)),
            read.addr.eq(Mux(self.rewind, 0, read.addr + fetch)),
        ]

        sample, target = register(m, read.data, "sample"), Signal(REDUCED, reset_less=True)
        level = Signal(signed(REDUCED.width + period.bit_length()), reset_less=True)
        slope, left = Signal(signed(REDUCED.width + 1)), Signal(range(period + 1))
        with m.If(left != 0):
            m.d.sync += [level.eq(level + slope), left.eq(left - 1)]
        with m.If(fetch):
            m.d.sync += [target.eq(sample), slope.eq(sample - target), left.eq(period)]
        with m.If(self.playing & ~register(m, self.playing, "played")):
            m.d.sync += [target.eq(0), level.eq(0)]
        m.d.comb += self.o.eq(level.shift_left(self._channel.shift))
        return m
