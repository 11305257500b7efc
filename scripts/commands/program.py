"""`monoscope program`."""

import argparse
import os
import shlex
import subprocess
from pathlib import Path

from ...platforms.boards import find_board
from ...platforms.program import built_bitstream, command, program
from ..options.choice import add_board
from .build import default_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board(parser)
    parser.add_argument(
        "--flash", action="store_true", help="replace what the flash holds, to last past power-off"
    )
    parser.add_argument("--dry-run", action="store_true", help="only show the command")
    parser.add_argument(
        "--from",
        "--out",
        dest="folder",
        type=Path,
        metavar="DIR",
        help="where `monoscope build` wrote (default: build/BOARD)",
    )


def run(args: argparse.Namespace) -> int:
    board = find_board(args.board)
    bitstream = built_bitstream(board, args.folder or default_folder(board.name))
    if args.dry_run:
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        print(join(command(board, bitstream, args.flash)))
    else:
        program(board, bitstream, args.flash)
        print(f"Loaded {bitstream} into the {'flash' if args.flash else 'SRAM'} of {board.name}")
    return 0
