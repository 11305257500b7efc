"""Finds PLL dividers that make the sample clock exactly, within the data sheets' limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from ..gateware.registers import SettingError

MHZ = 1_000_000


@dataclass(frozen=True)
class Dividers:
    """One PLL's setting: `source` hertz / `reference` * `feedback` / `output`."""

    source: Fraction
    reference: int
    feedback: int
    output: int

    @property
    def detector(self) -> Fraction:
        return self.source / self.reference

    @property
    def vco(self) -> Fraction:
        return self.detector * self.feedback

    @property
    def frequency(self) -> Fraction:
        return self.vco / self.output


@dataclass(frozen=True)
class Pll:
    """A chip's PLLs: how many, their dividers, and their (lowest, highest) frequencies."""

    count: int
    references: range
    feedbacks: range
    outputs: range | tuple[int, ...]
    source: tuple[int, int]
    slowest_detector: int
    vco: tuple[int, int]
    frequency: tuple[int, int]

    def solve(self, source: int, target: int) -> tuple[Dividers, ...]:
        """One PLL, or failing that two in cascade, that make exactly `target` from `source` hertz.

        The fastest phase detector wins, as it has least jitter, and then the most central VCO.
        """
        firsts = [
            Dividers(Fraction(source), reference, feedback, output)
            for reference in self._references(Fraction(source))
            for feedback in self.feedbacks
            if _within(Fraction(source * feedback, reference), self.vco)
            for output in self.outputs
        ]
        firsts = [first for first in firsts if _within(first.frequency, self.frequency)]
        chains: list[tuple[Dividers, ...]] = [(f,) for f in firsts if f.frequency == target]
        if not chains and self.count > 1 and _within(target, self.frequency):
            chains = [(f, second) for f in firsts for second in self._exact(f.frequency, target)]
        if not chains:
            raise SettingError(
                f"the PLL cannot make exactly {target / MHZ:g} MHz from {source / MHZ:g} MHz "
                "within its data sheet's limits; use another oscillator, such as 12 or 27 MHz"
            )
        centre = sum(self.vco) // 2
        return min(
            chains,
            key=lambda chain: (
                -min(stage.detector for stage in chain),
                max(abs(stage.vco - centre) for stage in chain),
                chain[0].frequency,
            ),
        )

    def _references(self, source: Fraction) -> list[int]:
        usable = self.references[: source // self.slowest_detector]
        return [n for n in usable if _within(source, self.source)]

    def _exact(self, source: Fraction, target: int) -> Iterator[Dividers]:
        outputs = [n for n in self.outputs if _within(n * target, self.vco)]
        for reference, output in product(self._references(source), outputs):
            feedback, rest = divmod(target * output * reference, source)
            if not rest and feedback in self.feedbacks:
                yield Dividers(source, reference, feedback, output)


def _within(frequency: Fraction | int, limits: tuple[int, int]) -> bool:
    return limits[0] <= frequency <= limits[1]
