"""The flags that put a model of the DAC circuit between a simulation and the receiver."""

import argparse
from dataclasses import dataclass

from ...gateware.registers import SettingError
from ...platforms.board import Board

_WORST_TOLERANCE = 20  # per cent


@dataclass(frozen=True)
class DacModel:
    """A seeded build of the circuit `name`. `tolerance` is that of its resistors, in per cent."""

    name: str
    board: Board
    bits: int
    tolerance: float | None
    seed: int

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        model = "decode what this circuit gives: passive, precision or rf"
        parser.add_argument("--dac-model", metavar="NAME", help=model)
        tolerance = "of its resistors, in per cent (default: 1, or 0.1 for precision)"
        parser.add_argument("--dac-tolerance", type=float, metavar="PERCENT", help=tolerance)
        parser.add_argument(
            "--dac-seed", type=int, metavar="N", help="picks its parts (default: 0)"
        )

    @classmethod
    def asked(
        cls, args: argparse.Namespace, board: Board, bits: int, output: str
    ) -> "DacModel | None":
        """What `--dac-model`, `--dac-tolerance` and `--dac-seed` ask for."""
        name, tolerance, seed = args.dac_model, args.dac_tolerance, args.dac_seed
        if name is None:
            if tolerance is not None or seed is not None:
                raise SettingError("--dac-tolerance and --dac-seed need a circuit; add --dac-model")
            return None
        suited = {"if": ["passive"], "rf": ["passive", "rf"]}.get(output, ["passive", "precision"])
        if name not in suited:
            raise SettingError(
                f"--dac-model cannot be {name!r} for the {output} output; use {' or '.join(suited)}"
            )
        if tolerance is not None and not 0 <= tolerance <= _WORST_TOLERANCE:
            raise SettingError(
                f"--dac-tolerance cannot be {tolerance:g}; use 0 to {_WORST_TOLERANCE}, in per cent"
            )
        if (seed or 0) < 0:
            raise SettingError(f"--dac-seed cannot be {seed}; use a whole number from 0")
        return cls(name, board, bits, tolerance, seed or 0)
