"""The half-band interpolator that takes MAC's samples up to the DAC's rate."""

from amaranth import Module, Signal
from amaranth.lib.wiring import In, Out

from ..dsp.delay import align, register
from ..dsp.fixed import Fixed
from ..dsp.ice40 import subtract_inverted
from ..dsp.pipeline import Pipeline
from ..ports import Component

_TAPS = 4
_PIPELINE = Pipeline(pairs=register, difference=register, midpoint=register, output=register)


class HalfBandInterpolator(Component):
    """Doubles the sample rate, with the filter (-1, 0, 9, 16, 9, 0, -1) / 16.

    Each sample passes unchanged. The one put between b and c is (9 (b + c) - (a + d)) / 16, where
    a and d are their outer neighbours.

    Parameters
    ----------
    shape: of the samples.
    hold: the clocks that each input sample lasts, 2 or 4.

    Members
    -------
    i: must leave a quarter of `shape` spare, for overshoot.
    tick: a strobe on the first clock of each sample.
    o: changes twice as often. The samples of `i` come out `latency` clocks later.
    """

    i: In
    tick: In(1)
    o: Out

    def __init__(self, shape: Fixed, hold: int) -> None:
        self._shape, self.hold = shape, hold
        self.latency = Pipeline(centre_tap=(_TAPS - 1) * hold // 2, logic=_PIPELINE).latency
        super().__init__(i=shape, o=shape)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        shape, hold = self._shape, self.hold

        def at(clocks: int) -> Signal:
            """The strobe that falls `clocks` after a `tick`."""
            return align(m, self.tick, due=clocks % hold)

        taps = [self.i, *(Signal.like(self.i, reset_less=True) for _ in range(1, _TAPS))]
        with m.If(at(-register.latency)):
            m.d.sync += [tap.eq(newer) for tap, newer in zip(taps[1:], taps, strict=False)]

        # The sum is 8 inner - (outer - inner), with both subtrahends inverted as they are made.
        inner = register(m, taps[1] + taps[2], "inner")
        not_outer = register(m, ~(taps[0] + taps[3]), "not_outer")
        not_difference = register(m, inner + not_outer, "not_difference")
        sixteenths = subtract_inverted(inner.shift_left(3), not_difference)
        midpoint = register(m, shape.convert(sixteenths, shape.finer(4)), "midpoint", shape)

        # The sample in `taps[2]` goes out half a period earlier, from wherever it has moved to.
        midpoint_due = _PIPELINE.before("output")
        sample_due = midpoint_due - hold // 2
        with m.If(at(midpoint_due)):
            m.d.sync += self.o.eq(midpoint)
        with m.If(at(sample_due)):
            m.d.sync += self.o.eq(taps[2 + sample_due // hold])
        return m
