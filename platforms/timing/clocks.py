"""The clocks of a routed design, and the time that a path has between two of their edges."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from .netlist import Netlist
from .sdf import Delay, Graph, Pin


@dataclass(frozen=True)
class Clock:
    """`period` is in picoseconds, if it is known. Clocks of one `origin` rise together."""

    name: str
    period: Fraction | None
    origin: str


class Edge(NamedTuple):
    clock: Clock
    falling: bool = False

    def __str__(self) -> str:
        return f"{self.clock.name} falling" if self.falling else self.clock.name


@dataclass(frozen=True)
class Tolerances:
    """How far a chip's clock edges may be from their ideal times, none of which nextpnr counts.

    `jitter` (peak to peak, but `min_jitter` picoseconds or more), the error of the `duty` cycle and
    that of the `phase` between a PLL's outputs are fractions of a period. `skew` is that of a
    global clock across the chip, in picoseconds.
    """

    jitter: float
    min_jitter: float
    duty: float
    phase: float
    skew: float

    def uncertainty(self, launch: Edge, capture: Edge) -> float:
        """The most by which the time between two related edges may be wrong, in picoseconds.

        The data sheets do not say how jitter is distributed about the mean, nor to which period the
        phase error refers. So this takes the whole peak-to-peak jitter, and the longer period.
        """
        periods = [float(edge.clock.period or 0) for edge in (launch, capture)]
        total = self.skew + max(self.jitter * max(periods), self.min_jitter)
        if launch.clock != capture.clock:
            total += self.phase * max(periods)
        if launch != capture:
            total += self.duty * (periods[0] * launch.falling + periods[1] * capture.falling)
        return total


def window(launch: Edge, capture: Edge) -> tuple[Fraction, Fraction] | None:
    """The times from a launching edge to the nearest capturing edges, at or before it (for hold)
    and after it (for setup), over all cycles. None if the clocks have no known relation.
    """
    first, second = launch.clock.period, capture.clock.period
    if not first or not second or launch.clock.origin != capture.clock.origin:
        return None
    # The distances between two clocks' edges are spaced by the greatest common divisor of their
    # periods.
    step = first / (first / second).numerator
    setup = (second * capture.falling - first * launch.falling) / 2 % step or step
    return setup - step, setup


_GLOBAL_BUFFER_INPUTS = {"DCCA": "CLKI", "SB_GB": "USER_SIGNAL_TO_GLOBAL_BUFFER"}
_CONSTANTS = ("$PACKER_GND", "$PACKER_VCC")


class ClockTree:
    """Finds the clock at a register. `periods` are those of nextpnr's clock nets, by name.

    The sample clock and its double get the names of their domains, `sync` and `fast`, as those
    of their nets change from one design to the next.
    """

    def __init__(self, graph: Graph, netlist: Netlist, periods: Mapping[str, Fraction]) -> None:
        self._graph, self._netlist = graph, netlist
        self._clocks: dict[Pin, Clock] = {}
        distinct = len(set(periods.values())) == len(periods)
        slowest_first = sorted(periods, key=lambda net: -periods[net]) if distinct else []
        names = dict(zip(slowest_first, ("sync", "fast"), strict=False))
        for driver in {driver for driver, _ in graph.wires.values()}:
            if (net := netlist.net(driver)) in periods:
                self._add(self._trace(driver)[0], names.get(net, net), periods[net])

    def at(self, pin: Pin) -> tuple[Clock, Delay] | None:
        """The clock at `pin` and its delay from its source, or None if the pin never changes."""
        source, latency = self._trace(pin)
        if source == pin or source.cell in _CONSTANTS:
            return None
        if source not in self._clocks:
            self._add(source, self._netlist.net(source), None)
        return self._clocks[source], latency

    def _trace(self, pin: Pin) -> tuple[Pin, Delay]:
        """The source of the clock at `pin` and its delay, traced back through routing and global
        buffers. A clock made by logic is a source of its own."""
        cell = self._graph.cells[pin.cell]
        feed = _GLOBAL_BUFFER_INPUTS.get(cell.kind, "")
        if pin in self._graph.wires:
            earlier, delay = self._graph.wires[pin]
        elif (feed, pin.port) in cell.arcs:
            earlier, delay = Pin(pin.cell, feed), cell.arcs[feed, pin.port]
        else:
            return pin, Delay(0, 0)
        source, rest = self._trace(earlier)
        return source, Delay(rest.minimum + delay.minimum, rest.maximum + delay.maximum)

    def _add(self, source: Pin, name: str, period: Fraction | None) -> None:
        origin = source.cell if self._is_unshifted_pll_output(source) else "/".join(source)
        self._clocks[source] = Clock(name, period, origin)

    def _is_unshifted_pll_output(self, pin: Pin) -> bool:
        """An ECP5's output has no phase shift when its coarse phase is its divider less one."""
        if self._graph.cells[pin.cell].kind != "EHXPLLL":
            return False
        divider, coarse, fine = (
            self._netlist.number(pin.cell, f"{pin.port}_{name}")
            for name in ("DIV", "CPHASE", "FPHASE")
        )
        dynamic = self._netlist.setting(pin.cell, "DPHASE_SOURCE") == "ENABLED"
        return (coarse, fine) == (divider - 1, 0) and not dynamic
