"""`monoscope dac`."""

import argparse
from dataclasses import replace
from pathlib import Path

from ...gateware.registers import SettingError
from ...platforms.board import Board
from ...platforms.boards import find_board
from ..options.choice import add_board
from ..options.parser import Parser
from ..writers.staging import staged

_MAX_OHMS = 1000


def add_arguments(parser: Parser) -> None:
    add_board(parser)
    parser.add_argument("--out", type=Path, default=Path("dac"), metavar="DIR", help="default: dac")
    series = "that you measured on pins whose maker gives no value"
    parser.add_argument("--series-ohms", type=float, metavar="OHMS", help=f"the resistor {series}")


def run(args: argparse.Namespace) -> int:
    from ..writers.dac import documents

    files = documents(_measured(find_board(args.board), args.series_ohms))
    with staged(args.out, files) as folder:
        for name, text in files.items():
            (folder / name).write_text(text, "utf-8", newline="\n")
    print(f"Wrote {', '.join(files)} in {args.out}")
    return 0


def _measured(board: Board, ohms: float | None) -> Board:
    """`board` with `ohms` in place of every assumed series resistor."""
    if ohms is None:
        return board
    if not 0 <= ohms <= _MAX_OHMS:
        raise SettingError(f"--series-ohms cannot be {ohms:g}; use 0 to {_MAX_OHMS}")
    known = {
        name: replace(pin, series_ohms=ohms, series_assumed=False, source="--series-ohms")
        for name, pin in board.headers.items()
        if pin.series_assumed
    }
    if not known:
        raise SettingError(f"the resistors of {board.name} are known; leave out --series-ohms")
    return replace(board, headers={**board.headers, **known})
