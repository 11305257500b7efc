"""Builds a bitstream for a board, and refuses one that misses its timing."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from amaranth.lib import wiring

from ..gateware.image import Image
from ..gateware.instrument import Instrument
from ..gateware.settings import Settings
from .board import Board
from .timing.analysis import NEXTPNR_OPTIONS, analyse
from .timing.report import Timing
from .timing.sdf import TimingError
from .toolchain import BuildError, Fit
from .top import Top

__all__ = ["BuildError", "implement"]

#: The fraction by which fmax should exceed the clock. Further seeds are tried until it does.
MARGIN = 0.1
SEEDS = (1, 2, 3)
#: Tried only if no placement has passed and one has missed by at most `NEAR_MISS_NS`, which is
#: about the spread between seeds.
SPARE_SEEDS = (4, 5, 6, 7, 8)
NEAR_MISS_NS = 2


@dataclass(frozen=True)
class Bitstream:
    """A design that was placed and routed with `seed`.

    `fmax_mhz` is nextpnr's figure, and `untimed_dsp` counts the multipliers whose paths it leaves
    out. `timing` has those paths too, and all between clocks, with nextpnr's errors corrected.
    """

    data: bytes
    fit: Fit
    fmax_mhz: float
    seed: int
    untimed_dsp: int
    timing: Timing

    @property
    def log(self) -> str:
        return self.fit.log + self.timing.listing()


def placements(
    board: Board, core: wiring.Component, seeds: Sequence[int], work: Path | None = None
) -> Iterator[Bitstream]:
    """Synthesise `core` for `board`; then place, route and pack it with each seed in turn."""
    chip, clock_mhz = board.chip, board.sample_rate / 1e6
    plan = board.platform().prepare(Top(board, core), "top", debug_verilog=False)
    with nullcontext(work) if work else tempfile.TemporaryDirectory(prefix="monoscope-") as name:
        folder = Path(name)
        constraints = chip.family.constraints
        (folder / constraints).write_text(plan.files[constraints], encoding="utf-8")
        chip.synthesise(folder, plan.files["top.il"])
        untimed = chip.untimed_multipliers(folder)
        for seed in seeds:
            options = (*chip.family.place_options, *NEXTPNR_OPTIONS, "--seed", str(seed))
            fit = chip.place(folder, *options)
            fmax_mhz, timing = _fmax(fit, clock_mhz), _timing(folder, board, fit)
            yield Bitstream(chip.pack(folder), fit, fmax_mhz, seed, untimed, timing)


def implement(
    board: Board,
    core: wiring.Component,
    seeds: Sequence[int] | None = None,
    work: Path | None = None,
) -> Bitstream:
    """Synthesise, place and route a component for a board, and check its timing.

    Returns the first placement that meets its timing with an fmax 10 % above the clock, or else the
    passing one with the most slack. Its `data` is the bitstream. Raises `BuildError` if no
    placement passes.

    Parameters
    ----------
    board: gives the chip, the clock and the pins.
    core: the component. Its ports go to the board's `wires` of the same names.
    seeds: nextpnr's placement seeds, in the order to try them. By default 1 to 3, and after a near
        miss 4 to 8.
    work: a folder in which to leave the tools' files for the last seed.
    """
    clock_mhz, attempts = board.sample_rate / 1e6, []
    for attempt in placements(board, core, seeds or SEEDS + SPARE_SEEDS, work):
        failure = attempt.timing.failure
        if not failure and attempt.fmax_mhz >= clock_mhz * (1 + MARGIN):
            return attempt
        attempts.append(attempt)
        if failure and failure.kind == "unrelated":
            break  # no seed can fix a path between unrelated clocks
        if not seeds and len(attempts) >= len(SEEDS):
            passed = any(not _timing_fault(tried, clock_mhz) for tried in attempts)
            if passed or all(tried.timing.slack_ns < -NEAR_MISS_NS for tried in attempts):
                break
    best = max(
        attempts, key=lambda tried: (not _timing_fault(tried, clock_mhz), tried.timing.slack_ns)
    )
    if fault := _timing_fault(best, clock_mhz):
        raise BuildError(f"timing fails: {fault}", best.log)
    return best


def _timing_fault(bitstream: Bitstream, clock_mhz: float) -> str | None:
    """Why timing fails, or None if both the corrected analysis and nextpnr's own fmax pass."""
    failure = bitstream.timing.failure
    if bitstream.fmax_mhz >= clock_mhz:
        return failure and failure.fault()
    remedy = failure.fault() if failure else "use a smaller image or a faster board"
    return f"the design reaches {bitstream.fmax_mhz:.1f} MHz and needs {clock_mhz:g}; {remedy}"


def _timing(folder: Path, board: Board, fit: Fit) -> Timing:
    """The corrected timing. nextpnr rounds its clock periods, so the exact ones are derived from
    the sample rate."""
    periods = {
        net: Fraction(10**12, board.sample_rate * round(constraint * 1e6 / board.sample_rate))
        for net, (constraint, _) in fit.clocks.items()
    }
    try:
        return analyse(folder, board.chip.family.timing, periods)
    except TimingError as error:
        raise BuildError(f"timing cannot be checked: {error}", fit.log) from None


def _fmax(fit: Fit, clock_mhz: float) -> float:
    """nextpnr's fmax for the sample clock, after checking that it used the right constraint.

    nextpnr derives the constraint from the oscillator and the PLL's dividers, so this checks the
    dividers too. If it cannot, it only warns and times the design against 12 MHz. The fast DAC's
    clock is twice the sample clock, so its fmax is halved.
    """
    constraints = [round(constraint, 2) for constraint, _ in fit.clocks.values()]
    if {round(constraint / clock_mhz, 3) for constraint in constraints} not in ({1}, {1, 2}):
        raise BuildError(
            f"nextpnr timed the design at {constraints} MHz instead of {clock_mhz:g}; "
            "check the frequency of the board's oscillator",
            fit.log,
        )
    return min(fmax / round(constraint / clock_mhz) for constraint, fmax in fit.clocks.values())


def build(
    board: Board, image: Image, settings: Settings, seeds: Sequence[int] | None = None
) -> Bitstream:
    """The instrument with the features of `image`, which powers on with `settings`."""
    return implement(board, Instrument(image, settings, board.dac_bits, board.sample_rate), seeds)


def build_flash(board: Board, slots: Sequence[tuple[Image, Settings]]) -> Bitstream:
    """One flash file of images that start one another by warm boot, the first at power-on.

    Its figures are those of the slowest of them, and its `timing` that with the least slack.
    """
    built = [
        implement(board, Instrument(*slot, board.dac_bits, board.sample_rate, n, len(slots)))
        for n, slot in enumerate(slots)
    ]
    with tempfile.TemporaryDirectory(prefix="monoscope-") as folder:
        data = board.chip.join(Path(folder), [bitstream.data for bitstream in built])
    timing = min((bitstream.timing for bitstream in built), key=lambda timing: timing.slack_ns)
    return replace(min(built, key=lambda bitstream: bitstream.fmax_mhz), data=data, timing=timing)


def bitstream_name(board: Board, image: str) -> str:
    return f"{board.name}-{image}{board.chip.family.suffix}"


def write_build(folder: Path, board: Board, image: str, bitstream: Bitstream) -> None:
    """Write the bitstream, `build.json` and `build.log`."""
    summary = {
        "board": board.name,
        "image": image,
        "bitstream": bitstream_name(board, image),
        "clock_mhz": board.sample_rate / 1e6,
        "fmax_mhz": round(bitstream.fmax_mhz, 2),
        "seed": bitstream.seed,
        "untimed_dsp": bitstream.untimed_dsp,
        "used": bitstream.fit.used,
        "available": bitstream.fit.available,
        **bitstream.timing.summary(),
    }
    (folder / bitstream_name(board, image)).write_bytes(bitstream.data)
    (folder / "build.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    (folder / "build.log").write_text(bitstream.log, encoding="utf-8")
