"""`monoscope conformance`."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from ...gateware.image import Image
from ...gateware.registers import SettingError
from ...gateware.settings import Settings
from ...gateware.standards import STANDARDS
from ...platforms.boards import ICEBREAKER, ULX3S
from ...sim.findings import Measurement
from ..options.settings import flag
from ..writers.markdown import table

if TYPE_CHECKING:
    from ...sim.record import Recorder

__all__ = ["add_arguments", "run"]

_BITS = (8, 10)
_INTRODUCTION = """\
# Conformance

`monoscope conformance > docs/conformance.md` makes this page. Each case is simulated with an 8-bit
and a 10-bit DAC and measured by the [receiver](analysing.md) from the codes, with no DAC circuit
and a perfect clock. Of several bars, lines or edges the worst is shown. Checks that are only a
count or a yes are not listed unless they fail; a figure that fails is marked **fails**.
"""


@dataclass(frozen=True)
class Case:
    """`sections` starts the titles of those to list; all are judged."""

    given: dict[str, Any]
    frames: int = 1
    sections: tuple[str, ...] = ("",)

    @property
    def title(self) -> str:
        words = (
            flag(name) + f" {value}" * (value is not True) for name, value in self.given.items()
        )
        return " ".join(words)


def _cases() -> Iterator[Case]:
    bars = {"pattern": "bars75"}
    for name, standard in STANDARDS.items():
        yield Case({"standard": name, **bars}, frames=4 if standard.mac or name == "pal" else 2)
    for name in ("pal", "ntsc"):
        yield Case({"standard": name, "progressive": True, **bars}, frames=2)
    yield Case({"pattern": "bars100"}, sections=("Colour bars",))
    for pattern in ("multiburst", "pulse-bar", "mod-staircase", "shallow-ramp"):
        yield Case({"pattern": pattern}, sections=("Pattern",))
    sounds = [{"sound": mode} for mode in ("mono", "stereo", "dual", "nicam", "nicam-dual")]
    sounds += [{"sound": "nicam", "system": "i"}]
    sounds += [{"sound": "mono", "standard": "secam", "system": "l"}]
    sounds += [{"sound": "mono", "standard": "ntsc"}]
    for sound in sounds:
        yield Case(sound | bars, frames=6, sections=("Sound",))
    # Here the bars disturb the pilot so much that its depth takes two seconds to measure.
    yield Case({"sound": "stereo", "system": "d", **bars}, frames=50, sections=("Sound",))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--match", default="", metavar="TEXT", help="only cases with this in their flags"
    )


@cache
def _recorder(image: Image, bits: int) -> "Recorder":
    from ...sim.record import Recorder

    return Recorder(image, bits)


def _measure(case: Case, bits: int) -> dict[str, Measurement]:
    """The measurements to list."""
    from ...sim.receiver import receive
    from ..rig.expected import expected

    settings = Settings(**case.given)
    image = next(each for each in (*ICEBREAKER.images, *ULX3S.images) if not each.lacks(settings))
    reception = receive(
        _recorder(image, bits).record(settings, case.frames), expected(image, settings)
    )
    return {
        each.name: each
        for section in reception.sections
        for each in section.measurements
        if not each.passed or (each.unit and section.title.startswith(case.sections))
    }


def _limit(measurement: Measurement) -> str:
    low, high = measurement.low, measurement.high
    if low is not None and high is not None:
        middle = f"{(low + high) / 2:.10g} " * (low != -high)
        return f"{middle}±{(high - low) / 2:.3g}"
    return (
        f"at least {low:g}" if low is not None else f"at most {high:g}" if high is not None else ""
    )


def _figure(measurement: Measurement | None) -> str:
    if measurement is None:
        return ""
    places = 3 if abs(measurement.value) < 10 or measurement.unit in ("µs", "kHz") else 2
    return f"{measurement.value:z.{places}f}" + " **fails**" * (not measurement.passed)


def run(args: argparse.Namespace) -> int:
    cases = [case for case in _cases() if args.match in case.title]
    if not cases:
        raise SettingError(f"no case has {args.match!r} in its flags; try secam or sound")
    print(_INTRODUCTION)
    passed = True
    for case in cases:
        found = [_measure(case, bits) for bits in _BITS]
        passed &= all(each.passed for column in found for each in column.values())
        rows = [
            [name, each.unit, _limit(each), *(_figure(column.get(name)) for column in found)]
            for name, each in (found[0] | found[1]).items()
            if _limit(each)
        ]
        heads = ["Measurement", "Unit", "Limit at 10 bits", *(f"{bits} bits" for bits in _BITS)]
        print(f"## `{case.title}`\n\n{table(heads, rows)}", flush=True)
    return 0 if passed else 1
