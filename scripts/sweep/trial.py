"""Runs one mix as `monoscope simulate` would, and gives its verdict."""

import shlex
import traceback
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cache
from pathlib import Path

from ...gateware.registers import SettingError
from ...platforms.spelling import user_message
from ...sim.findings import Measurement, Result
from ...sim.receiver import Reception
from ...sim.recording import RecordingError
from ...sim.report.text import limit_text, value_text, why_text
from ...sim.verilator import SimulatorError
from ..options.parser import Parser
from ..options.simulation import Simulation
from .mixes import Mix, frames, has_carriers
from .store import RecordingStore


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    CROSSTALK = "fail from picture in the sound"
    NOT_JUDGED = "not judged"
    REFUSED = "refused"


@dataclass(frozen=True)
class Outcome:
    """`flags` repeat the trial with `monoscope simulate`, and `reasons` explain its verdict.

    `unlimited` names the figures that had no limit. `kept` is the folder of the recordings.
    """

    flags: str
    verdict: Verdict
    reasons: list[str] = field(default_factory=list)
    unlimited: list[str] = field(default_factory=list)
    kept: Path | None = None


def simulation_of(mix: Mix) -> Simulation:
    return Simulation.from_args(_parser().parse_args(_words(mix)))


def refusal(mix: Mix) -> Outcome:
    """Check that `monoscope simulate` refuses an invalid mix."""
    flags = shlex.join(mix.flags)
    try:
        simulation_of(mix)
    except SettingError as error:
        return Outcome(flags, Verdict.REFUSED, [user_message(error)])
    except Exception as error:
        return Outcome(flags, Verdict.FAIL, [_crash(error)])
    return Outcome(flags, Verdict.FAIL, ["it is not refused, yet the plan has no valid mix for it"])


def trial(mix: Mix, store: RecordingStore) -> Outcome:
    """Simulate and judge a valid mix. Only a fault of the simulator or of the disk ends the
    sweep."""
    failure = Outcome(shlex.join(_words(mix)), Verdict.FAIL)
    try:
        simulation = simulation_of(mix)
        failure = replace(failure, kept=store.folder_for(simulation))
        reception = simulation.receive(store.recordings(simulation))
        verdict = _verdict(simulation, reception, store)
        reasons = _reasons(reception)
        return replace(failure, verdict=verdict, reasons=reasons, unlimited=_unlimited(reception))
    except SettingError as error:
        return replace(
            failure, reasons=[f"it is refused, so its pairs are not tried: {user_message(error)}"]
        )
    except RecordingError as error:
        return replace(failure, reasons=[f"the receiver cannot decode the signal: {error}"])
    except (SimulatorError, OSError):
        raise
    except Exception as error:
        return replace(failure, reasons=[_crash(error)])


@cache
def _parser() -> Parser:
    parser = Parser(prog="monoscope simulate")
    Simulation.add_arguments(parser)
    return parser


def _words(mix: Mix) -> list[str]:
    return [*mix.flags, "--frames", str(frames(mix.settings))]


def _verdict(simulation: Simulation, reception: Reception, store: RecordingStore) -> Verdict:
    if reception.failures:
        return Verdict.CROSSTALK if _is_crosstalk(simulation, reception, store) else Verdict.FAIL
    if not reception.checks(Result.PASS) and not reception.not_judged:
        return Verdict.NOT_JUDGED
    return Verdict.PASS if reception.passed else Verdict.NOT_JUDGED


def _is_crosstalk(simulation: Simulation, reception: Reception, store: RecordingStore) -> bool:
    """Whether only the sound fails, and the same design passes with nothing in the picture.

    The burst and SECAM's subcarrier reach the sound as the picture does, so colour is off too.
    """
    settings = simulation.settings
    in_sound = [check for check in _sound(reception) if check.failed]
    if len(in_sound) < len(reception.failures) or not has_carriers(settings):
        return False
    services = dict.fromkeys(("vits", "vitc", "send_teletext", "send_captions"), False)
    black = replace(settings, pattern="black", colour=False, aspect="4:3", wss="auto", **services)
    if black == settings:
        return False
    control = replace(simulation, settings=black)
    on_black = control.receive(store.recordings(control))
    # A check that could not be made on black is no evidence.
    unjudged = {check.name for check in in_sound} & set(on_black.not_judged)
    return not (on_black.failures or unjudged)


def _sound(reception: Reception) -> list[Measurement]:
    sections = (section for section in reception.sections if section.title.startswith("Sound"))
    return [check for section in sections for check in section.measurements]


def _reasons(reception: Reception) -> list[str]:
    """The checks that fail, and then those that were not judged."""
    failed, unjudged = [], []
    for section in reception.sections:
        for check in section.measurements:
            name = f"{section.title}: {check.name}"
            if check.failed:
                failed.append(f"{name} is {value_text(check)}; its limit is {limit_text(check)}")
            elif check.not_judged:
                unjudged.append(f"{name} is not judged: {why_text(check, reception)}")
    nothing = not any(reception.checks(result) for result in Result)
    return ["no check was made"] if nothing else failed + unjudged


def _unlimited(reception: Reception) -> list[str]:
    return [
        f"{section.title}: {check.name}"
        for section in reception.sections
        for check in section.measurements
        if check.result is None
    ]


def _crash(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(place.filename).name}, line {place.lineno}"
    return f"crash in {where}: {type(error).__name__}: {' '.join(str(error).split())}"
