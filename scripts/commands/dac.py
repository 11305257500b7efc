"""`monoscope dac`."""

import argparse
from pathlib import Path

from ...platforms.boards import find_board
from ..options.choice import add_board
from ..options.parser import Parser
from ..writers.staging import staged


def add_arguments(parser: Parser) -> None:
    add_board(parser)
    parser.add_argument("--out", type=Path, default=Path("dac"), metavar="DIR", help="default: dac")


def run(args: argparse.Namespace) -> int:
    from ..writers.dac import documents

    files = documents(find_board(args.board))
    with staged(args.out, files) as folder:
        for name, text in files.items():
            (folder / name).write_text(text, "utf-8", newline="\n")
    print(f"Wrote {', '.join(files)} in {args.out}")
    return 0
