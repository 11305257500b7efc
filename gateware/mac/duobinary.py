"""Duobinary coding and pulse shaping."""

from fractions import Fraction

from amaranth import Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.fixed import Fixed
from ..dsp.pipeline import Pipeline
from ..ports import Component

#: Shaped data, in volts from grey. A 1 is plus or minus 0.4 V, which is 16 steps.
DATA = Fixed(6, 16 / Fraction("0.4"))


class DuobinaryEncoder(Component):
    """Sends a 0 as zero, and a 1 with a polarity that each 0 inverts, starting negative.

    At D2-MAC's rate of one symbol in two samples, the half-band filter (-1, 0, 9, 16, 9, 0, -1)
    / 16 makes the samples between the symbols.

    Members
    -------
    tick: a strobe for each sample. At most one in two clocks.
    valid: with `tick`, that sample is the centre of a symbol.
    bit: that symbol's data.
    double_rate: every sample is a symbol, as in D-MAC.
    o: follows `latency` clocks after a `tick`, and `DELAY[double_rate]` samples behind.
    """

    tick: In(1)
    valid: In(1)
    bit: In(1)
    double_rate: In(1)
    o: Out(DATA)

    latency = Pipeline(taps=register, pairs=register, sum=register).latency
    #: The filter's centre tap, and two more at double rate, since D-MAC's lines start that much
    #: later than D2-MAC's.
    DELAY = (3, 5)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        positive = Signal()
        taps = [Signal(signed(2), name=f"tap{n}") for n in range(7)]
        with m.If(self.tick):
            symbol = Mux(self.valid & self.bit, Mux(positive, 1, -1), 0)
            m.d.sync += [tap.eq(newer) for tap, newer in zip(taps, [symbol, *taps], strict=False)]
            m.d.sync += positive.eq(positive ^ (self.valid & ~self.bit))

        slow, fast = (taps[delay] for delay in self.DELAY)
        centre = register(m, Mux(self.double_rate, fast, slow), "centre")
        inner = register(m, Mux(self.double_rate, 0, taps[2] + taps[4]), "inner")
        outer = register(m, Mux(self.double_rate, 0, taps[0] + taps[6]), "outer")
        # 16 centre + 9 inner - outer. One of `centre` and `inner` is always 0, so OR adds them.
        m.d.sync += self.o.eq(((centre << 1 | inner) << 3) + (inner - outer))
        return m
