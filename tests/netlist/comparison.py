"""Runs a board's netlist beside the source of its core, and compares each pin with its port."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from amaranth.lib import wiring
from monoscope.gateware.output.sideband import LANES
from monoscope.platforms.families.rgb_driver import RgbDriver
from monoscope.platforms.reset import StartupReset
from monoscope.sim.verilator import Model

from tests.netlist.chip import Package, Synthesised

#: The latency in clocks between a port and its pin: through an I/O register, in either direction,
#: and out through the gearbox.
REGISTER_DELAY, GEARBOX_DELAY = 1, 3
#: Clocks that are not compared: the output registers fill, and the gearbox finds its phase.
POWER_UP = GEARBOX_DELAY + 1
#: A bit for each quarter of the sample period, earliest lowest.
WHOLE, SECOND_HALF = 0b1111, 0b1100

_STRIDE = 1 << 16


class Mismatch(AssertionError):
    """The netlist does not do what the source does."""


class _Output(NamedTuple):
    """A pin that shows `bit` of `port` after `delay`. If it `sinks`, it is never driven high."""

    pin: str
    port: str
    bit: int
    invert: bool
    delay: int
    sinks: bool = False


class Comparison:
    """`Top(board, make_core())` as synthesised, and a `Model` of the core, from power-on.

    It is run like that `Model`, but inputs go in through the board's pins, and any difference at an
    output pin raises `Mismatch`. The source's reset is that of a `StartupReset` on the PLLs' lock.

    Beside the core's ports it has the input `steady`, without which the PLLs lose lock, and the
    outputs `locked` and `reset`. `damage` may alter the `Synthesised` before it is run.

    Attributes
    ----------
    background: gives further inputs for each run, from its first clock and its length.
    delay: the clocks by which every output pin follows its port.
    """

    def __init__(self, board, make_core, damage=lambda synthesised: None):
        self.board, self.clock, self.background = board, 0, lambda start, clocks: {}
        core = make_core()
        members = core.signature.members
        self._fast = "dac_fast" in members
        self.delay = GEARBOX_DELAY if self._fast else REGISTER_DELAY
        wires = {name: wire for name, wire in board.wires.items() if name in members}
        self.inputs = {n: wire for n, wire in wires.items() if members[n].flow == wiring.In}
        self._input_pins = {name: board.package_pins(wire) for name, wire in self.inputs.items()}
        self._outputs = list(self._find_outputs(wires, "boot" in members))
        self._steady_pins = {
            pin: WHOLE for wire in board.held_high for pin in board.package_pins(wire)
        }
        if wire := board.wires.get("dac_clock"):
            self._steady_pins |= dict.fromkeys(board.package_pins(wire), SECOND_HALF)
        self.outputs = list(dict.fromkeys(output.port for output in self._outputs))

        synthesised = Synthesised.of(board, make_core())
        damage(synthesised)
        (oscillator,) = board.package_pins(board.clock.wire)
        self._package = Package(
            synthesised, board.chip.family, oscillator, board.clock.hertz, board.sample_rate
        )
        wanted = {output.pin for output in self._outputs} | set(self._steady_pins)
        if odd := wanted ^ self._package.outputs:
            raise Mismatch(f"the board and the netlist differ on driving {', '.join(sorted(odd))}")
        self._source, self._startup = Model(core), Model(StartupReset(board.sample_rate))
        self._levels = {"steady": 1} | {name: self._source[name] for name in self.inputs}
        # An input register starts low, which an inverted wire takes as high.
        self._past = {name: np.array([-wire.invert]) for name, wire in self.inputs.items()}
        self._past |= {name: np.zeros(GEARBOX_DELAY, int) for name in self.outputs}
        self._history = defaultdict(list)

    def _find_outputs(self, wires, boots):
        for name, wire in wires.items():
            port = "dac_fast" if self._fast and name == "dac" else name
            for bit, pin in enumerate(self.board.package_pins(wire)):
                if wire.pull_low:
                    yield _Output(pin, wire.pull_low, 0, True, REGISTER_DELAY, sinks=True)
                elif name in self.inputs:
                    continue
                elif self.board.rgb_driver and pin in RgbDriver.PINS:
                    yield _Output(pin, port, bit, wire.invert, 0, sinks=True)
                else:
                    yield _Output(pin, port, bit, wire.invert, self.delay)
        if boots and self.board.boot_images:
            yield _Output("BOOT", "boot", 0, False, 0)
            yield from (_Output(f"S{n}", "boot_image", n, False, 0) for n in range(2))

    def __getitem__(self, name):
        return self._source[name]

    def run(self, clocks, record=(), drive=None):
        """As `Model.run`. The trace is of the source, whose ports the pins were found to follow."""
        drive = self._levels | self.background(self.clock, clocks) | (drive or {})
        assert drive.keys() == self._levels.keys(), "only an input with a pin can be driven"
        drive = {
            name: np.broadcast_to(values, clocks).astype(int) for name, values in drive.items()
        }
        trace = {name: [np.zeros(0, int)] for name in np.atleast_1d(record).tolist()}
        for start in range(0, clocks, _STRIDE):
            ports = self._advance(
                {n: values[start : start + _STRIDE] for n, values in drive.items()}
            )
            for name, parts in trace.items():
                parts.append(ports[name])
        return {name: np.concatenate(parts) for name, parts in trace.items()}

    def take_history(self):
        """Every output on every clock since this was last called."""
        history, self._history = self._history, defaultdict(list)
        return {name: np.concatenate(parts) for name, parts in history.items()}

    def _advance(self, drive):
        clocks = len(drive["steady"])
        self._levels = {name: values[-1] for name, values in drive.items()}
        applied = {"steady": drive.pop("steady")}
        for name, wire in self.inputs.items():
            for bit, pin in enumerate(self._input_pins[name]):
                applied[f"to_{pin}"] = drive[name] >> bit & 1 ^ wire.invert
        recorded = ["locked", *(f"from_{pin}" for pin in self._package.outputs)]
        pins = self._package.run(clocks, recorded, applied)

        for name, wire in self.inputs.items():
            if wire.pull_low:
                drive[name] = drive[name] & (pins[f"from_{self._input_pins[name][0]}"] == 0)
            drive[name] = self._with_history(name, drive[name])[:clocks]
        locked = pins["locked"]
        reset = self._startup.run(clocks, "reset", {"locked": locked})["reset"]
        ports = self._run_source(drive, reset)
        self._compare(
            pins, {name: self._with_history(name, values) for name, values in ports.items()}
        )
        self.clock += clocks

        ports |= {"locked": locked, "reset": reset}
        for name, values in ports.items():
            self._history[name].append(values.astype(np.min_scalar_type(values.max())))
        return ports

    def _with_history(self, name, values):
        """`values` after those of the last few clocks."""
        joined = np.concatenate([self._past[name], values])
        self._past[name] = joined[len(values) :]
        return joined

    def _run_source(self, drive, reset):
        """A `Model` records nothing while it is reset, so those clocks go one at a time."""
        source, ports = self._source, {name: np.empty(len(reset), int) for name in self.outputs}
        changes = np.flatnonzero(np.diff(reset, prepend=-1, append=-1))
        for start, stop in pairwise(changes):
            if not reset[start]:
                inputs = {name: values[start:stop] for name, values in drive.items()}
                for name, values in source.run(stop - start, self.outputs, inputs).items():
                    ports[name][start:stop] = values
                continue
            for clock in range(start, stop):
                for name, values in drive.items():
                    source[name] = values[clock]
                for name, values in ports.items():
                    values[clock] = source[name]
                source.reset()
        return ports

    def _compare(self, pins, ports):
        for pin, quarters in self._steady_pins.items():
            self._expect(pin, "its fixed levels", pins, WHOLE << 4 | quarters)
        for output in self._outputs:
            values = ports[output.port][GEARBOX_DELAY - output.delay :][: len(pins["locked"])]
            if output.port == "dac_fast":
                bits = (values >> n * self.board.dac_bits + output.bit & 1 for n in range(LANES))
                high = sum(bit << n for n, bit in enumerate(bits))
            else:
                high = (values >> output.bit & 1) * WHOLE
            high ^= WHOLE * output.invert
            expected = (high ^ WHOLE) << 4 if output.sinks else WHOLE << 4 | high
            self._expect(output.pin, f"bit {output.bit} of {output.port}", pins, expected)

    def _expect(self, pin, meaning, pins, expected):
        found = pins[f"from_{pin}"]
        wrong = np.flatnonzero(found != expected)
        wrong = wrong[wrong + self.clock >= POWER_UP]
        if len(wrong):
            first = wrong[0]
            wanted = np.broadcast_to(expected, len(found))[first]
            raise Mismatch(
                f"pin {pin} differs from {meaning} at clock {self.clock + first}: "
                f"its quarters are {_levels(found[first])} instead of {_levels(wanted)}"
            )


def _levels(word):
    return "".join(str(word >> n & 1) if word >> n + 4 & 1 else "z" for n in range(4))
