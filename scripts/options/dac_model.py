"""The flags that choose one build of a DAC circuit's model."""

import argparse
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...gateware.output_mode import PORTS
from ...gateware.registers import SettingError
from ...platforms.board import Board
from ...platforms.dac.circuit import SUPPLY

if TYPE_CHECKING:
    from ...platforms.dac.circuit import Circuit

_WORST_TOLERANCE = 20  # per cent
_SUPPLIES = (3.0, 3.6)
_BY_OUTPUT = {"if": ("passive",), "rf": ("passive", "rf")}


@dataclass(frozen=True)
class DacModel:
    """A seeded build of the circuit `name`. `tolerance` is that of its resistors, in per cent.

    A `measured` one has the levels of the image's calibration instead, and nominal parts.
    """

    name: str
    board: Board
    bits: int
    tolerance: float | None
    seed: int
    supply: float = SUPPLY
    measured: bool = False

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser, purpose: str) -> None:
        add = parser.add_argument
        add("--dac-model", metavar="NAME", help=f"{purpose}: passive, precision, adv7123, rf, jack")
        tolerance = "of its resistors, in per cent (default: as in its parts list)"
        add("--dac-tolerance", type=float, metavar="PERCENT", help=tolerance)
        add("--dac-supply", type=float, metavar="VOLTS", help=f"of its pins (default: {SUPPLY})")
        add("--dac-seed", type=int, metavar="N", help="picks its parts (default: 0)")

    @classmethod
    def asked(
        cls, args: argparse.Namespace, board: Board, bits: int, output: str
    ) -> "DacModel | None":
        """What those flags ask for."""
        name, tolerance, supply = args.dac_model, args.dac_tolerance, args.dac_supply
        unspecified = (tolerance, supply, args.dac_seed) == (None, None, None)
        if name is None:
            if not unspecified:
                raise SettingError(
                    "--dac-tolerance, --dac-supply and --dac-seed need a circuit; add --dac-model"
                )
            return None
        from ...platforms.dac.designs import circuits

        suited = _BY_OUTPUT.get(output) or [each for each in circuits(board) if each != "rf"]
        if name not in suited:
            raise SettingError(
                f"--dac-model cannot be {name!r} for the {output} output of {board.name}; "
                f"use {' or '.join(suited)}"
            )
        if tolerance is not None and not 0 <= tolerance <= _WORST_TOLERANCE:
            raise SettingError(
                f"--dac-tolerance cannot be {tolerance:g}; use 0 to {_WORST_TOLERANCE}, in per cent"
            )
        if supply is not None and not _SUPPLIES[0] <= supply <= _SUPPLIES[1]:
            raise SettingError(f"--dac-supply cannot be {supply:g}; use 3 to 3.6, in volts")
        if (seed := args.dac_seed or 0) < 0:
            raise SettingError(f"--dac-seed cannot be {seed}; use a whole number from 0")
        measured = unspecified and bool(getattr(args, "calibration", None))
        return cls(name, board, bits, tolerance, seed, supply or SUPPLY, measured)

    def nominal(self, ladder: int = 0) -> "Circuit":
        from ...platforms.dac.designs import design

        return design(self.name, self.board, self.bits, PORTS[ladder])

    def specimen(self, ladder: int = 0) -> "Circuit":
        from ...platforms.dac.tolerance import specimen

        tolerance = None if self.tolerance is None else self.tolerance / 100
        return specimen(self.nominal(ladder), self.seed, tolerance, ladder, self.supply)
