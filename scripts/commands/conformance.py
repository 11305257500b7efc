"""`monoscope conformance`."""

import argparse

from ...gateware.registers import SettingError
from ...sim.findings import Measurement
from ..writers.markdown import table

_BITS = (8, 10)
_INTRODUCTION = """\
# Conformance

`monoscope conformance > docs/conformance.md` makes this page. Each case is simulated with an 8-bit
and a 10-bit DAC and measured by the [receiver](analysing.md) from the codes, with no DAC circuit
and a perfect clock. Of several bars, lines or edges the worst is shown. Checks that are only a
count or a yes are not listed unless they fail; a figure that fails is marked **fails**.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--match", default="", metavar="TEXT", help="only cases with this in their flags"
    )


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
    from ..rig.conformance import cases, measure

    chosen = [case for case in cases() if args.match in case.title]
    if not chosen:
        raise SettingError(f"no case has {args.match!r} in its flags; try secam or sound")
    print(_INTRODUCTION)
    passed = True
    for case in chosen:
        found = [measure(case, bits) for bits in _BITS]
        passed &= all(each.passed for column in found for each in column.values())
        rows = [
            [name, each.unit, _limit(each), *(_figure(column.get(name)) for column in found)]
            for name, each in (found[0] | found[1]).items()
            if _limit(each)
        ]
        heads = ["Measurement", "Unit", "Limit at 10 bits", *(f"{bits} bits" for bits in _BITS)]
        print(f"## `{case.title}`\n\n{table(heads, rows)}", flush=True)
    return 0 if passed else 1
