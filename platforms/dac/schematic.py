"""Draws a circuit with schemdraw."""

from collections.abc import Mapping
from typing import Any

import schemdraw
from schemdraw import elements

from .circuit import RAIL, Circuit, Part
from .parts import format_value

_SYMBOLS: dict[str, Any] = {
    "R": elements.ResistorIEC,
    "L": elements.Inductor2,
    "C": elements.Capacitor,
}
_LENGTH, _PITCH, _ROW = 3.0, 2.8, 6.8


def schematic(circuit: Circuit, pins: Mapping[str, str]) -> str:
    """SVG. `pins` labels each leg's pin by its node. What follows the ladder gets a second row."""
    drawing = schemdraw.Drawing(canvas="svg", show=False, fontsize=12, bgcolor="white", margin=0.6)
    parts = [part for part in circuit.parts if part.fitted]
    legs = [index for index, part in enumerate(parts) if part.place == "leg"]
    cursor = _Cursor(drawing)
    if not legs:
        drawing.add(elements.Dot(open=True).at(cursor.place).label("IOG of\nthe module", "left"))
        cursor.wire(1.5)
    for index, part in enumerate(parts):
        if legs and index == legs[-1] + 1:
            cursor.next_row()
        if part.place == "series":
            cursor.series(part)
        elif part.place in ("leg", "shunt", "pull-up"):
            cursor.branch(part, f"{circuit.supply:g} V" if part.a == RAIL else pins.get(part.a))
        elif circuit.amplifier and parts[index - 1].place != "feedback":
            cursor.amplifier(part, parts[index + 1], circuit.amplifier.supply)
    cursor.wire(1.5)
    drawing.add(elements.Dot(open=True).at(cursor.place).label("to the set,\n75 Ω", "right"))
    return drawing.get_imagedata("svg").decode()


def _label(part: Part) -> str:
    return part.name + "\n" + "\n+ ".join(format_value(part.kind, value) for value in part.values)


class _Cursor:
    """Moves rightwards along the signal's wire. Legs are drawn above it, and shunts below."""

    def __init__(self, drawing: schemdraw.Drawing) -> None:
        self._add: Any = drawing.add
        self.place = (0.0, 0.0)
        self._taken: set[str] = set()

    def _advance(self, element: Any, length: float) -> None:
        start, self.place = self.place, (self.place[0] + length, self.place[1])
        self._add(element.at(start).to(self.place))
        self._taken = set()

    def wire(self, length: float) -> None:
        self._advance(elements.Line(), length)

    def series(self, part: Part) -> None:
        self._advance(_SYMBOLS[part.kind]().label(_label(part), "bottom"), _LENGTH)

    def branch(self, part: Part, pin: str | None) -> None:
        """Draws a resistor up to `pin`, or a shunt."""
        if part.place in self._taken:
            self.wire(_PITCH)
        self._taken.add(part.place)
        x, y = self.place
        end = (x, y + (_LENGTH if pin else -_LENGTH - 0.8))
        self._add(elements.Dot().at(self.place))
        self._upright(part, self.place, end)
        far = elements.Dot(open=True).label(pin, "top") if pin else elements.Ground()
        self._add(far.at(end).theta(0))

    def _upright(self, part: Part, start: tuple[float, float], end: tuple[float, float]) -> None:
        self._add(_SYMBOLS[part.kind]().at(start).to(end))
        beside = (start[0] + 0.45, (start[1] + end[1]) / 2)
        self._add(elements.Label().at(beside).theta(0).label(_label(part), halign="left"))

    def next_row(self) -> None:
        self.wire(1.5)
        self._add(elements.Tag(width=1).at(self.place).right().label("A"))
        self.place = (1.0, -_ROW)
        self._add(elements.Tag(width=1).at(self.place).left().label("A"))
        self.wire(1)

    def amplifier(self, feedback: Part, grounded: Part, supply: float) -> None:
        self.wire(_PITCH + 0.6)
        symbol = elements.Opamp(leads=True).right().flip().anchor("in2").at(self.place)
        amplifier = self._add(symbol.label("U1", "center", ofst=(0.1, 0)))
        above = (amplifier.center[0] + 0.5, amplifier.center[1] + 1.4)
        self._add(elements.Label().at(above).theta(0).label(f"on {supply:g} V"))
        corner = (amplifier.in1[0], amplifier.in1[1] - 1.3)
        under = (amplifier.out[0], corner[1])
        self._add(elements.Line().at(amplifier.in1).to(corner).dot())
        self._add(_SYMBOLS["R"]().at(corner).to(under).label(_label(feedback), "bottom"))
        self._add(elements.Line().at(under).to(amplifier.out).dot())
        foot = (corner[0], corner[1] - _LENGTH)
        self._upright(grounded, corner, foot)
        self._add(elements.Ground().at(foot).theta(0))
        self.place = tuple(amplifier.out)
