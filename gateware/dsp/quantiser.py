"""Word-length reduction with noise shaping."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class Quantiser(wiring.Component):
    """Cuts an unsigned sample to its top `bits` bits. `o` is `rest` during reset.

    With `shaping` the bits cut off are added to the next sample, which multiplies the error by
    1 - 1/z: the mean is exact and the noise moves towards half the clock rate. Without it, samples
    are rounded. `i` must not exceed the top code, so that the sum cannot overflow.
    """

    i: Signal
    shaping: Signal
    o: Signal

    latency = 1

    def __init__(self, width: int, bits: int, rest: int = 0) -> None:
        self._rest = rest
        super().__init__({"i": In(width), "shaping": In(1), "o": Out(bits)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        cut = len(self.i) - len(self.o)
        half = 1 << (cut - 1)
        code, error = Signal(len(self.o), init=self._rest), Signal(cut, init=half)
        total = self.i + error
        m.d.sync += [code.eq(total[cut:]), error.eq(Mux(self.shaping, total[:cut], half))]
        m.d.comb += self.o.eq(code)
        return m
