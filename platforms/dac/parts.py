"""The parts list."""

from collections import defaultdict
from math import floor, log10

from .circuit import Circuit

_UNITS = {"R": "Ω", "L": "H", "C": "F"}
_PREFIXES = {-12: "p", -9: "n", -6: "µ", 0: "", 3: "k"}
_KINDS = {"R": "resistor", "L": "inductor", "C": "capacitor, C0G"}


def marking(kind: str, value: float) -> str:
    """Such as `1.24 kΩ`."""
    power = 3 * floor(log10(value) / 3 + 1e-9)
    return f"{value / 10**power:.4g} {_PREFIXES[power]}{_UNITS[kind]}"


def parts_list(circuit: Circuit) -> list[tuple[int, str, str]]:
    """The count, description and names of each thing to buy. R1a and R1b are in series."""
    names = defaultdict(list)
    for part in circuit.parts:
        for value, suffix in zip(part.values, "ab" if part.values[1:] else [""], strict=True):
            if part.fitted:
                what = f"{marking(part.kind, value)} {100 * part.tolerance:g} % {_KINDS[part.kind]}"
                names[what].append(part.name + suffix)
    rows = [(len(each), what, ", ".join(each)) for what, each in names.items()]
    if circuit.amplifier:
        rows += [
            (1, "OPA356 operational amplifier, on 3.3 V", "U1"),
            (1, "100 nF capacitor", "across the supply of U1"),
            (1, "10 µF capacitor", "across the supply of U1"),
        ]
    return rows
