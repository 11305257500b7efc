"""Holds one channel of a reduced picture, and plays it back."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from ...dsp.delay import register
from ...dsp.pipeline import Pipeline
from ...dsp.ram import ram
from ...dsp.strobes import periodic_strobe
from ...ports import Component
from .decimator import REDUCED, Channel


class FieldStore(Component):
    """Stores a channel's samples in order, and plays them with linear interpolation.

    Parameters
    ----------
    channel: its scale and period.
    samples: the most that it holds.

    Members
    -------
    i, finished: from a `Decimator`.
    storing: samples are kept; while it is low, the next one goes first in the store.
    playing: high for a row's width, from `latency` + one period before `o` reaches its first
        sample.
    rewind: plays the first row next.
    o: starts each row from 0, and stays at the last sample.
    """

    i: In(REDUCED)
    finished: In(1)
    storing: In(1)
    playing: In(1)
    rewind: In(1)
    o: Out

    latency = Pipeline(fetch=periodic_strobe, slope=register).latency

    def __init__(self, channel: Channel, samples: int) -> None:
        self._channel, self._samples = channel, samples
        super().__init__(o=signed(channel.peak.bit_length() + 2))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        period = self._channel.period
        read, write = ram(m, "store", REDUCED, self._samples)
        fetch = periodic_strobe(m, self.playing, [period])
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
