"""Which pin of a board each leg of a ladder goes to."""

from ..board import Board, Wire
from .circuit import Circuit

#: The iCEBreaker's; other boards' wires name no PMOD.
_PMODS = {"pmod_0": "1A", "pmod_1": "1B", "pmod_2": "2"}


def _printed(wire: Wire) -> list[str]:
    """The names that the board has printed beside the pins."""
    names = []
    for pin in wire.pins.split():
        connector, _, pin = pin.rpartition(":")
        connector = "_".join(map(str, wire.connector)) if wire.connector else connector
        if connector in _PMODS:
            pin = f"PMOD {_PMODS[connector]}: {pin}"
        elif pin[-1] in "+-":
            pin = ("GP" if pin[-1] == "+" else "GN") + pin[:-1]
        else:
            pin = f"pin {pin.upper()}"
        names.append(pin)
    return names


def leg_pins(circuit: Circuit, board: Board, port: str = "dac") -> dict[str, str]:
    """The pin for each leg's node, when the circuit is on `port`."""
    pins = {f"pin{bit}": name for bit, name in enumerate(_printed(board.wires[port]))}
    if (copy := f"pin{circuit.bits - 1}_copy") in circuit.nodes:
        top = board.wires.get(f"{port}_top")
        pins[copy] = _printed(top)[0] if top else f"add a wire for {port}_top"
    return pins
