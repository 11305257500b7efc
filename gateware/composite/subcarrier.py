"""The subcarrier's phase."""

from collections.abc import Callable
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.nco import Nco, Tuning
from ..standards import Quadrature, Standard, StandardSet
from .settings import EncoderSettings


class Subcarrier(wiring.Component):
    """One oscillator: exact and trimmed for PAL and NTSC, frequency-modulated for SECAM.

    Members
    -------
    secam: `frequency`, in steps of `hertz`, is to be followed. It reaches `phase` in two clocks.
    restart: two clocks later `phase` is that of the 0H of line 1 of field 1; in SECAM it is 0,
        or half a turn if `inverted`.
    """

    settings: Any
    secam: Signal
    frequency: Signal
    restart: Signal
    inverted: Signal
    phase: Signal

    def __init__(self, standards: StandardSet, sample_rate: int) -> None:
        self._standards, self._rate = standards, sample_rate
        bits = (sample_rate // 160).bit_length()
        self.hertz = sample_rate / 2**bits
        super().__init__(
            {
                "settings": In(EncoderSettings.layout()),
                "frequency": In(bits - 2),
                **dict.fromkeys(("secam", "restart", "inverted"), In(1)),
                "phase": Out(bits),
            }
        )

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

        colours = [each.colour for each in self._standards.members]
        moduli = [tuning(each).modulus for each in colours if isinstance(each, Quadrature)]
        m.submodules.nco = nco = Nco(bits, max(moduli, default=1))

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
        """The trim, as often as makes one count of it a millionth of the subcarrier; else 0."""
        period = self._constant(lambda _, c: round(1e6 * self.hertz / c.subcarrier) - 2)
        count, due = Signal(len(period) + 1), Signal()
        m.d.sync += [count.eq(Mux(due, 0, count + 1)), due.eq(count == period)]
        return Mux(due, self.settings.subcarrier_trim, 0)
