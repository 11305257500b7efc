"""The SECAM luminance notch."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import delayed, register
from ..formats import PIXEL
from ..standards import SECAM

#: Bits of luminance that the resonator ignores. They pass straight through.
_COARSE = 3


class Notch(wiring.Component):
    """Keeps fine detail out of the subcarrier's band while `on` is high.

    H = 3/4 (1 + D) / (1 + D/2), where D delays by half a cycle of the bell's centre frequency, to
    the nearest quarter clock. That is 3 dB down about 0.9 MHz to each side. `latency` is that of
    the straight path; the notch adds a sixth of D at low frequencies. `i` must lie within ±1.3.
    """

    i: Signal
    on: Signal
    o: Signal

    latency = 2

    def __init__(self, sample_rate: int) -> None:
        self._whole, self._quarters = divmod(round(2 * sample_rate / SECAM.bell_centre), 4)
        shape = PIXEL["y"].shape
        super().__init__({"i": In(shape), "on": In(1), "o": Out(shape)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        x = self.i.shift_right(_COARSE)
        shape = signed(len(x))

        # With w = x - Dw/2, the output is 3/4 (x + Dw/2).
        w = Signal(shape, reset_less=True)
        near = delayed(m, w, self._whole - 3)
        far = register(m, near, "far")
        middle = register(m, (near + far).shift_right(1), "middle", shape)
        side = far if self._quarters < 2 else register(m, far, "farther")
        first = middle if self._quarters else side
        second = middle if self._quarters == 2 else side
        echo = register(m, (first + second).shift_right(2), "half_echo", signed(len(x) - 1))
        m.d.sync += w.eq(x - echo)

        # Switched off, the resonator is emptied and the quarter is not taken away.
        total = register(m, self.i + echo.shift_left(_COARSE), "total", signed(len(self.i) + 1))
        m.d.sync += self.o.eq(total - Mux(self.on, total.shift_right(2), 0))
        with m.If(~self.on):
            m.d.sync += echo.eq(0)
        return m
