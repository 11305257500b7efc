"""`monoscope simulate`."""

import argparse
import dataclasses
import shutil
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

from ...gateware.registers import SettingError
from ...gateware.settings import Settings
from ...platforms.boards import BOARDS
from ...sim.recording import Recording, RecordingError
from ..messages import note
from ..options import contents
from ..options.parser import Parser
from ..options.simulation import Simulation
from ..options.strict import add_strict, status
from ..rig.ports import STEMS, recorded_ports
from ..writers.staging import staged

_REPORT = ["picture.png", "report.html"]
_RECEIVER = ("..rig.reception", "...sim.report", "matplotlib.figure")


def add_arguments(parser: Parser) -> None:
    parser.add_argument("--out", type=Path, default=Path("out"), metavar="DIR", help="default: out")
    add_strict(parser)
    Simulation.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    simulation = Simulation.from_args(args)
    image, settings, rate = simulation.image, simulation.settings, simulation.board.sample_rate
    stimulus = contents.stimulus(args, rate)
    for line in simulation.notes:
        note(line)
    stems = recorded_ports(image, settings)
    optional = [*_sigmf(STEMS), *_REPORT, "sound.wav"]
    with staged(args.out, _sigmf(stems.values()) + _REPORT, optional) as folder:
        from ...sim.record import Recorder, lanes, recorded_clocks

        clocks = len(recorded_clocks(settings, args.frames, rate))
        _check_space(folder, 2 * clocks * sum(map(lanes, stems)))
        print(f"Simulating the {simulation.design}; a new design is compiled first", flush=True)
        # A board file is the user's code, which may have changed anything in the gateware.
        started = args.started if args.board in (None, *BOARDS) else None
        recorder = Recorder(image, simulation.dac_bits, rate, started=started)
        recorder.power_on(settings)  # after this Python is idle, so a thread can import
        with ThreadPoolExecutor() as pool:
            pool.submit(_import_receiver)
            ports = {port: folder / stem for port, stem in stems.items()}
            recordings = recorder.record_ports(
                settings, ports, args.frames, stimulus=stimulus, progress=True
            )
        result, findings = _judge(args, simulation, recordings, folder)
        written = sorted(path.name for path in folder.iterdir())
    print(f"{findings}\nWrote {', '.join(written)} in {args.out}")
    return result


def _sigmf(stems: Iterable[str]) -> list[str]:
    return [f"{stem}.sigmf-{part}" for stem in stems for part in ("data", "meta")]


def _import_receiver() -> None:
    """Loads what `_judge` will need, which takes as long as simulating a frame."""
    for name in _RECEIVER:
        import_module(name, __package__)


def _judge(
    args: argparse.Namespace,
    simulation: Simulation,
    recordings: Mapping[str, Recording],
    folder: Path,
) -> tuple[int, str]:
    """Write the picture and report. Returns the exit status, and the findings."""
    from ...sim.report import frames_to_settle, summary, write_report

    try:
        reception = simulation.receive(recordings)
    except RecordingError as error:
        return 1, f"The receiver cannot decode the signal: {error}"
    settings = simulation.settings
    facts = {"Simulated": simulation.design, "Settings": _describe(settings)}
    write_report(reception, folder, f"{settings.standard}, {settings.pattern}", facts=facts)
    findings = summary(reception)
    if frames := frames_to_settle(reception):
        findings += f"\n--frames {frames} would settle what needs a longer recording"
    return status(reception, args), findings


def _check_space(folder: Path, size: int) -> None:
    free = shutil.disk_usage(folder).free
    if size > free:
        raise SettingError(
            f"the recording needs {size / 1e6:.0f} MB and {free / 1e6:.0f} MB are free; "
            "use fewer --frames, or another disk with --out"
        )


def _describe(settings: Settings) -> str:
    defaults = dataclasses.asdict(Settings())
    changed = [
        f"{name.replace('_', '-')} = {str(value).lower()}"
        for name, value in dataclasses.asdict(settings).items()
        if value != defaults[name]
    ]
    return ", ".join(changed) or "all at their defaults"
