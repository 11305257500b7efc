"""A circuit as an ngspice netlist."""

from collections.abc import Sequence
from math import pi

from .circuit import RAIL, SOCKET, Circuit, Part

_SWEEP = ("ac lin 81 0.1Meg 40.1Meg", f"print vm({SOCKET})")


def netlist(
    circuit: Circuit, sources: Sequence[str] | None = None, commands: Sequence[str] = _SWEEP
) -> str:
    """By default, all bits swing together and `ngspice -b` prints the volts at the socket.

    `sources` gives each bit's source instead, and `commands` the analysis. The netlist has no skew;
    `sources` can add it.
    """
    sources = sources or [f"dc {circuit.supply:g} ac {circuit.supply:g}"] * circuit.bits
    lines = [f"Monoscope: the {circuit.name} circuit, {circuit.bits} bits"]
    lines += [f"Vbit{n} bit{n} 0 {source}" for n, source in enumerate(sources)]
    lines.append(f"Vrail {RAIL} 0 dc {circuit.supply:g}")
    for fitted, heading in (True, "Parts"), (False, "Not bought: the board, strays and the set"):
        lines.append(f"* {heading}")
        lines += [_card(part) for part in circuit.parts if part.fitted == fitted]
    if amplifier := circuit.amplifier:
        lines += [
            "* Assumed: the amplifier's gain, pole and output resistance",
            f"Ggain 0 pole {amplifier.plus} {amplifier.minus} 1",
            f"Rpole pole 0 {amplifier.gain:g}",
            f"Cpole pole 0 {1 / (2 * pi * amplifier.gain_bandwidth):.8g}",
            "Edrive drive 0 pole 0 1",
            f"Rdrive drive {amplifier.output} {amplifier.resistance:g}",
        ]
    return "\n".join([*lines, ".control", *commands, "quit", ".endc", ".end", ""])


def _card(part: Part) -> str:
    nodes = f"0 {part.b} {part.a} 0" if part.kind == "G" else f"{part.a} {part.b}"
    return f"{part.name} {nodes} {part.value:.8g}"
