"""The time and memory that simulating and analysing take, beside hacktv's time."""

import io
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

from ...gateware.formats import SAMPLE_RATE
from ...gateware.registers import SettingError
from ...gateware.settings import Settings
from ...platforms.boards import ICEBREAKER
from ...sim.record import Recorder

_SHORT, _LONG = 4, 40  # frames
_STANDARDS = ("pal", "secam", "ntsc")
_TIMED_FRAMES = 8
_REPEATS = 3

# A child's peak memory starts at its parent's, so a small intermediate process runs the command.
_MEASURING_SCRIPT = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def frame_rates() -> dict[str, dict[str, float | None]]:
    """Frames a second of the iCEBreaker's default image, and of hacktv if it is installed.
    Neither includes its start-up."""
    recorder, rates = Recorder(ICEBREAKER.image()), {}
    for standard in _STANDARDS:
        model = recorder.power_on(Settings(standard=standard, pattern="bars75"))
        start = time.perf_counter()
        for _ in range(_TIMED_FRAMES):
            model.run(_frame_clocks(standard), ["dac"])
        rate = round(_TIMED_FRAMES / (time.perf_counter() - start), 2)
        times = _hacktv(standard, 1 + _TIMED_FRAMES)
        theirs = round(_TIMED_FRAMES / (times[-1] - times[0]), 2) if times else None
        rates[standard] = {"monoscope": rate, "hacktv": theirs}
    return rates


def compare_with_hacktv(commands: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    """The short simulation among `commands`, against hacktv from its start to as many frames."""
    runs = [_hacktv(Settings().standard, _SHORT) for _ in range(_REPEATS)]
    if not all(runs):
        return {}
    name = f"simulate --frames {_SHORT}"
    ours, theirs = commands[name]["seconds"], statistics.median(times[-1] for times in runs)
    row = {"seconds": ours, "hacktv": round(theirs, 3), "ratio": round(ours / theirs, 1)}
    return {name: row}


def _frame_clocks(standard: str) -> int:
    raster = Settings(standard=standard).raster
    return round(raster.lines * raster.line * SAMPLE_RATE)


def _hacktv(standard: str, frames: int) -> list[float]:
    """The seconds from its start to the end of each frame; none if it is missing or fails."""
    if not (hacktv := shutil.which("hacktv")):
        return []
    command = [hacktv, "-o", "-", "-m", standard, "-s", str(SAMPLE_RATE), "test:colourbars"]
    frame, quiet, times = bytearray(2 * _frame_clocks(standard)), subprocess.DEVNULL, []
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet) as process:
        assert isinstance(process.stdout, io.BufferedReader)
        while len(times) < frames and process.stdout.readinto(frame) == len(frame):
            times.append(time.perf_counter() - start)
        process.kill()
    return times if len(times) == frames else []


def commands() -> dict[str, dict[str, float]]:
    """Seconds and peak megabytes of whole commands, from a cache of compiled designs that starts
    empty."""
    if os.name != "posix":
        raise SettingError(
            "this system cannot tell a command's memory; leave `speed` out of --only"
        )
    with tempfile.TemporaryDirectory(prefix="monoscope-") as name:
        folder, short = Path(name), f"simulate --frames {_SHORT}"
        runs = {
            "--help": _run(folder, "--help", _REPEATS),
            f"{short}, cold": _run(folder, short),
            f"{short} --text NEW": _run(folder, f"{short} --text NEW"),
        }
        for frames, repeats in ((_SHORT, _REPEATS), (_LONG, 1)):
            simulate = f"simulate --frames {frames}"
            runs[simulate] = _run(folder, simulate, repeats)
            runs[f"analyse, {frames} frames"] = _run(
                folder, "analyse out/signal.sigmf-meta --out analysis", repeats
            )
    return runs


def _run(folder: Path, words: str, repeats: int = 1) -> dict[str, float]:
    """The figures of the median run."""
    command = [sys.executable, "-c", _MEASURING_SCRIPT, sys.executable, "-m", "monoscope.scripts"]
    environment = os.environ | {"MONOSCOPE_CACHE": str(folder / "cache")}
    runs = []
    for _ in range(repeats):
        meter = subprocess.run(
            [*command, *words.split()], cwd=folder, env=environment, capture_output=True
        )
        if meter.returncode:
            raise SettingError(f"`monoscope {words}` failed; run it alone to see why")
        runs.append([float(figure) for figure in meter.stdout.split()])
    seconds, peak = statistics.median_low(runs)
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return {"seconds": round(seconds, 2), "megabytes": round(megabytes)}
