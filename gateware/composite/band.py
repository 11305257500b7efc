"""The colour-difference low-pass filter."""

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.boxcar import Boxcar, short_boxcar
from ..dsp.delay import register
from ..formats import PIXEL

#: Two moving sums with their first null here are 3 dB down at 1.3 MHz.
_NULL = 4_050_000


class BandLimiter(wiring.Component):
    """Limits U and V to 1.3 MHz in one linear-phase filter that they take turns to use.

    `o[n + latency]` is the filtered V if `take_v[n]` was high, else U, times `gain`. `take_v` may
    alternate on every clock or stand still. Each sample is averaged with the one after, which the
    other signal's turn would have skipped. Hold each output for two clocks and an edge comes out
    `group_delay` clocks late.

    While `gate` is low U and V count as 0, and `burst[n + 1]` stands in for the one whose turn
    `take_v[n]` named.

    The first moving sum is in flip-flops, which spares a block RAM. `clear`, for the second, must
    be high for two clocks or more, while the input is zero; see `Boxcar`.
    """

    u: Signal
    v: Signal
    gate: Signal
    burst: Signal
    take_v: Signal
    clear: Signal
    o: Signal

    def __init__(self, sample_rate: int) -> None:
        shape, length = signed(PIXEL["u"].width), round(sample_rate / _NULL / 2)
        self._length = length
        self._second = Boxcar(shape.width + 1 + (length - 1).bit_length(), length, channels=2)
        gain = 2 * length**2
        self._cut = max(shape.width + gain.bit_length() - 16, 0)
        self.gain = gain / 2**self._cut
        self.latency = 3 + Boxcar.latency
        self.group_delay = self.latency + 2 * (length - 1)
        super().__init__(
            {
                "u": In(shape),
                "v": In(shape),
                "gate": In(1),
                "burst": In(shape),
                "take_v": In(1),
                "clear": In(1),
                "o": Out(signed(16)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.second = second = self._second

        def taken(take_v: Value) -> Value:
            return Mux(self.gate, Mux(take_v, self.v, self.u), 0)

        pair = register(m, taken(self.take_v), "before") + taken(register(m, self.take_v, "took_v"))
        pair = register(m, pair | self.burst.shift_left(1), "pair")
        m.d.comb += [
            second.i.eq(short_boxcar(m, pair, self._length, channels=2)),
            second.clear.eq(self.clear),
            self.o.eq(second.o.shift_right(self._cut)),
        ]
        return m
