"""`monoscope calibrate`."""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np

from ...gateware.formats import FULL_SCALE_VOLTS, volts_per_code
from ...gateware.registers import SettingError
from ...platforms.board import Board
from ...platforms.boards import BOARDS, find_board
from ...platforms.client import Monoscope
from ...platforms.contents.calibration import calibration_file, typed_volts
from ...platforms.dac import faults
from ...platforms.dac.network import levels
from ...platforms.dac.readings import Readings, codes_to_read, simulated_readings
from ..messages import note
from ..options.dac_model import add_dac_model, dac_model_from_args
from ..options.parser import Parser
from ..options.recording import add_recording, open_from_args

_INSTRUCTIONS = """\
Put 75 ohm across the output, and a multimeter across that, on one DC range such as 2 V.
Type each of {count} readings, as 716.2 mV or 0.716 V, or `back` for the one before."""


def add_arguments(parser: Parser) -> None:
    parser.epilog = (
        "With neither --capture nor --dac-model, a running board holds each code while you type a "
        "multimeter's reading, and then takes the calibration."
    )
    add = parser.add_argument
    add("--port", metavar="URL", help="a serial port or socket://HOST:PORT (default: look on USB)")
    add("--board", help="only needed for --dac-model, or for a board of your own")
    default = Path("calibration.toml")
    add("--out", type=Path, default=default, metavar="FILE", help=f"default: {default}")
    add("--replace", action="store_true", help="write over an existing FILE")
    add("--capture", type=Path, metavar="FILE", help="an oscilloscope's capture of the sawtooth")
    add("--keep-gain", action="store_true", help="do not trust the capture's scale")
    add_recording(parser)
    add_dac_model(parser, "read this circuit's model with a simulated meter")


def run(args: argparse.Namespace) -> int:
    board = find_board(args.board or next(iter(BOARDS)))
    model = dac_model_from_args(args, board, board.dac_bits, "cvbs")
    _check_flags(args)
    _check_writable(args.out, args.replace)
    if model:
        _save(simulated_readings(levels(model.specimen())), args.out)
    elif args.capture:
        _save(_from_capture(args, board), args.out)
    else:
        with Monoscope(args.port, board=board if args.board else None) as running:
            readings = _from_meter(running)
            _save(readings, args.out)
            running.set_calibration(readings.calibration())
        print("The board has it until it is switched off.")
    print(
        f"Give `--calibration {args.out}` to build, control or simulate. For the right chroma add\n"
        "`--droop-correction`, and `--no-dac-filter` too if the circuit is resistors only."
    )
    return 0


def _check_flags(args: argparse.Namespace) -> None:
    sources = [f"--{name}" for name in ("port", "capture", "dac-model") if _given(args, name)]
    if len(sources) > 1:
        raise SettingError(f"{' and '.join(sources)} each give the readings; use one of them")
    for name in "keep-gain", "rate", "format", "channel", "volts-per-code":
        if _given(args, name) and not args.capture:
            raise SettingError(f"--{name} is about a capture; add --capture FILE")


def _given(args: argparse.Namespace, flag: str) -> bool:
    value = getattr(args, flag.replace("-", "_"))
    return value is not None and value is not False


def _check_writable(path: Path, replace: bool) -> None:
    """Check the output file first, so that the readings are not typed in vain."""
    if path.is_dir():
        raise SettingError(f"{path} is a folder; give --out a file's name")
    if os.path.lexists(path) and not replace:
        raise SettingError(f"{path} exists; add --replace, or choose another name with --out")
    try:
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise SettingError(f"cannot write {path}: {error.strerror}; use another --out") from None


def _from_capture(args: argparse.Namespace, board: Board) -> Readings:
    from ..readers.sawtooth import read_sawtooth

    recording = open_from_args(args.capture, args)
    readings = read_sawtooth(recording, board.sample_rate, args.keep_gain)
    if not recording.volts_per_code:
        note("the capture has no scale, so the gain is left as it is; --volts-per-code gives one")
    elif not args.keep_gain:
        note("the levels will be as exact as the oscilloscope's gain; --keep-gain leaves them")
    return readings


def _from_meter(board: Monoscope) -> Readings:
    codes, volts = codes_to_read(board.dac_bits), {}

    def ask(code: int) -> float | None:
        board.hold(code)
        return _ask(f"{codes.index(code) + 1:2} of {len(codes)}, code {code}: ")

    print(_INSTRUCTIONS.format(count=len(codes)))
    try:
        while len(volts) < len(codes):
            code = codes[len(volts)]
            if (reading := ask(code)) is None:
                volts = dict(list(volts.items())[:-1])
                continue
            volts[code] = reading
            if len(volts) == 1 and (warning := faults.mid_scale_warning(reading)):
                note(f"{warning}, and type `back`")
        if (code := faults.find_outlier(Readings(board.dac_bits, volts))) is not None:
            print(f"The reading of code {code} disagrees with the others. Please read it again.")
            volts[code] = ask(code) or volts[code]
    finally:
        board.hold(None)
    return Readings(board.dac_bits, volts)


def _ask(prompt: str) -> float | None:
    """A reading, or None to go back."""
    while True:
        try:
            line = input(prompt)
        except EOFError:
            print()
            raise SettingError("the readings ended early; give one for each code") from None
        try:
            return None if line.strip().lower() == "back" else typed_volts(line)
        except SettingError as error:
            note(str(error))


def _save(readings: Readings, path: Path) -> None:
    faults.check(readings)
    with tempfile.TemporaryDirectory(prefix=".monoscope-", dir=path.parent) as folder:
        draft = Path(folder, "calibration")
        draft.write_text(calibration_file(readings), "utf-8")
        draft.replace(path)
    volts, step = readings.levels(), volts_per_code(readings.bits)
    steps = np.diff(volts)
    worst = int(abs(steps - steps.mean()).argmax())
    print(
        f"The DAC's gain is {100 * (np.ptp(volts) / (FULL_SCALE_VOLTS - step) - 1):+.1f} % off. "
        f"Its worst step, from code {worst}, is {1e3 * steps[worst]:.1f} mV for {1e3 * step:.1f}.\n"
        f"Wrote {path}"
    )
