"""The documents from which a board's DAC circuits are built."""

from dataclasses import astuple

from ...gateware.output.settings import PORTS
from ...platforms.board import Board
from ...platforms.dac.circuit import Circuit
from ...platforms.dac.designs import CIRCUITS, design
from ...platforms.dac.network import pin_current, return_loss
from ...platforms.dac.parts import parts_list
from ...platforms.dac.schematic import schematic
from ...platforms.dac.spice import netlist
from ...platforms.dac.tolerance import BUILDS, monte_carlo
from ...platforms.dac.wiring import leg_pins
from .markdown import table

_TOLERANCES = (0.001, 0.01, 0.05)
_ERRORS = ("Resistors", "Gain, %", "INL, codes", "DNL, codes", "Diff. gain, %", "Diff. phase, °")


def documents(board: Board) -> dict[str, str]:
    """Each circuit's schematic and netlist, and a page with its parts, wiring and linearity."""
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
    return {f"{board.name}.md": "\n\n".join(each.rstrip() for each in page) + "\n", **files}


def _tables(circuit: Circuit, board: Board) -> list[str]:
    baseband = circuit.name != "rf"
    ports = [port for port in PORTS if port in board.wires] if baseband else PORTS[:1]
    pins = [leg_pins(circuit, board, port) for port in ports]
    legs = [
        (part.a.removeprefix("pin").replace("_", ", "), part.name, *(each[part.a] for each in pins))
        for part in circuit.parts
        if part.place == "leg"
    ]
    blocks = [
        table(("Count", "Part", "Names"), parts_list(circuit)),
        table(("Bit", "Resistor", *(f"`{port}`" for port in ports)), legs),
    ]
    if baseband:
        blocks.append(
            f"The most current from a pin is {1e3 * pin_current(circuit):.1f} mA, of "
            f"{1e3 * circuit.driver.current:g}. Return loss at 5.5 MHz is "
            f"{return_loss(circuit, 5.5e6)[0]:.1f} dB."
        )
        rows = [
            (
                f"{100 * each:g} %",
                *(f"{figure:.2f}" for figure in astuple(monte_carlo(circuit, each))),
            )
            for each in _TOLERANCES
        ]
        blocks += [f"The errors that 95 % of {BUILDS} builds stay within:", table(_ERRORS, rows)]
    return blocks
