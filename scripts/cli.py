"""The `monoscope` command. Each subcommand is a module with `add_arguments` and `run`, which
imports what is slow to load only when it runs.
"""

import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version

from amaranth.hdl import UnusedElaboratable

from ..gateware.registers import SettingError
from ..platforms.program import ProgramError
from ..platforms.toolchain import BuildError
from ..sim.engine.compiler import SimulatorError
from ..sim.recording import RecordingError
from . import benchmark, simulate
from .client import ControlError
from .commands import (
    analyse,
    build,
    conformance,
    control,
    dac,
    export,
    gallery,
    listing,
    program,
    virtual,
)
from .messages import note
from .options.parser import Parser

__all__ = ["main"]

_COMMANDS = {
    "simulate": (simulate, "run the gateware, and decode and measure what its DAC would send"),
    "analyse": (analyse, "decode and measure a recording from any source"),
    "build": (build, "make the bitstream for a board"),
    "program": (program, "load a bitstream into a board"),
    "control": (control, "change a running board's settings, text, clock, picture or pages"),
    "virtual": (virtual, "run a simulated board for `monoscope control`, and show its picture"),
    "export": (export, "write a core as Verilog"),
    "dac": (dac, "write the schematics, parts lists and netlists of a board's DAC circuits"),
    "gallery": (gallery, "decode a picture of every pattern"),
    "conformance": (conformance, "measure every standard and sound mode, as a Markdown page"),
    "benchmark": (benchmark, "measure size, timing, speed and memory"),
    "list": (listing, "show the boards, their images and the settings' values"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 for success, 1 for a signal out of tolerance or failed work, 2 for bad input."""
    if argv is None:
        _prepare_process()
    try:
        args = _parser().parse_args(argv)
        status = _COMMANDS[args.command][0].run(args)
        sys.stdout.flush()
        return status
    except (SettingError, RecordingError) as error:
        note(str(error))
        return 2
    except (BuildError, ControlError, ProgramError, SimulatorError) as error:
        note(str(error))
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        subject = f"{error.filename}: " if error.filename else ""
        note(f"{subject}{error.strerror or error}; check the path, its permissions and free space")
        return 2
    except KeyboardInterrupt:
        note("interrupted")
        return 128 + signal.SIGINT


def _prepare_process() -> None:
    # Ending by exception removes unfinished output.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # A design that is refused is dropped unelaborated, which Amaranth would warn about.
    warnings.simplefilter("ignore", UnusedElaboratable)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _parser() -> Parser:
    parser = Parser(prog="monoscope", description="An analogue television test generator.")
    parser.add_argument("--version", action="version", version=f"monoscope {_version()}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module, summary) in _COMMANDS.items():
        module.add_arguments(commands.add_parser(name, help=summary, description=summary))
    return parser


def _version() -> str:
    try:
        return version("monoscope")
    except PackageNotFoundError:
        return "(not installed)"
