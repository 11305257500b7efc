"""`monoscope benchmark`."""

import argparse
import dataclasses
import json
import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from ...gateware.registers import SettingError
from ...platforms.build import SEEDS
from ..writers.markdown import table
from ..writers.staging import staged

_PARTS = ("speed", "blocks", "images")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", action="append", choices=_PARTS, help="default: all three")
    parser.add_argument(
        "--match", default="", metavar="TEXT", help="only designs with this in their name"
    )
    parser.add_argument(
        "--seeds", type=int, choices=SEEDS, default=len(SEEDS), help="placements of each design"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("build/benchmark"),
        metavar="DIR",
        help="for benchmark.json",
    )


def run(args: argparse.Namespace) -> int:
    from ..benchmark import designs, speed

    parts, results = args.only or _PARTS, {}
    jobs = {
        part: {name: job for name, job in find().items() if args.match.lower() in name.lower()}
        for part, find in (("blocks", designs.blocks), ("images", designs.images))
        if part in parts
    }
    if jobs and not any(jobs.values()):
        raise SettingError(f"no design has {args.match!r} in its name; try Encoder or icebreaker")
    with staged(args.out, ["benchmark.json"]) as folder:
        if "speed" in parts:
            results["frames_a_second"] = _show("Frames a second", speed.frame_rates())
            results["commands"] = commands = _show("Command", speed.commands())
            results["whole_runs"] = _show("Whole runs", speed.compare_with_hacktv(commands))
        for part, named in jobs.items():
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                costs = pool.map(lambda job: job(SEEDS[: args.seeds]), named.values())
                rows = dict(zip(named, map(_figures, costs), strict=True))
            results[part] = _show(part.capitalize(), rows)
        (folder / "benchmark.json").write_text(json.dumps(results, indent=2) + "\n", "utf-8")
    print(f"Wrote {args.out / 'benchmark.json'}")
    return 0


def _figures(cost: Any) -> dict[str, Any]:
    """The figures of `cost`, without those that were not measured: a block has no PLL or pins, and
    so no slack."""
    return {name: value for name, value in dataclasses.asdict(cost).items() if value != ()}


def _show(title: str, rows: Mapping[str, Mapping[str, Any]]) -> Mapping[str, Mapping[str, Any]]:
    def cell(value: Any) -> str:
        return (
            ", ".join(map(str, value))
            if isinstance(value, tuple)
            else str(value).replace("None", "-")
        )

    if rows:
        heads = [title, *next(iter(rows.values()))]
        print(
            table(heads, [[name, *map(cell, row.values())] for name, row in rows.items()]),
            flush=True,
        )
    return rows
