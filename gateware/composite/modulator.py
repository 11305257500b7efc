"""PAL, NTSC and SECAM on one oscillator and one CORDIC."""

from collections.abc import Callable
from fractions import Fraction
from math import sqrt
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import PRODUCT_LATENCY, product, product_plus
from ..dsp.cordic import Cordic
from ..dsp.delay import lagging, register
from ..dsp.fader import Fader
from ..formats import CHROMA_ONE, LEVEL, LEVEL_VOLTS, PIXEL, U_WEIGHT, V_WEIGHT
from ..standards import SECAM, Quadrature, Secam, Standard, StandardSet
from ..timing.beam import Beam, Scanning
from .band import BandLimiter
from .secam import Emphasis, bell, limit
from .settings import EncoderSettings
from .subcarrier import Subcarrier

#: The amplitude settings are per cent and multiply by 1 / 2**7; the gains before make up for it.
_PERCENT_BITS = 7
_GAIN_BITS = 16


class Modulator(wiring.Component):
    """Puts U and V on the subcarrier of the chosen standard.

        gate -> band limit -> gain -> pre-emphasis -+-> U, V ------------------+
                                                    +-> limit -> bell ---------+-> CORDIC -> level
                                                              -> oscillator ---^

    PAL and NTSC send U and V down the path in turn; SECAM sends this line's one of them.

    Members
    -------
    u, v: as in `PIXEL`, aligned with the beam. The length of (U, V) must be under 0.75.
    gate: lets `u` and `v` in. It must be low for the first half of line sync.
    burst, subcarrier, ident, inverted: from `Gates`.
    resequence: a line is to start field 1 of the colour sequence; held until the line is under way.
    o: a `LEVEL`, `latency` clocks behind the beam.
    """

    beam: Beam
    settings: Any
    u: Signal
    v: Signal
    gate: Signal
    burst: Signal
    subcarrier: Signal
    ident: Signal
    inverted: Signal
    resequence: Signal
    o: Signal

    def __init__(self, standards: StandardSet, scanning: Scanning, cordic: Cordic) -> None:
        self._standards, self._scanning = standards, scanning
        rate = scanning.sample_rate
        self._oscillator = Subcarrier(standards, rate)
        self._hertz = self._oscillator.hertz
        self._band, self._cordic = BandLimiter(rate), cordic
        self._emphasis = Emphasis(rate, self._hertz)
        #: CORDIC input for one volt of output
        self._per_volt = 2**_PERCENT_BITS / 100 / self._cordic.gain / float(LEVEL_VOLTS)

        self._to_emphasis = self._band.group_delay + PRODUCT_LATENCY
        self._to_cordic = self._to_emphasis + Emphasis.latency + 2
        self._to_level = self._to_cordic + self._cordic.latency
        self.latency = self._to_level + PRODUCT_LATENCY + 1

        flags = ("gate", "burst", "subcarrier", "ident", "inverted", "resequence")
        super().__init__(
            {
                "beam": In(scanning.layout),
                "settings": In(EncoderSettings.layout()),
                "u": In(PIXEL["u"].shape),
                "v": In(PIXEL["v"].shape),
                **dict.fromkeys(flags, In(1)),
                "o": Out(LEVEL),
            }
        )

    def _constant(self, of: Callable[[Standard, Quadrature], int]) -> Value:
        return self._standards.quadrature(self.settings.standard, of)

    def _uses(self, m: Module, system: type) -> Signal:
        uses = self._standards.select(
            self.settings.standard, lambda s: isinstance(s.colour, system)
        )
        return register(m, uses, system.__name__.lower())

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.emphasis = emphasis = self._emphasis
        m.submodules.cordic = cordic = self._cordic
        secam, quadrature = self._uses(m, Secam), self._uses(m, Quadrature)

        turn = Signal()
        m.d.sync += turn.eq(~turn)
        m.d.comb += [
            emphasis.i.eq(self._differences(m, secam, turn)),
            emphasis.on.eq(secam),
            emphasis.blue.eq(self.beam.alternate),
            emphasis.line_start.eq(self.beam.line_start),
            emphasis.ident.eq(self.ident & lagging(m, self.ident, self._to_emphasis)),
        ]
        limited = limit(m, emphasis.o, self._hertz, secam)

        # `turn` alternates, so a delay of it is itself or its inverse.
        is_v = turn ^ (1 + self._band.latency + PRODUCT_LATENCY + Emphasis.latency + 1) % 2
        amount, silent = self._amount(m, secam, quadrature)
        # The angle leads the vector by a clock, and the oscillator takes two to restart.
        at_0h = self.resequence & (self.beam.clock == self._to_cordic - 3)
        m.submodules.oscillator = oscillator = self._oscillator
        m.d.comb += [
            oscillator.settings.eq(self.settings),
            oscillator.secam.eq(secam),
            oscillator.frequency.eq(limited),
            oscillator.restart.eq(Mux(secam, silent, at_0h)),
            oscillator.inverted.eq(self.inverted),
            cordic.angle.eq(oscillator.phase[-len(cordic.angle) :]),
        ]

        unity = SECAM.bell_volts / 2 * self._per_volt
        real, imaginary = bell(m, limited, self._hertz, unity, turn, self._scanning.sample_rate)
        x, y = (Signal.like(each, reset_less=True) for each in (cordic.x, cordic.y))
        with m.If(secam | ~is_v):
            m.d.sync += x.eq(Mux(secam, real, limited))
        with m.If(secam | is_v):
            m.d.sync += y.eq(Mux(secam, imaginary, limited))
        m.d.comb += [cordic.x.eq(x), cordic.y.eq(y)]

        # The CORDIC's half step goes in as a 1, and rounding then makes no colour exactly 0.
        doubled, half = Cat(1, cordic.o).as_signed(), Const(2**_PERCENT_BITS)
        m.d.comb += self.o.eq(product_plus(m, doubled, amount, half).shift_right(_PERCENT_BITS + 1))
        return m

    def _differences(self, m: Module, secam: Signal, turn: Signal) -> Value:
        """U and V with the burst, filtered, and scaled to CORDIC input or to a phase step."""
        m.submodules.band = band = self._band
        beam = self.beam

        def burst_part(standard: Standard, colour: Quadrature) -> int:
            size = -standard.levels.sync / 2 / standard.levels.picture * CHROMA_ONE
            return round(size / sqrt(2) if colour.alternates else size)

        burst_u = self._constant(lambda s, c: -burst_part(s, c))
        burst_v = self._constant(lambda s, c: burst_part(s, c) * c.alternates)
        take_v = register(m, Mux(secam, ~beam.alternate, turn), "take_v")
        burst = Mux(self.burst & ~secam, Mux(take_v, burst_v, burst_u), 0)
        m.d.comb += [
            band.u.eq(self.u),
            band.v.eq(self.v),
            band.gate.eq(self.gate),
            band.burst.eq(register(m, burst, "burst")),
            band.take_v.eq(take_v),
            band.clear.eq(register(m, ~beam.second_half & (beam.clock[1:] == 12), "clear")),
        ]

        def gain(standard: Standard, on_v: bool) -> int:
            """In PAL `on_v` means -V; +V has the gain of U."""
            colour = standard.colour
            if isinstance(colour, Secam):
                line, weight = (0, V_WEIGHT) if on_v else (1, U_WEIGHT)
                wanted = colour.weight[line] / weight * colour.deviation[line] / self._hertz
            else:
                minus = on_v and colour is not None and colour.alternates
                wanted = (-1 if minus else 1) * standard.levels.picture * self._per_volt
            return round(wanted / CHROMA_ONE / band.gain * 2**_GAIN_BITS)

        is_v = turn ^ band.latency % 2
        other = register(m, Mux(secam, ~beam.alternate, is_v & beam.alternate), "other_gain")
        gains = [
            self._standards.select(self.settings.standard, lambda s, on_v=on_v: gain(s, on_v))
            for on_v in (False, True)
        ]
        return product(m, band.o, Mux(other, gains[1], gains[0])).shift_right(_GAIN_BITS)

    @property
    def _fade_clocks(self) -> int:
        return 2 ** self._scanning.clocks(Fraction(3, 10_000_000)).bit_length()

    def _amount(self, m: Module, secam: Signal, quadrature: Signal) -> tuple[Signal, Value]:
        """The level in per cent (the burst's, the picture's or SECAM's envelope), and whether
        SECAM's subcarrier is neither being sent nor about to be."""
        settings = self.settings
        m.submodules.envelope = envelope = Fader(len(settings.chroma_level), self._fade_clocks)
        sending = lagging(m, self.subcarrier, self._to_level - 1 - round(envelope.group_delay))
        m.d.comb += [envelope.on.eq(sending), envelope.step.eq(settings.chroma_level)]

        def between(standard: Standard, colour: Quadrature) -> int:
            gap = (colour.burst_start + colour.burst_length + standard.raster.picture_start) / 2
            return self._scanning.clocks(gap) + self._to_level

        past_burst = Signal()
        with m.If(register(m, self.beam.clock == register(m, self._constant(between)))):
            m.d.sync += past_burst.eq(1)
        with m.If(self.burst):
            m.d.sync += past_burst.eq(0)

        amount = Signal.like(settings.chroma_level, reset_less=True)
        faded = envelope.o[self._fade_clocks.bit_length() - 1 :]
        fixed = Mux(past_burst, settings.chroma_level, settings.burst_level)
        m.d.sync += amount.eq(Mux(secam, faded, fixed))
        # After a change of standard, the CORDIC still holds the vectors of the one before.
        wanted = secam | quadrature & (past_burst | settings.burst)
        with m.If(self.resequence | ~(settings.colour & wanted)):
            m.d.sync += amount.eq(0)
        return amount, ~self.subcarrier & ~sending & envelope.empty
