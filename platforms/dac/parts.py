"""The parts list."""

from collections import defaultdict
from math import floor, log10

from .circuit import Circuit

_UNITS = {"R": "Ω", "L": "H", "C": "F"}
_PREFIXES = {-12: "p", -9: "n", -6: "µ", 0: "", 3: "k"}
_KINDS = {"R": "resistor", "L": "inductor", "C": "capacitor, C0G"}
#: Enough for a small resistor that only trims a large one.
_TRIM_TOLERANCE = 0.01


def format_value(kind: str, value: float) -> str:
    """Such as `1.24 kΩ`."""
    power = 3 * floor(log10(value) / 3 + 1e-9)
    return f"{value / 10**power:.4g} {_PREFIXES[power]}{_UNITS[kind]}"


def parts_list(circuit: Circuit) -> list[tuple[int, str, str]]:
    """The count, description and names of each thing to buy. R1a and R1b are in series."""
    names = defaultdict(list)
    for part in circuit.parts:
        for value, suffix in zip(part.values, "ab" if part.values[1:] else [""], strict=True):
            if part.fitted:
                tolerance = max(part.tolerance, _TRIM_TOLERANCE * (value < part.value / 30))
                what = f"{format_value(part.kind, value)} {100 * tolerance:g} % {_KINDS[part.kind]}"
                names[what].append(part.name + suffix)
    rows = [(len(designators), what, ", ".join(designators)) for what, designators in names.items()]
    if any(part.place == "module" for part in circuit.parts):
        rows.append((1, "ADV7123 module, with RSET of 560 Ω and 75 Ω on each output", ""))
    if circuit.amplifier:
        rows += [
            (1, f"OPA356 operational amplifier, on {circuit.amplifier.supply:g} V", "U1"),
            (1, "100 nF capacitor", "across the supply of U1"),
            (1, "10 µF ceramic capacitor", "across the supply of U1"),
        ]
    return [*rows, (1, "RCA or BNC socket" if circuit.name != "rf" else "Aerial socket", "")]
