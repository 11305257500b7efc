"""From a SECAM colour difference to the subcarrier's frequency, amplitude and phase."""

from math import exp, floor, log2, tau

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import add, approximate, scaled
from ..dsp.delay import delayed, register
from ..dsp.rom import look_up
from ..dsp.select import below
from ..standards import SECAM

_WORD = signed(16)
_TOLERANCE = 0.007
_EXCESS_TOLERANCE = 0.1


class Emphasis(wiring.Component):
    """Video pre-emphasis, the rest frequency and the identification ramp.

    Frequencies are phase steps of `hertz` each. While `on` is low, `i` passes unchanged, so that
    PAL and NTSC can share the path.

    Members
    -------
    i: the deviation that the colour asks for.
    blue: this line carries DB.
    line_start: one clock, well before the subcarrier starts.
    ident: the frequency ramps towards this line's limit, and on past it.
    o: the frequency, `latency` clocks later, not yet limited.
    """

    i: Signal
    on: Signal
    blue: Signal
    line_start: Signal
    ident: Signal
    o: Signal

    latency = 3

    def __init__(self, sample_rate: int, hertz: float) -> None:
        self._rate, self._hertz = sample_rate, hertz
        flags = dict.fromkeys(("on", "blue", "line_start", "ident"), In(1))
        super().__init__({"i": In(_WORD), **flags, "o": Out(signed(_WORD.width + 1))})

    def elaborate(self, platform: object) -> Module:
        m = Module()

        # H = 1 + g (1 - 1/z) / (1 - 1/z + k/z^3): the input plus its high-pass part. The loop has
        # three registers, and k and g are solved to put its pole and zero in place all the same.
        def loop_gain(corner: int) -> float:
            root = exp(-tau * corner / self._rate)
            return root**2 * (1 - root)

        k = approximate(loop_gain(SECAM.emphasis_pole), _TOLERANCE)
        g = k / loop_gain(SECAM.emphasis_zero) - 1

        # The low-pass part is kept negated, and ~a + 1 is -a: both spare the adders an inverter.
        fraction = -floor(log2(k))
        deviation = self.i[:-3].as_signed()
        minus_low = Signal(signed(len(deviation) + fraction + 1), reset_less=True)
        high = Mux(self.on, deviation + minus_low.shift_right(fraction), 0)
        high = register(m, high, "high", signed(len(deviation) + 1))
        pull = ~scaled(high, k * 2**fraction, _TOLERANCE)
        pull = register(m, pull, "pull", signed(len(high) + 1))
        m.d.sync += minus_low.eq(add(minus_low, pull, Const(1)))

        # g is 2 less an excess of at most 0.3, which can therefore be rough.
        shape = self.o.shape()
        plain = register(m, self.i + self._rest(m), "plain", shape)
        most = register(m, plain + high.shift_left(1), "most", shape)
        excess = ~scaled(high, 2 - g, _EXCESS_TOLERANCE)
        excess = register(m, excess, "excess", signed(len(high) - 1))
        m.d.comb += self.o.eq(register(m, add(most, excess, Const(1)), "frequency", shape))
        return m

    def _rest(self, m: Module) -> Value:
        """Cleared at the start of a line, then the sum of the rest frequency and any ramp."""
        fraction = (self._rate // 6_000_000).bit_length()  # for slopes within 2 %
        unit = self._hertz / 2**fraction
        rests = [round(each / unit) for each in SECAM.rest]
        slopes = [
            round((limit - rest) / unit / (ramp * self._rate))
            for limit, rest, ramp in zip(
                SECAM.limits[::-1], SECAM.rest, SECAM.ident_ramp, strict=True
            )
        ]
        first = register(m, self.line_start, "first")
        ramp = Mux(self.ident, Mux(self.blue, slopes[1], slopes[0]), 0)
        step = register(m, Mux(first, Mux(self.blue, rests[1], rests[0]), ramp), "step")
        total = Signal(_WORD.width + fraction, reset_less=True)
        m.d.sync += total.eq(Mux(self.line_start | ~self.on, 0, total + step))
        return total[fraction:]


def limit(m: Module, frequency: Value, hertz: float, on: Value) -> Signal:
    """`frequency` a clock later, held within SECAM's limits while `on` is high."""
    lowest, highest = (round(each / hertz) for each in SECAM.limits)
    under, over = on & below(frequency, lowest), on & ~below(frequency, highest)
    limited = Mux(under, lowest, Mux(over, highest, frequency))
    return register(m, limited, "limited", highest.bit_length())


def bell(
    m: Module, frequency: Value, hertz: float, unity: float, turn: Value, sample_rate: int
) -> tuple[Value, Value]:
    """The real and imaginary parts of the bell at a limited `frequency`, for the phase that it
    gives two clocks later, on a scale where the gain at the centre is `unity`.

    A real filter's gain lags a changing frequency by its pole's time constant, so this does too.

    `turn` must alternate. A frequency between two entries then gets each in turn, which within the
    video band is as good as a table of twice the size.
    """
    entry = data.StructLayout({"real": 7, "imag": signed(9)})
    coarse = 4
    lowest, highest = (round(each / hertz) for each in SECAM.limits)
    # The limits are under 256 entries apart, so the address needs no offset.
    size = 256
    cut = ((highest - lowest) // (size - 2)).bit_length()
    table = [{"real": 0, "imag": 0}] * size
    for index in range(lowest >> cut, (highest >> cut) + 2):
        gain = SECAM.bell((index + 0.25) * 2**cut * hertz) * unity / 2**coarse
        table[index % size] = {"real": round(2 * gain.real) % 128, "imag": round(gain.imag)}
    address = register(m, (frequency[cut - 1 :] + turn)[1:], "address", range(size))
    # The phase sums earlier steps only, which makes half a clock of the lag.
    lag = round(SECAM.bell_lag * sample_rate - 0.5)
    found = look_up(m, "bell", entry, table, delayed(m, address, lag))
    # The real part lies between `unity` and twice that, so its low bits tell its top ones.
    top, least = divmod(floor(2 * unity / 2**coarse), 128)
    real = Cat(found.real, Mux(below(found.real, least), top + 1, top))
    return real.shift_left(coarse - 1), found.imag.shift_left(coarse)
