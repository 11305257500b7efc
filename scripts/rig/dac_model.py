"""The model of the DAC circuit that a simulated signal passes through."""

from dataclasses import dataclass

from ...gateware.output_mode import PORTS
from ...platforms.board import Board
from ...platforms.dac.circuit import SUPPLY, Circuit


@dataclass(frozen=True)
class DacModel:
    """A seeded build of the circuit `name`. `tolerance` is that of its resistors, in per cent.

    If `measured`, it has nominal parts instead, and its static levels are those of the image's
    calibration.
    """

    name: str
    board: Board
    bits: int
    tolerance: float | None
    seed: int
    supply: float = SUPPLY
    measured: bool = False

    def nominal(self, ladder: int = 0) -> Circuit:
        from ...platforms.board_circuits import design

        return design(self.name, self.board, self.bits, PORTS[ladder])

    def specimen(self, ladder: int = 0) -> Circuit:
        from ...platforms.dac.tolerance import specimen

        tolerance = None if self.tolerance is None else self.tolerance / 100
        return specimen(self.nominal(ladder), self.seed, tolerance, ladder, self.supply)
