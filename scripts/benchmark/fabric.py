"""What a block or an image costs in an FPGA."""

import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from amaranth.lib import wiring

from ...gateware.formats import SAMPLE_RATE
from ...platforms.board import Board
from ...platforms.build import placements
from ...platforms.timing.report import rounded
from ...platforms.toolchain import UP5K, Chip
from ...sim.engine.verilog import Design


@dataclass(frozen=True)
class Cost:
    """The cells that a design uses, and its speed.

    `fmax_mhz` has a figure for each seed. So has `slack_ns`, the corrected slack, but only for an
    image. `seconds` is the time to build with the first seed.
    """

    logic: int
    ram: int
    dsp: int
    fmax_mhz: tuple[float, ...] = ()
    slack_ns: tuple[float, ...] = ()
    seconds: float = 0


def measure(component: wiring.Component, chip: Chip = UP5K, seeds: Sequence[int] = ()) -> Cost:
    """The size of `component` alone, and its speed with a register on every port."""
    start, design, runs = time.perf_counter(), Design(component), []
    with tempfile.TemporaryDirectory(prefix="monoscope-") as name:
        folder = Path(name)
        (folder / "harness.v").write_text(_harness(design, chip), encoding="utf-8")
        wrap = [
            "read_verilog harness.v",
            "hierarchy -top harness",
            "flatten",
            "write_json all.json",
        ]
        chip.synthesise(folder, design.rtlil, then=wrap)
        used = chip.place(folder, "--pack-only").used
        for seed in seeds:
            options = ("--freq", str(SAMPLE_RATE / 1e6), "--seed", str(seed))
            clocks = chip.place(folder, *options, netlist="all.json").clocks
            runs.append((min(fmax for _, fmax in clocks.values()), time.perf_counter() - start))
    return _cost(used, runs)


def measure_built(board: Board, core: wiring.Component, seeds: Sequence[int]) -> Cost:
    """The size and timing of `core` with the board's PLL and pins, as `monoscope build` has
    them."""
    start, used, runs, slacks = time.perf_counter(), {}, [], []
    for bitstream in placements(board, core, seeds):
        used = bitstream.fit.used
        runs.append((bitstream.fmax_mhz, time.perf_counter() - start))
        slacks.append(rounded(bitstream.timing.slack_ns))
    return replace(_cost(used, runs), slack_ns=tuple(slacks))


def _cost(used: dict[str, int], runs: list[tuple[float, float]]) -> Cost:
    speeds = tuple(round(fmax, 1) for fmax, _ in runs)
    seconds = round(runs[0][1]) if runs else 0
    return Cost(used["logic"], used["ram"], used["dsp"], speeds, seconds=seconds)


def _harness(design: Design, chip: Chip) -> str:
    """Verilog that feeds all inputs from one shift register and registers all outputs."""
    flip_flop = chip.family.flip_flop.format
    lines = ["module harness(input clk, input serial);", "wire rst;"]
    lines.append(flip_flop(name="reset", d="serial", q="rst"))
    previous = "rst"
    for n, port in enumerate(design.ports.whole):
        lines.append(f"wire [{port.width - 1}:0] port{n}, held{n};")
        for bit in range(port.width):
            name, wire = f"ff{n}_{bit}", f"port{n}[{bit}]"
            if port.is_input:
                lines.append(flip_flop(name=name, d=previous, q=wire))
                previous = wire
            else:
                lines.append(flip_flop(name=name, d=wire, q=f"held{n}[{bit}]"))
    connections = "".join(f", .port{n}(port{n})" for n in range(len(design.ports.whole)))
    return "\n".join([*lines, f"top top(.clk(clk), .rst(rst){connections});", "endmodule"])
