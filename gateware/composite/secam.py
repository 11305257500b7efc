"""From a SECAM colour difference to the subcarrier's frequency, amplitude and phase."""

from math import exp, floor, log2, tau

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import approximate, times_constant
from ..dsp.delay import delayed, register
from ..dsp.fixed import Fixed
from ..dsp.ice40 import less_than, subtract_inverted
from ..dsp.pipeline import Pipeline, takes
from ..dsp.rom import look_up
from ..ports import Component
from ..standards import SECAM

_TOLERANCE = 0.007
_EXCESS_TOLERANCE = 0.1


class Emphasis(Component):
    """SECAM's video pre-emphasis, rest frequency and identification ramp.

    Parameters
    ----------
    sample_rate: the clock.
    hertz: the format of frequencies, which are tuning words for the NCO.

    Members
    -------
    i: the deviation that the colour asks for.
    on: while it is low, `i` passes unchanged, so that PAL and NTSC can share the path.
    blue: this line carries DB.
    line_start: one clock, well before the subcarrier starts.
    ident: the frequency ramps towards this line's limit, and on past it.
    o: the frequency, `latency` clocks later, not yet limited.
    """

    i: In
    on: In(1)
    blue: In(1)
    line_start: In(1)
    ident: In(1)
    o: Out

    latency = Pipeline(add_rest=register, add_high=register, subtract_excess=register).latency

    def __init__(self, sample_rate: int, hertz: Fixed) -> None:
        self._rate, self._hertz = sample_rate, hertz
        super().__init__(i=hertz, o=hertz.wider(1))

    def elaborate(self, platform: object) -> Module:
        m = Module()

        # H = 1 + g (1 - 1/z) / (1 - 1/z + k/z^3): the input plus its high-pass part. The loop has
        # three registers, and k and g are solved to put its pole and zero in place all the same.
        def loop_gain(corner: int) -> float:
            root = exp(-tau * corner / self._rate)
            return root**2 * (1 - root)

        k = approximate(loop_gain(SECAM.emphasis_pole), _TOLERANCE)
        g = k / loop_gain(SECAM.emphasis_zero) - 1

        # The low-pass part is kept negated, so that the high-pass part is a sum.
        fraction = -floor(log2(k))
        deviation = self.i[:-3].as_signed()  # only PAL and NTSC fill the top bits
        minus_low = Signal(signed(len(deviation) + fraction + 1), reset_less=True)
        high = Mux(self.on, deviation + minus_low.shift_right(fraction), 0)
        high = register(m, high, "high", signed(len(deviation) + 1))
        pull = ~times_constant(high, k * 2**fraction, _TOLERANCE)
        pull = register(m, pull, "pull", signed(len(high) + 1))
        m.d.sync += minus_low.eq(subtract_inverted(minus_low, pull))

        # g is 2 less an excess of at most 0.3, which can therefore be rough.
        shape = self.o.shape()
        plain = register(m, self.i + self._rest(m), "plain", shape)
        most = register(m, plain + high.shift_left(1), "most", shape)
        excess = ~times_constant(high, 2 - g, _EXCESS_TOLERANCE)
        excess = register(m, excess, "excess", signed(len(high) - 1))
        m.d.comb += self.o.eq(register(m, subtract_inverted(most, excess), "frequency", shape))
        return m

    def _rest(self, m: Module) -> Value:
        """Cleared at the start of a line, then the sum of the rest frequency and any ramp."""
        fine = self._hertz.finer((self._rate // 6_000_000).bit_length())  # for slopes within 2 %
        rests = [fine.code(rest) for rest in SECAM.rest]
        slopes = [
            fine.code((limit - rest) / (ramp * self._rate))
            for limit, rest, ramp in zip(
                SECAM.limits[::-1], SECAM.rest, SECAM.ident_ramp, strict=True
            )
        ]
        first = register(m, self.line_start, "first")
        ramp = Mux(self.ident, Mux(self.blue, slopes[1], slopes[0]), 0)
        step = register(m, Mux(first, Mux(self.blue, rests[1], rests[0]), ramp), "step")
        total = Signal(fine.width, reset_less=True)
        m.d.sync += total.eq(Mux(self.line_start | ~self.on, 0, total + step))
        return self._hertz.convert(total, fine)


@takes(register.latency)
def limit(m: Module, frequency: Value, hertz: Fixed, on: Value) -> Signal:
    """`frequency`, held within SECAM's limits while `on` is high."""
    lowest, highest = map(hertz.code, SECAM.limits)
    under, over = on & less_than(frequency, lowest), on & ~less_than(frequency, highest)
    limited = Mux(under, lowest, Mux(over, highest, frequency))
    return register(m, limited, "limited", highest.bit_length())


def bell(
    m: Module, frequency: Value, hertz: Fixed, unity: float, dither: Value, sample_rate: int
) -> tuple[Value, Value]:
    """The real and imaginary parts of the bell's gain at a limited `frequency`, on a scale where
    the gain at the centre is `unity`. They suit the phase that `frequency` gives two clocks later.

    A real filter's gain lags a changing frequency by its pole's time constant, so this does too.

    `dither` must alternate on every clock. A frequency between two entries of the table then gets
    each in turn, which within the video band is as good as a table of twice the size.
    """
    gain = Fixed(14, unity)
    real_format, imaginary_format = gain.coarser(3), gain.coarser(4)
    entry = data.StructLayout({"real": 7, "imag": signed(9)})
    real_modulus = 2 ** entry["real"].width
    lowest, highest = map(hertz.code, SECAM.limits)
    # The limits are fewer than `size` entries apart, so the address may wrap and needs no offset.
    size = 256
    cut = ((highest - lowest) // (size - 2)).bit_length()
    table = [{"real": 0, "imag": 0}] * size
    for index in range(lowest >> cut, (highest >> cut) + 2):
        wanted = SECAM.bell(float((index + 0.25) * 2**cut / hertz.one))
        table[index % size] = {
            "real": real_format.code(wanted.real) % real_modulus,
            "imag": imaginary_format.code(wanted.imag),
        }
    address = register(m, (frequency[cut - 1 :] + dither)[1:], "address", range(size))
    # The phase sums earlier steps only, which makes half a clock of the lag.
    lag = round(SECAM.bell_lag * sample_rate - 0.5)
    found = look_up(m, "bell", entry, table, delayed(m, address, lag))
    # The real part lies between 1 and 2, a range so small that its top bits follow from the rest.
    top, least = divmod(floor(real_format.one), real_modulus)
    real = Cat(found.real, Mux(less_than(found.real, least), top + 1, top))
    return gain.convert(real, real_format), gain.convert(found.imag, imaginary_format)
