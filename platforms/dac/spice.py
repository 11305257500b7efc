"""A circuit as an ngspice netlist."""

from collections.abc import Sequence
from math import pi

from .circuit import SOCKET, SUPPLY, Circuit

_SWEEP = ("ac lin 81 0.1Meg 40.1Meg", f"print vm({SOCKET})")


def netlist(
    circuit: Circuit, sources: Sequence[str] | None = None, commands: Sequence[str] = _SWEEP
) -> str:
    """By default, all bits swing together and `ngspice -b` prints the volts at the socket.

    `sources` gives each bit's source instead, and `commands` the analysis. Skew is left to them.
    """
    sources = sources or [f"dc {SUPPLY} ac {SUPPLY}"] * circuit.bits
    lines = [f"Monoscope: the {circuit.name} circuit, {circuit.bits} bits"]
    lines += [f"Vbit{n} bit{n} 0 {source}" for n, source in enumerate(sources)]
    for fitted, heading in (True, "Parts"), (False, "Assumed: the pins, strays and the set"):
        lines.append(f"* {heading}")
        lines += [
            f"{p.name} {p.a} {p.b} {p.value:.8g}" for p in circuit.parts if p.fitted == fitted
        ]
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
