"""From a SECAM colour difference to the subcarrier's frequency, amplitude and phase."""

from math import exp, tau

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import powers_of_two, shifted_sum
from ..dsp.delay import register
from ..dsp.rom import look_up
from ..dsp.select import below
from ..standards import SECAM

_WORD = signed(16)
_RAMP_FRACTION = 3
_TOLERANCE = 0.007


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

        k = powers_of_two(loop_gain(SECAM.emphasis_pole), _TOLERANCE)
        ratio = sum(sign * 2.0**power for sign, power in k) / loop_gain(SECAM.emphasis_zero)
        g = powers_of_two(ratio - 1, _TOLERANCE)

        fraction = -k[0][1]
        deviation = self.i[:-3].as_signed()
        low = Signal(signed(len(deviation) + fraction + 1), reset_less=True)
        high = register(
            m, Mux(self.on, deviation - low.shift_right(fraction), 0), "high", signed(14)
        )
        pull = shifted_sum(high, [(sign, power + fraction) for sign, power in k])
        m.d.sync += low.eq(low + register(m, pull, "pull", signed(len(high) + 1)))

        shape = self.o.shape()
        plain = register(m, self.i + self._rest(m), "plain", shape)
        most = register(m, shifted_sum(high, g[:1], plain), "most", shape)
        trim = register(m, shifted_sum(high, g[1:]), "trim", high.shape())
        m.d.comb += self.o.eq(register(m, most + trim, "frequency", shape))
        return m

    def _rest(self, m: Module) -> Value:
        """Cleared at the start of a line, then the sum of the rest frequency and any ramp."""
        unit = self._hertz / 2**_RAMP_FRACTION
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
        total = Signal(_WORD.width + _RAMP_FRACTION, reset_less=True)
        m.d.sync += total.eq(Mux(self.line_start | ~self.on, 0, total + step))
        return total[_RAMP_FRACTION:]


def limit(m: Module, frequency: Value, hertz: float) -> tuple[Signal, Value]:
    """`frequency` a clock later, and the same held within SECAM's limits."""
    lowest, highest = (round(each / hertz) for each in SECAM.limits)
    under = register(m, below(frequency, lowest), "under")
    over = register(m, ~below(frequency, highest), "over")
    held = register(m, frequency, "held")
    return held, Mux(under, lowest, Mux(over, highest, held[: highest.bit_length()]))


def bell(m: Module, frequency: Value, hertz: float, unity: float) -> tuple[Value, Value]:
    """The real and imaginary parts of the bell at a limited `frequency`, a clock later, on a scale
    where its gain at the centre is `unity`."""
    entry = data.StructLayout({"real": 7, "imag": signed(9)})
    coarse = 4
    lowest, highest = (round(each / hertz) for each in SECAM.limits)
    # The limits are under 512 entries apart, so the address needs no offset.
    size = 512
    cut = ((highest - lowest) // (size - 1)).bit_length()
    table = [{"real": 0, "imag": 0}] * size
    for index in range(lowest >> cut, (highest >> cut) + 1):
        gain = SECAM.bell((index + 0.5) * 2**cut * hertz) * unity / 2**coarse
        table[index % size] = {"real": round(gain.real), "imag": round(gain.imag)}
    found = look_up(m, "bell", entry, table, frequency[cut:][: size.bit_length() - 1])
    return found.real.shift_left(coarse), found.imag.shift_left(coarse)
