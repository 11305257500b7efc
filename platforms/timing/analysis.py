"""Finds the worst setup and hold path between every pair of clock edges in a routed design."""

import json
import pathlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from .clocks import ClockTree, Edge, Tolerances, window
from .netlist import Netlist
from .report import Kind, Path, Timing
from .sdf import Check, Delay, Graph, Pin, TimingError, read_sdf

#: Make nextpnr write the files that `analyse` reads.
NEXTPNR_OPTIONS = ("--sdf", "top.sdf", "--write", "routed.json")

# The two timing exceptions, which match registers by name as a constraints file would. The first is
# a multicycle hold: a `Gearbox` enables `held` only on the fast edge half way between the slow
# clock's edges, so its hold check moves one fast period earlier. Setup is unchanged.
_GEARBOX_MULTICYCLE = re.compile(r"(.*\.)?gearbox\.held\b.*")
# The first register of an `FFSynchronizer` may take any clock's signal.
_SYNCHRONISER = re.compile(r".*\.stage0(\[\d+\])?")


class TimingModel(NamedTuple):
    """For one family: the function that corrects nextpnr's delays in place, and the tolerances of
    the clocks."""

    correct: Callable[[Graph, Netlist], None]
    tolerances: Tolerances


def analyse(folder: pathlib.Path, model: TimingModel, periods: Mapping[str, Fraction]) -> Timing:
    """Time the design in `folder`. `periods` are those of its clock nets, in picoseconds."""
    graph, netlist = read_design(folder)
    model.correct(graph, netlist)
    return worst_paths(graph, netlist, periods, model.tolerances)


def read_design(folder: pathlib.Path) -> tuple[Graph, Netlist]:
    """The timing graph, with nextpnr's uncorrected delays, and the netlist."""
    routed, synthesised = (
        json.loads((folder / name).read_bytes())["modules"]["top"]
        for name in ("routed.json", "top.json")
    )
    return read_sdf((folder / "top.sdf").read_text("utf-8")), Netlist(routed, synthesised)


def worst_paths(
    graph: Graph, netlist: Netlist, periods: Mapping[str, Fraction], tolerances: Tolerances
) -> Timing:
    """Every path from a register to a register, judged with the clocks' `tolerances`."""
    tree, wiring = ClockTree(graph, netlist, periods), _DelayGraph(graph)
    launches: dict[Edge, dict[Pin, Delay]] = defaultdict(dict)
    captures: dict[Edge, list[_Capture]] = defaultdict(list)
    for name, cell in graph.cells.items():
        for port, clock_port, falling, delay in cell.launches:
            if found := tree.at(Pin(name, clock_port)):
                clock, latency = found
                start = Delay(latency.minimum + delay.minimum, latency.maximum + delay.maximum)
                launches[Edge(clock, falling)][Pin(name, port)] = start
        for check in cell.checks:
            if found := tree.at(Pin(name, check.clock)):
                clock, latency = found
                end = _Capture(Pin(name, check.port), check, latency)
                captures[Edge(clock, check.falling)].append(end)

    paths: list[Path] = []
    for launch, starts in launches.items():
        early, late = wiring.arrivals(starts, latest=False), wiring.arrivals(starts, latest=True)
        for capture, ends in captures.items():
            transfer = _PathGroup(netlist, launch, capture, early, late)
            if reached := [end for end in ends if end.pin in late]:
                paths += transfer.judge(reached, tolerances)
    if not any(path.kind == "setup" for path in paths):
        raise TimingError("nextpnr's delays hold no path on the sample clock")
    return Timing(tuple(sorted(paths, key=lambda path: (path.launch, path.capture, path.kind))))


class _Capture(NamedTuple):
    pin: Pin
    check: Check
    latency: Delay  # of its clock


#: The arrival time at each pin, and the pin before it on that path.
_Arrivals = dict[Pin, tuple[float, Pin | None]]


class _DelayGraph:
    """The delays of the routing and the logic as one graph, in topological order."""

    def __init__(self, graph: Graph) -> None:
        self._feeds: dict[Pin, list[tuple[Pin, Delay]]] = defaultdict(list)
        for pin, wire in graph.wires.items():
            self._feeds[pin].append(wire)
        for name, cell in graph.cells.items():
            for (source, port), delay in cell.arcs.items():
                self._feeds[Pin(name, port)].append((Pin(name, source), delay))
        sources = {pin: [source for source, _ in feeds] for pin, feeds in self._feeds.items()}
        try:
            order = TopologicalSorter(sources).static_order()
            self._order = [pin for pin in order if pin in sources]
        except CycleError as error:
            cell = error.args[1][0].cell
            raise TimingError(f"logic loops through {cell}; put a register in the loop") from None

    def arrivals(self, starts: Mapping[Pin, Delay], *, latest: bool) -> _Arrivals:
        """The latest or the earliest arrival time at every pin that `starts` reach."""
        times: _Arrivals = {pin: (delay[latest], None) for pin, delay in starts.items()}
        for pin in self._order:
            for source, delay in self._feeds[pin]:
                if source in times:
                    time = times[source][0] + delay[latest]
                    if pin not in times or (time > times[pin][0]) == latest:
                        times[pin] = time, source
        return times


class _PathGroup(NamedTuple):
    """The paths from one clock edge to another, or to the same."""

    netlist: Netlist
    launch: Edge
    capture: Edge
    early: _Arrivals
    late: _Arrivals

    def judge(self, ends: list[_Capture], tolerances: Tolerances) -> Iterator[Path]:
        times = window(self.launch, self.capture)
        if times is None:
            kinds: dict[Kind, Pin] = {
                "synchronised" if self._is(_SYNCHRONISER, end) else "unrelated": end.pin
                for end in ends
            }
            yield from (self._path(kind, pin) for kind, pin in kinds.items())
            return
        before, after = map(float, times)
        uncertainty = tolerances.uncertainty(self.launch, self.capture)
        slack, pin = min(
            (after - uncertainty + latency.minimum - check.setup - self.late[pin][0], pin)
            for pin, check, latency in ends
        )
        yield self._path("setup", pin, slack)

        # A hold check within one edge takes no uncertainty: jitter moves launch and capture
        # together, and the chip is designed to meet hold times on a global clock.
        uncertainty *= self.launch != self.capture
        doubled = self.launch.clock.period == 2 * (self.capture.clock.period or 0) and not before

        def hold(end: _Capture) -> tuple[float, Pin]:
            edge = before - after * (doubled and self._is(_GEARBOX_MULTICYCLE, end))
            required = edge + uncertainty + end.latency.maximum + end.check.hold
            return self.early[end.pin][0] - required, end.pin

        slack, pin = min(map(hold, ends))
        yield self._path("hold", pin, slack)

    def _is(self, pattern: re.Pattern[str], end: _Capture) -> bool:
        return any(map(pattern.fullmatch, self.netlist.register_names(end.pin.cell)))

    def _path(self, kind: Kind, end: Pin, slack: float | None = None) -> Path:
        arrivals, pins = self.early if kind == "hold" else self.late, [end]
        while earlier := arrivals[pins[0]][1]:
            pins.insert(0, earlier)
        return Path(
            kind,
            str(self.launch),
            str(self.capture),
            self.netlist.describe(pins[0]),
            self.netlist.describe(end),
            None if slack is None else slack / 1000,
            tuple((".".join(pin), arrivals[pin][0] / 1000) for pin in pins),
        )
