"""The documents from which a board's DAC circuits are built."""

from dataclasses import astuple

from ...gateware.output_mode import PORTS
from ...platforms.board import Board
from ...platforms.board_circuits import circuits, design, leg_pins
from ...platforms.dac import adv7123
from ...platforms.dac.circuit import Circuit
from ...platforms.dac.network import amplifier_headroom, levels, pin_current, return_loss
from ...platforms.dac.parts import format_value, parts_list
from ...platforms.dac.schematic import schematic
from ...platforms.dac.spice import netlist
from ...platforms.dac.tolerance import BUILDS, linearity, monte_carlo
from .markdown import table

_TOLERANCES = (0.001, 0.01, 0.05)
_ERRORS = ("Resistors", "Gain, %", "INL, codes", "DNL, codes", "Diff. gain, %", "Diff. phase, °")
#: The ADV7123's channel for each ladder, as the rgb output has them.
_CHANNELS: dict[str, str] = dict(zip(PORTS, "GBR", strict=True))


def documents(board: Board) -> dict[str, str]:
    """Each circuit's schematic and netlist, and a page with its parts, wiring and linearity."""
    files, page = {}, [f"# DAC circuits for the {board.title}"]
    page.append(
        f"Made by `monoscope dac --board {board.name}`. Computed, and not tried on a board."
    )
    page += ["## On the board", *_on_the_board(board)]
    for name in circuits(board):
        circuit, stem = design(name, board), f"{board.name}-{name}"
        files[f"{stem}.cir"] = netlist(circuit)
        link = f"[ngspice netlist]({stem}.cir)"
        if board.built_in_dac:
            page += [f"## {name}", f"There is nothing to build. {link}", *_built_in(circuit)]
            continue
        files[f"{stem}.svg"] = schematic(circuit, leg_pins(circuit, board))
        page += [f"## {name}", f"![Schematic]({stem}.svg)", link]
        page.append(table(("Count", "Part", "Names"), parts_list(circuit)))
        page += _module_wiring(board) if name == "adv7123" else _ladder_wiring(name, board)
        page += _figures(circuit) if name != "rf" else []
    return {f"{board.name}.md": "\n\n".join(block.rstrip() for block in page) + "\n", **files}


def _ports(board: Board) -> list[str]:
    return [port for port in PORTS if port in board.wires]


def _on_the_board(board: Board) -> list[str]:
    """What the ladders' pins have on them, with pins that are alike in one row."""
    names = [name for port in _ports(board) for name in (port, f"{port}_top")]
    wires = [board.wires[name] for name in names if name in board.wires]
    pins = [pin for wire in wires for pin in board.header_pins(wire)]
    rows: dict[tuple[str, ...], list[str]] = {}
    for pin in pins:
        series = format_value("R", pin.series_ohms) if pin.series_ohms else "none"
        series += ", assumed" * pin.series_assumed
        labels = rows.setdefault((series, pin.load, pin.source or "assumed"), [])
        labels += [pin.label] * (pin.label not in labels)
    heads = ("Pins", "In series", "Other loads", "Source")
    blocks = [table(heads, [(", ".join(labels), *rest) for rest, labels in rows.items()])]
    if any(pin.series_assumed for pin in pins):
        blocks.append(
            "The maker does not give the assumed value. Read it off the part or measure it, and "
            "run this again with `--series-ohms`."
        )
    return blocks


def _built_in(circuit: Circuit) -> list[str]:
    rows = [(code, f"{1e3 * volts:.0f}") for code, volts in enumerate(levels(circuit))]
    return ["The images are calibrated for these levels.", table(("Code", "mV into 75 Ω"), rows)]


def _ladder_wiring(name: str, board: Board) -> list[str]:
    """A further ladder whose pins differ from the first's gets a list of its own."""
    first, ports = design(name, board), _ports(board) if name != "rf" else PORTS[:1]
    pins = [leg_pins(first, board, port) for port in ports]
    legs = [
        (
            part.a.removeprefix("pin").replace("_", ", "),
            part.name,
            *(labels[part.a] for labels in pins),
        )
        for part in first.parts
        if part.place == "leg"
    ]
    blocks = [table(("Bit", "Resistor", *(f"`{port}`" for port in ports)), legs)]
    for port in ports[1:]:
        if (own := parts_list(design(name, board, port=port))) != parts_list(first):
            blocks.append(f"The pins of `{port}` have other resistors in series, so it needs:")
            blocks.append(table(("Count", "Part", "Names"), own))
    return blocks


def _module_wiring(board: Board) -> list[str]:
    assert board.dac_clock
    spare = adv7123.BITS - board.dac_bits
    rows = [("CLOCK", board.header_pins(board.dac_clock)[0].label)]
    for port in _ports(board):
        channel, pins = _CHANNELS[port], board.header_pins(board.wires[port])
        inputs = f"{channel}{spare} to {channel}{adv7123.BITS - 1}"
        rows.append((f"{inputs}, for `{port}`", ", ".join(pin.label for pin in pins)))
    rows += [("BLANK, PSAVE, VAA", "3.3 V"), ("SYNC, GND, every other data input", "ground")]
    return [
        table(("The module's", "Goes to"), rows),
        "Build with `--dac-clock`. Each further channel needs a filter and amplifier of its own.",
    ]


def _figures(circuit: Circuit) -> list[str]:
    nominal = linearity(circuit)
    facts = [
        f"With nominal parts the gain is {nominal.gain:.2f} % off, and no step is more than "
        f"{nominal.differential:.2f} codes off. Return loss at 5.5 MHz is "
        f"{return_loss(circuit, 5.5e6)[0]:.1f} dB."
    ]
    if amperes := pin_current(circuit):
        rated = circuit.driver.current
        facts.append(f"The most current from a pin is {1e3 * amperes:.1f} mA, of {1e3 * rated:g}.")
    if circuit.amplifier:
        low, high = amplifier_headroom(circuit)
        facts.append(
            f"Code 0 gives {1e3 * levels(circuit)[0]:.0f} mV, and the amplifier stays "
            f"{1e3 * low:.0f} mV above and {high:.1f} V below its limits."
        )
    rows = [
        (
            f"{100 * tolerance:g} %",
            *(f"{figure:.2f}" for figure in astuple(monte_carlo(circuit, tolerance))),
        )
        for tolerance in _TOLERANCES
    ]
    lead = f"The errors that 95 % of {BUILDS} builds stay within, on 3.3 V and not calibrated:"
    return [" ".join(facts), lead, table(_ERRORS, rows)]
