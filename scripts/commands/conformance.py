"""`monoscope conformance`."""

import argparse
from math import isfinite

from ...gateware.registers import SettingError
from ...sim.findings import Measurement, Result
from ..writers.markdown import table

_BITS = (8, 10)
_MARKS: dict[Result | None, str] = {Result.FAIL: " **fails**", Result.NOT_JUDGED: " *not judged*"}
_INTRODUCTION = """\
# Conformance

`monoscope conformance > docs/conformance.md` makes this page. The first table is of real circuits.
Each case after it is simulated with an 8-bit and a 10-bit DAC and measured by the
[receiver](analysing.md) from the codes, with no DAC circuit and a perfect clock. Of several bars,
lines or edges the worst is shown. Checks that are only a count or a yes are not listed unless they
fail. Every other figure is, with its [limit](limits.md), and is marked if it **fails** or is
*not judged*.
"""


_SOCKET = "At the socket"
_SOCKET_METHOD = """\
The errors that 95 % of 200 builds of each [circuit](dac.md) stay within, in the circuit model. A
build has 1 % resistors, the board's own series resistors, the pins'
[spread](dac.md#what-is-assumed) and a supply that is 3 % high or low. Its
[calibration](calibration.md) is from its own levels, read to 1 mV by an otherwise exact meter. The
codes are those of the gateware's droop correction and quantiser.

Luminance is the worst of sync and 101 greys, as a part of white; chroma is the worst of
the PAL colours of 75 % bars and a modulated staircase, which also gives the differential figures.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--match", default="", metavar="TEXT", help="only cases with this in their flags"
    )


def _limit(measurement: Measurement | None) -> str:
    if measurement is None:
        return ""
    low, high = measurement.low, measurement.high
    if low is not None and high is not None:
        middle = f"{(low + high) / 2:.10g} " * (low != -high)
        return f"{middle}±{(high - low) / 2:.3g}"
    return (
        f"at least {low:.3g}" if low is not None else "" if high is None else f"at most {high:.3g}"
    )


def _figure(measurement: Measurement | None) -> str:
    if measurement is None:
        return ""
    if not isfinite(measurement.value):
        return ("" if measurement.not_judged else "not found") + _MARKS.get(measurement.result, "")
    places = 3 if abs(measurement.value) < 10 or measurement.unit in ("µs", "kHz") else 2
    return f"{measurement.value:z.{places}f}" + _MARKS.get(measurement.result, "")


def _print_socket() -> bool:
    """Returns whether every calibrated circuit is within its limits."""
    from ..rig.at_socket import cases, measure

    rows, passed, after = [], True, []
    for board, name in cases():
        before, after = (measure(board, name, calibrated) for calibrated in (False, True))
        passed &= all(figure.passed for figure in after)
        rows.append([f"{board.name}, {name}", "no", *map(_figure, before)])
        limited = (
            _figure(figure) + f" ({_limit(figure)})" * bool(_limit(figure)) for figure in after
        )
        rows.append(["", "yes", *limited])
    heads = ["Circuit", "Calibrated", *(f"{figure.name}, {figure.unit}" for figure in after)]
    print(f"## {_SOCKET}\n\n{_SOCKET_METHOD}\n{table(heads, rows)}", flush=True)
    return passed


def run(args: argparse.Namespace) -> int:
    from ..rig.conformance import cases, measure

    chosen = [case for case in cases() if args.match in case.title]
    at_socket = args.match.lower() in _SOCKET.lower()
    if not (chosen or at_socket):
        raise SettingError(f"no case has {args.match!r} in its flags; try secam or socket")
    print(_INTRODUCTION)
    passed = _print_socket() if at_socket else True
    for case in chosen:
        found = [measure(case, bits) for bits in _BITS]
        passed &= not any(figure.failed for column in found for figure in column.values())
        rows = [
            [
                name,
                figure.unit,
                *(show(one.get(name)) for one in found for show in (_figure, _limit)),
            ]
            for name, figure in (found[0] | found[1]).items()
        ]
        heads = ["Measurement", "Unit", *(w for bits in _BITS for w in (f"{bits} bits", "Limit"))]
        print(f"## `{case.title}`\n\n{table(heads, rows)}", flush=True)
    return 0 if passed else 1
