"""The SECAM luminance notch."""

from fractions import Fraction

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import scaled
from ..dsp.delay import delayed, register
from ..formats import PIXEL
from ..standards import SECAM

#: Bits of luminance that the resonator ignores.
_COARSE = 3
#: What its rounding down takes from the echo on average.
_LOST = 2


class Notch(wiring.Component):
    """Gives the `echo` that cancels fine detail in the subcarrier's band, or 0 while `on` is low.

    `gain * (i + echo)` is H = 3/4 (1 + D) / (1 + D/2) of `i`, where D delays by half a cycle of the
    bell's centre frequency, to the nearest quarter clock. That is 3 dB down about 0.9 MHz to each
    side, and a sixth of D late at low frequencies. `i` must lie within ±1.3.
    """

    i: Signal
    on: Signal
    echo: Signal

    gain = Fraction(3, 4)

    def __init__(self, sample_rate: int) -> None:
        self._whole, self._quarters = divmod(round(2 * sample_rate / SECAM.bell_centre), 4)
        shape = PIXEL["y"].shape
        super().__init__({"i": In(shape), "on": In(1), "echo": Out(shape)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        x = self.i.shift_right(_COARSE)

        # The echo is Dw/2, where w = x - Dw/2. D weighs two taps that are a clock apart.
        w = Signal(signed(len(x)), reset_less=True)
        tap = delayed(m, w, self._whole - 3)
        newer, older = 4 - self._quarters, self._quarters
        if older > newer:
            tap = register(m, tap, "tap")
            total = register(m, scaled(tap.shift_left(1), older / 2, 0), "heavier") + tap
        else:
            total = register(m, scaled(tap.shift_left(1), newer / 2, 0), "heavier")
            total += delayed(m, tap, 2).shift_left(older - 1) if older else 0
        echo = register(m, Mux(self.on, total.shift_right(3), 0), "half_echo", signed(len(x) - 1))
        m.d.sync += w.eq(x - echo)
        m.d.comb += self.echo.eq(echo.shift_left(_COARSE) | Mux(self.on, _LOST, 0))
        return m
