"""`monoscope dac`."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING

from ...gateware.output.settings import PORTS
from ...platforms.board import Board
from ...platforms.boards import find_board
from ..options.choice import add_board
from ..options.parser import Parser
from ..writers.staging import staged

if TYPE_CHECKING:
    from ...platforms.dac.circuit import Circuit

__all__ = ["add_arguments", "run"]

_TOLERANCES = (0.001, 0.01, 0.05)


def add_arguments(parser: Parser) -> None:
    add_board(parser)
    parser.add_argument("--out", type=Path, default=Path("dac"), metavar="DIR", help="default: dac")


def run(args: argparse.Namespace) -> int:
    files = documents(find_board(args.board))
    with staged(args.out, files) as folder:
        for name, text in files.items():
            (folder / name).write_text(text, "utf-8", newline="\n")
    print(f"Wrote {', '.join(files)} in {args.out}")
    return 0


def documents(board: Board) -> dict[str, str]:
    """Each circuit's schematic and netlist, and a page with its parts, wiring and linearity."""
    from ...platforms.dac.designs import CIRCUITS, design
    from ...platforms.dac.schematic import schematic
    from ...platforms.dac.spice import netlist
    from ...platforms.dac.wiring import leg_pins

    files, page = {}, [f"# DAC circuits for the {board.title}"]
    page.append(
        f"Made by `monoscope dac --board {board.name}`. Computed, and not tried on a board."
    )
    for name in CIRCUITS:
        circuit, stem = design(name, board), f"{board.name}-{name}"
        files[f"{stem}.svg"] = schematic(circuit, leg_pins(circuit, board))
        files[f"{stem}.cir"] = netlist(circuit)
        page += [f"## {name}", f"![Schematic]({stem}.svg)", f"[ngspice netlist]({stem}.cir)"]
        page += _tables(circuit, board)
    return {f"{board.name}.md": "\n\n".join(page) + "\n", **files}


def _tables(circuit: "Circuit", board: Board) -> list[str]:
    from ...platforms.dac.network import pin_current, return_loss
    from ...platforms.dac.parts import parts_list
    from ...platforms.dac.tolerance import BUILDS, monte_carlo
    from ...platforms.dac.wiring import leg_pins

    baseband = circuit.name != "rf"
    ports = [port for port in PORTS if port in board.wires] if baseband else PORTS[:1]
    pins = [leg_pins(circuit, board, port) for port in ports]
    legs = [
        (part.a.removeprefix("pin").replace("_", ", "), part.name, *(each[part.a] for each in pins))
        for part in circuit.parts
        if part.place == "leg"
    ]
    blocks = [
        _table(("Count", "Part", "Names"), parts_list(circuit)),
        _table(("Bit", "Resistor", *(f"`{port}`" for port in ports)), legs),
    ]
    if baseband:
        blocks.append(
            f"The most current from a pin is {1e3 * pin_current(circuit):.1f} mA, of "
            f"{1e3 * circuit.driver.current:g}. Return loss at 5.5 MHz is "
            f"{return_loss(circuit, 5.5e6)[0]:.1f} dB."
        )
        heading = (
            "Resistors",
            "Gain, %",
            "INL, codes",
            "DNL, codes",
            "Diff. gain, %",
            "Diff. phase, °",
        )
        rows = [
            (
                f"{100 * each:g} %",
                *(f"{figure:.2f}" for figure in astuple(monte_carlo(circuit, each))),
            )
            for each in _TOLERANCES
        ]
        blocks += [f"The errors that 95 % of {BUILDS} builds stay within:", _table(heading, rows)]
    return blocks


def _table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (heading, *rows)]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]])
