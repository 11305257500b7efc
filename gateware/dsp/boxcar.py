"""The moving sum, of which the band-limiting filters are made."""

from amaranth import Module, Shape, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .delay import DelayLine, delayed, register


class Boxcar(wiring.Component):
    """The sum of the last `length` samples of each of `channels` interleaved signed signals,
    where `length` is `lengths[choice]`.

    o[n + latency] = i[n] + i[n - channels] + ... + i[n - (length - 1) * channels]

    The sum is kept by adding each sample and later taking it off, so `clear`, which zeroes it, is
    for times when the input has been zero throughout the window. It heals a change of length.
    Several channels need it once before use, for a clock each.
    """

    i: Signal
    choice: Signal
    clear: Signal
    o: Signal

    latency = 2

    def __init__(self, width: int, *lengths: int, channels: int = 1) -> None:
        self._spans, self._channels = [length * channels for length in lengths], channels
        largest = max(lengths) << (width - 1)
        super().__init__(
            {
                "i": In(signed(width)),
                "choice": In(range(len(lengths))),
                "clear": In(1),
                "o": Out(Shape.cast(range(-largest, largest))),
            }
        )

    def group_delay(self, choice: int = 0) -> float:
        """Clocks from an edge at the input to its half-height point at the output."""
        return self.latency + (self._spans[choice] - self._channels) / 2

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # Interleaving puts a second register in the loop, so adding and taking off get one each.
        spread = self._channels > 1
        spans = (span + spread for span in self._spans)
        m.submodules.window = window = DelayLine(self.i.shape(), *spans)
        total = Signal(self.o.shape(), reset_less=True)
        m.d.comb += [window.i.eq(self.i), window.choice.eq(self.choice), self.o.eq(total)]
        if spread:
            # a - b is ~(~a + b), and these inversions fit in the adders.
            inverted = Signal(total.shape(), reset_less=True)
            m.d.sync += [
                inverted.eq(~(delayed(m, total, self._channels - 2) + self.i)),
                total.eq(~(inverted + window.o)),
            ]
        else:
            m.d.sync += total.eq(total + register(m, self.i - window.o, "change"))
        with m.If(self.clear):
            m.d.sync += total.eq(0)
        return m


def short_boxcar(m: Module, value: Value, length: int, channels: int = 1) -> Signal:
    """The sum of a `Boxcar` one clock later, in flip-flops alone. It needs no clearing."""
    half = 1 << len(value) - 1
    total = register(m, value, "sum")
    for count in range(2, length + 1):
        earlier = delayed(m, total, channels - 1)
        total = register(m, earlier + value, "sum", range(-count * half, count * half))
    return total
