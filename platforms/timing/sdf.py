"""The timing graph of a routed design, read from the Standard Delay Format file of nextpnr.

Times are in picoseconds. nextpnr writes one statement a line, and reading just that dialect is
many times faster than a parser of the whole format.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple


class TimingError(ValueError):
    """A design, or a file of delays, that cannot be timed."""


class Pin(NamedTuple):
    cell: str
    port: str


class Delay(NamedTuple):
    """In the fastest and the slowest case."""

    minimum: float
    maximum: float


class Launch(NamedTuple):
    """The output `port` changes `delay` after an edge at the port `clock`."""

    port: str
    clock: str
    falling: bool
    delay: Delay


class Check(NamedTuple):
    """The input `port` must be steady from `setup` before an edge at `clock` to `hold` after it."""

    port: str
    clock: str
    falling: bool
    setup: float
    hold: float = 0


@dataclass
class Cell:
    """`arcs` are the paths through a cell's logic, by their (input, output) ports."""

    kind: str
    arcs: dict[tuple[str, str], Delay] = field(default_factory=dict)
    launches: list[Launch] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)

    def require_setup(self, times: dict[str, float]) -> None:
        """Raise the setup times of ports, or of buses such as `RADDR` for `RADDR_0`, to `times`."""
        self.checks = [
            check._replace(setup=max(check.setup, times.get(re.sub(r"_\d+$", "", check.port), 0)))
            for check in self.checks
        ]


@dataclass
class Graph:
    """`wires` gives each input its driver, and the delay of the routing from there."""

    cells: dict[str, Cell] = field(default_factory=dict)
    wires: dict[Pin, tuple[Pin, Delay]] = field(default_factory=dict)


# SDF writes a clock-to-output time like any other delay. These ports of a cell are clocks.
_CLOCK_PORT = re.compile(r"([RW]|INPUT_|OUTPUT_)?CLK|CLK[AB]|CLOCK|SBCLKI")
_MULTIPLIER_CLOCK = ("MULT18X18D", "CLK0")

_TWO_TIMES = r"\(([^:]+):[^:]+:([^)]+)\) \(([^:]+):[^:]+:([^)]+)\)"
_ARC = re.compile(rf"(\S+) (\S+) {_TWO_TIMES}\)")
_CHECK = re.compile(rf"\(\w+ (\S+)\) \((pos|neg)edge (\S+)\) {_TWO_TIMES}\)")
_STRUCTURE = {"", ")", "(DELAYFILE", "(CELL", "(DELAY", "(ABSOLUTE", "(TIMINGCHECK"}
_HEADER = {"(SDFVERSION", "(DESIGN", "(VENDOR", "(PROGRAM"}
_CONVENTIONS = {"(DIVIDER /)", "(TIMESCALE 1ps)"}


def read_sdf(text: str) -> Graph:
    """A statement that is not understood is an error, as it might hold a delay."""
    graph, cell = Graph(), Cell("")
    for line in map(str.strip, text.splitlines()):
        keyword, _, rest = line.partition(" ")
        if keyword == "(INTERCONNECT" and (arc := _ARC.fullmatch(rest)):
            graph.wires[_pin(arc[2])] = _pin(arc[1]), _delay(arc)
        elif keyword == "(IOPATH" and (arc := _ARC.fullmatch(rest)):
            source, port = _unescape(arc[1]), _unescape(arc[2])
            if _CLOCK_PORT.fullmatch(source) or (cell.kind, source) == _MULTIPLIER_CLOCK:
                cell.launches.append(Launch(port, source, False, _delay(arc)))
            else:
                cell.arcs[source, port] = _delay(arc)
        elif keyword == "(SETUPHOLD" and (found := _CHECK.fullmatch(rest)):
            port, edge, clock, _, setup, _, hold = found.groups()
            check = Check(_unescape(port), clock, edge == "neg", float(setup), float(hold))
            if check not in cell.checks[-1:]:  # SDF repeats it for falling data
                cell.checks.append(check)
        elif keyword == "(CELLTYPE":
            cell = Cell(rest[1:-2])
        elif keyword == "(INSTANCE":
            if name := _unescape(rest[:-1]):
                graph.cells[name] = cell
        elif not (line in _STRUCTURE or line in _CONVENTIONS or keyword in _HEADER):
            raise TimingError(f"nextpnr wrote a delay in an unknown form, {line[:80]!r}")
    for cell in graph.cells.values():
        _find_falling_launches(cell)
    return graph


def _find_falling_launches(cell: Cell) -> None:
    """Set the edge of each launch. SDF names an edge only in timing checks, so a register's output
    is taken to change on the edge that samples its input."""
    falling = {check.clock for check in cell.checks if check.falling}
    cell.launches = [launch._replace(falling=launch.clock in falling) for launch in cell.launches]


def _delay(arc: re.Match[str]) -> Delay:
    """The minimum and maximum over rising and falling data."""
    return Delay(min(float(arc[3]), float(arc[5])), max(float(arc[4]), float(arc[6])))


def _pin(path: str) -> Pin:
    cell, _, port = _unescape(path).rpartition("/")
    return Pin(cell, port)


def _unescape(name: str) -> str:
    return re.sub(r"\\(.)", r"\1", name) if "\\" in name else name
