"""The `monoscope` command. Nothing slow to import is loaded until a subcommand needs it."""

import argparse
import gc
import io
import os
import signal
import sys
import time
import warnings
from collections.abc import Sequence
from importlib import import_module

from .messages import note

#: Each has a module in `commands`, of its own name unless `_MODULES` gives another.
_COMMANDS = {
    "simulate": "run the gateware, and decode and measure what its DAC would send",
    "analyse": "decode and measure a recording from any source",
    "build": "make the bitstream for a board",
    "program": "load a bitstream into a board",
    "control": "change a running board's settings, text, clock, picture or pages",
    "calibrate": "measure a board's DAC with a multimeter, so that its errors can be cancelled",
    "virtual": "run a simulated board for `monoscope control`, and show its picture",
    "export": "write a core as Verilog",
    "dac": "write the schematics, parts lists and netlists of a board's DAC circuits",
    "gallery": "decode a picture of every pattern",
    "conformance": "measure every standard and sound mode, as a Markdown page",
    "sweep": "simulate and judge every pair of the main settings",
    "benchmark": "measure size, timing, speed and memory",
    "list": "show the boards, their images and the settings' values",
}
_MODULES = {"list": "listing"}


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 for success, 1 for a signal out of tolerance or failed work, 2 for bad input."""
    started = None
    if argv is None:
        argv, started = sys.argv[1:], time.time()
        _prepare_process()
    try:
        # `started` lets the simulator reuse an earlier process's elaborated design. It is None when
        # called from another program, which may have patched the gateware.
        args = _parser(argv).parse_args(argv, argparse.Namespace(started=started))
        status = args.run(args)
        sys.stdout.flush()
        return status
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
    except Exception as error:
        if not (status := _status(error)):
            raise
        from ..platforms.spelling import user_message

        note(user_message(error))
        return status


def _status(error: Exception) -> int | None:
    """The exit status for an error whose message is meant for the user."""
    from ..gateware.registers import SettingError
    from ..platforms.client import ControlError
    from ..platforms.program import ProgramError
    from ..platforms.toolchain import BuildError
    from ..sim.recording import RecordingError
    from ..sim.verilator import SimulatorError

    if isinstance(error, SettingError | RecordingError):
        return 2
    if isinstance(error, BuildError | ControlError | ProgramError | SimulatorError):
        return 1
    return None


def _prepare_process() -> None:
    # Turn SIGTERM into an exception, so that unfinished output is cleaned up.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # A design that is refused is dropped unelaborated, which Amaranth would warn about.
    warnings.filterwarnings("ignore", ".* created but never used")
    # Collect less often: importing and elaborating make many objects and little garbage.
    gc.set_threshold(100_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    """A parser that knows the flags of the command in `words`, and only the others' names."""
    if words and words[0] in ("-h", "--help", "--version"):
        Parser = argparse.ArgumentParser
    else:
        from .options.parser import Parser
    parser = Parser(prog="monoscope", description="An analogue television test generator.")
    version = f"monoscope {_version()}" if "--version" in words else ""
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    chosen = next((word for word in words if word in _COMMANDS), None)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen and Parser is not argparse.ArgumentParser:
            module = import_module(f".commands.{_MODULES.get(name, name)}", __package__)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("monoscope")
    except PackageNotFoundError:
        return "(not installed)"
