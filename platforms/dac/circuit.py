"""A DAC as a list of parts between named nodes."""

from dataclasses import dataclass, field, replace
from typing import Literal

from ..headers import HeaderPin

SUPPLY = 3.3  #: volts, of the pins' bank
CABLE = 75.0  #: ohms

GROUND, RAIL, SOCKET = "0", "rail", "socket"

#: A part's role in the circuit. The last five are not bought: they are in the FPGA, on its board or
#: on a DAC module, or are parasitics or the set's input.
Place = Literal[
    "leg", "series", "shunt", "pull-up", "feedback", "pin", "board", "module", "stray", "load"
]
_BOUGHT = ("leg", "series", "shunt", "pull-up", "feedback")


@dataclass(frozen=True)
class Driver:
    """An output pin: its `resistance`, high or low, and its rated `current`."""

    resistance: float
    current: float


#: The assumed skew of one pin, plus or minus, in seconds.
PIN_SKEW = 0.25e-9


@dataclass(frozen=True)
class Part:
    """A resistor, inductor or capacitor, by the first letter of its `name`, from `a` to `b`.

    Two `values` are resistors in series. `tolerance` is a fraction, plus or minus. The letter G is
    a voltage-controlled source of current into `b`, in amperes for each volt at `a`.
    """

    name: str
    a: str
    b: str
    values: tuple[float, ...]
    place: Place
    tolerance: float = 0

    @property
    def kind(self) -> str:
        return self.name[0]

    @property
    def value(self) -> float:
        return sum(self.values)

    @property
    def fitted(self) -> bool:
        """Whether it is bought, rather than a property of the board, the wiring or the set."""
        return self.place in _BOUGHT


@dataclass(frozen=True)
class Amplifier:
    """An OPA356, as an operational amplifier with one pole, on `supply` volts.

    Its data sheet (TI SBOS212A, page 3, for 5 V) gives the gain-bandwidth, an output that stays
    linear to `output_margin` from each rail with 150 ohms, and inputs that do so to `input_margin`
    below the upper rail. The other figures are assumed, and are pessimistic.
    """

    plus: str
    minus: str
    output: str
    gain: float = 1e4
    gain_bandwidth: float = 200e6
    resistance: float = 40
    capacitance: float = 2e-12
    supply: float = 5
    output_margin: float = 0.3
    input_margin: float = 1.5


@dataclass
class Circuit:
    """A DAC circuit, with its `parts` in order from the pins to the socket.

    Bit n is a source of 0 or `supply` volts at the node `bit{n}`, which switches `skews[n]` seconds
    late; a real build has up to `skew` either way. The node `RAIL` stays at `supply`. The methods
    add parts at `end`, the last node so far.
    """

    name: str
    bits: int
    driver: Driver
    tolerance: float
    parts: list[Part] = field(default_factory=list)
    amplifier: Amplifier | None = None
    skews: tuple[float, ...] = ()
    skew: float = PIN_SKEW
    supply: float = SUPPLY
    end: str = "n1"

    @property
    def nodes(self) -> list[str]:
        """Every node but ground: first those of the bits, then `RAIL`, then the rest."""
        named = (node for part in self.parts for node in (part.a, part.b) if node != GROUND)
        return list(dict.fromkeys([*(f"bit{n}" for n in range(self.bits)), RAIL, *named]))

    def add(
        self, kind: str, a: str, b: str, values: tuple[float, ...], place: Place, tolerance: float
    ) -> str:
        """Add a part with the next free number, and return its name."""
        number = 1 + sum(part.kind == kind and part.fitted for part in self.parts)
        self.parts.append(Part(f"{kind}{number}", a, b, values, place, tolerance))
        return self.parts[-1].name

    def stray(self, name: str, a: str, b: str, value: float, place: Place = "stray") -> None:
        self.parts.append(Part(name, a, b, (value,), place))

    def drive(self, bit: int, header: HeaderPin, name: str, node: str) -> None:
        """Add the output resistance of `bit`'s pin and the board's series resistor, up to
        `node`."""
        pad = f"{name}_pad" if header.series_ohms else node
        self.stray(f"R{name}", f"bit{bit}", pad, self.driver.resistance, "pin")
        if header.series_ohms:
            values, tolerance = (header.series_ohms,), header.series_tolerance
            self.parts.append(Part(f"R{name}_board", pad, node, values, "board", tolerance))

    def leg(
        self, bit: int, header: HeaderPin, values: tuple[float, ...], copy: bool = False
    ) -> None:
        """A resistor from the `header` pin of `bit`, or from one that carries a `copy` of it."""
        pin = f"pin{bit}" + "_copy" * copy
        self.drive(bit, header, pin, pin)
        self.add("R", pin, self.end, values, "leg", self.tolerance)

    def shunt(self, kind: str, *values: float, tolerance: float | None = None) -> None:
        self.add(kind, self.end, GROUND, values, "shunt", tolerance or self.tolerance)

    def series(self, kind: str, *values: float, tolerance: float | None = None) -> str:
        return self.add(kind, *self._next_node(), values, "series", tolerance or self.tolerance)

    def stray_in_series(self, name: str, value: float) -> None:
        self.stray(name, *self._next_node(), value)

    def _next_node(self) -> tuple[str, str]:
        start, self.end = self.end, f"n{1 + sum(node[0] == 'n' for node in self.nodes)}"
        return start, self.end

    def terminate(self) -> None:
        """Make the last node the socket, loaded by the set's 75 ohms."""
        self.parts = [
            replace(part, **{end: SOCKET for end in "ab" if getattr(part, end) == self.end})
            for part in self.parts
        ]
        self.end = SOCKET
        self.stray("Rset", SOCKET, GROUND, CABLE, "load")
