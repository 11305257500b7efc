"""The flags that say how to read a recording."""

import argparse
from pathlib import Path

from ...sim.recording import RAW_FORMATS, Recording
from ..messages import note
from .values import sample_rate


def add_recording(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--rate", type=sample_rate, metavar="HZ", help="sample rate, such as 40.5e6 or 40.5M")
    add(
        "--format",
        choices=RAW_FORMATS,
        help="of raw samples, little-endian (default: the file's suffix, or else s16)",
    )
    channel = "from 1 (default: the first that has sync, or else the first)"
    add("--channel", type=int, metavar="N", help=channel)
    add("--volts-per-code", type=float, metavar="V", help="the scale, if the file gives none")


def open_from_args(path: Path, args: argparse.Namespace) -> Recording:
    from ...sim.readers import open_recording

    recording = open_recording(path, args.rate, args.format, args.channel, args.volts_per_code)
    if args.format and _names_its_format(path):
        note(f"--format has no effect on {path}, which names its own; it is for raw samples")
    return recording


def _names_its_format(path: Path) -> bool:
    from ...sim.readers.sigmf import find_sigmf
    from ...sim.readers.wav import WAV_MARKS

    if find_sigmf(path):
        return True
    with path.open("rb") as file:
        return file.read(max(map(len, WAV_MARKS))).startswith(WAV_MARKS)
