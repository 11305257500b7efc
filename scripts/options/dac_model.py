"""The flags that choose one build of a DAC circuit's model."""

import argparse

from ...gateware.registers import SettingError
from ...platforms.board import Board
from ...platforms.dac.circuit import SUPPLY
from ..rig.dac_model import DacModel

_WORST_TOLERANCE = 20  # per cent
_SUPPLIES = (3.0, 3.6)
_BY_OUTPUT = {"if": ("passive",), "rf": ("passive", "rf")}


def add_dac_model(parser: argparse.ArgumentParser, purpose: str) -> None:
    add = parser.add_argument
    add("--dac-model", metavar="NAME", help=f"{purpose}: passive, precision, adv7123, rf, jack")
    tolerance = "of its resistors, in per cent (default: as in its parts list)"
    add("--dac-tolerance", type=float, metavar="PERCENT", help=tolerance)
    add("--dac-supply", type=float, metavar="VOLTS", help=f"of its pins (default: {SUPPLY})")
    add("--dac-seed", type=int, metavar="N", help="picks its parts (default: 0)")


def dac_model_from_args(
    args: argparse.Namespace, board: Board, bits: int, output: str
) -> DacModel | None:
    """The model that the flags of `add_dac_model` ask for, or None."""
    name, tolerance, supply = args.dac_model, args.dac_tolerance, args.dac_supply
    unspecified = (tolerance, supply, args.dac_seed) == (None, None, None)
    if name is None:
        if not unspecified:
            raise SettingError(
                "--dac-tolerance, --dac-supply and --dac-seed need a circuit; add --dac-model"
            )
        return None
    from ...platforms.board_circuits import circuits

    suited = _BY_OUTPUT.get(output) or [circuit for circuit in circuits(board) if circuit != "rf"]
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
    return DacModel(name, board, bits, tolerance, seed, supply or SUPPLY, measured)
