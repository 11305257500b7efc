"""The colour subcarrier's NCO."""

from collections.abc import Callable
from fractions import Fraction

from amaranth import Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import FACTOR
from ..dsp.delay import register
from ..dsp.fixed import Fixed
from ..dsp.nco import NCO, Tuning
from ..dsp.pipeline import Pipeline
from ..ports import Component
from ..standards import Quadrature, Standard, StandardSet
from .settings import EncoderSettings


class SubcarrierNCO(Component):
    """One NCO: exact and trimmed for PAL and NTSC, frequency-modulated for SECAM.

    Parameters
    ----------
    standards: those that are built.
    sample_rate: the clock.

    Members
    -------
    settings: for `standard` and `subcarrier_trim`.
    secam: `frequency` is to be followed.
    frequency: a tuning word, in the format of the attribute `hertz`.
    restart, inverted: `restart` sets `phase` to that of the 0H of line 1 of field 1; in SECAM to
        0, or to half a cycle if `inverted`.
    phase: `latency` clocks behind `frequency` and `restart`.
    """

    settings: In(EncoderSettings.layout())
    secam: In(1)
    frequency: In
    restart: In(1)
    inverted: In(1)
    phase: Out

    latency = Pipeline(tuning=register, accumulator=NCO).latency

    def __init__(self, standards: StandardSet, sample_rate: int) -> None:
        self._standards, self._rate = standards, sample_rate
        bits = (sample_rate // 160).bit_length()
        self.hertz = Fixed(FACTOR.width, Fraction(2**bits, sample_rate))
        super().__init__(frequency=bits - 2, phase=bits)

    def _constant(self, of: Callable[[Standard, Quadrature], int]) -> Value:
        return self._standards.quadrature(self.settings.standard, of)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits, secam = len(self.phase), self.secam

        def tuning(colour: Quadrature) -> Tuning:
            return Tuning.of(colour.subcarrier / self._rate, bits)

        def start(standard: Standard, colour: Quadrature) -> int:
            cycles = (1 - colour.reference_line) * colour.subcarrier * standard.raster.line
            return round(cycles % 1 * 4) % 4

        colours = [standard.colour for standard in self._standards.members]
        moduli = [tuning(colour).modulus for colour in colours if isinstance(colour, Quadrature)]
        m.submodules.nco = nco = NCO(bits, max(moduli, default=1))

        fixed = Mux(secam, 0, self._constant(lambda _, colour: tuning(colour).step))
        varying = Mux(secam, self.frequency, self._trim(m))
        shortfall = self._constant(lambda _, c: tuning(c).remainder - tuning(c).modulus)
        quarters = Mux(secam, self.inverted << 1, self._constant(start))
        m.d.comb += [
            nco.step.eq(register(m, fixed + varying, "step", self.frequency.shape())),
            nco.remainder.eq(register(m, self._constant(lambda _, c: tuning(c).remainder))),
            nco.shortfall.eq(register(m, shortfall)),
            nco.load.eq(register(m, self.restart, "load")),
            nco.start.eq(register(m, quarters, "quarters") << (bits - 2)),
            self.phase.eq(nco.phase),
        ]
        return m

    def _trim(self, m: Module) -> Value:
        """What to add to the tuning word: the trim on one clock in so many, and otherwise 0.

        One step of the tuning word is too coarse, so it is spread to make a mean of 1 ppm.
        """

        def last(_: Standard, colour: Quadrature) -> int:
            clocks = round(1_000_000 / (colour.subcarrier * self.hertz.one))
            return clocks - 1 - register.latency

        period = self._constant(last)
        count, due = Signal(len(period) + 1), Signal()
        m.d.sync += [count.eq(Mux(due, 0, count + 1)), due.eq(count == period)]
        return Mux(due, self.settings.subcarrier_trim, 0)
