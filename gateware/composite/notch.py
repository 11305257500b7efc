"""The SECAM luminance notch."""

from fractions import Fraction

from amaranth import Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import times_constant
from ..dsp.delay import align, delayed, register
from ..dsp.pipeline import Pipeline
from ..formats import LUMA
from ..ports import Component
from ..standards import SECAM

#: The resonator works without the luminance's lowest bits.
_COARSE = LUMA.coarser(3)
#: The mean of what its rounding down loses, in steps of `LUMA`.
_ROUNDING_LOSS = 2
#: The registers in its loop, which are part of the delay D.
_LOOP = Pipeline(state=register, interpolate=register, halve=register)


class Notch(Component):
    """A recursive comb filter that cancels fine detail in the subcarrier's band.

    `gain * (i + correction)` is H = 3/4 (1 + D) / (1 + D/2) of `i`, where D delays by half a cycle
    of the bell's centre frequency, to the nearest quarter clock. That is 3 dB down about 0.9 MHz to
    each side, and a sixth of D late at low frequencies.

    Parameters
    ----------
    sample_rate: the clock.

    Members
    -------
    i: the luminance, within ±1.3.
    on: while it is low, `correction` is 0.
    correction: to add to `i` on the same clock.
    """

    i: In(LUMA)
    on: In(1)
    correction: Out(LUMA)

    gain = Fraction(3, 4)

    def __init__(self, sample_rate: int) -> None:
        self._whole, self._quarters = divmod(round(2 * sample_rate / SECAM.bell_centre), 4)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # The correction is Dw/2, where w = i - Dw/2. D interpolates between two taps that are a
        # clock apart, with weights that add up to 4.
        w = Signal(_COARSE, reset_less=True)
        tap = align(m, w, arrives=_LOOP.latency, due=self._whole)
        newer, older = 4 - self._quarters, self._quarters
        if older > newer:
            tap = register(m, tap, "tap")
            total = register(m, times_constant(tap.shift_left(1), older / 2, 0), "heavier") + tap
        else:
            total = register(m, times_constant(tap.shift_left(1), newer / 2, 0), "heavier")
            total += delayed(m, tap, 2).shift_left(older - 1) if older else 0
        half = register(m, Mux(self.on, total.shift_right(3), 0), "half", _COARSE.wider(-1))
        m.d.sync += w.eq(_COARSE.convert(self.i, LUMA) - half)
        m.d.comb += self.correction.eq(
            LUMA.convert(half, _COARSE) | Mux(self.on, _ROUNDING_LOSS, 0)
        )
        return m
