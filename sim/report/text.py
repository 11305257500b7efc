"""A reception as text for the terminal, and as JSON."""

import json
import math

from ..findings import Measurement, NotJudged, Result
from ..receiver.reception import Reception

#: The version of the JSON. Version 1 had no such key, and no results but `passed`.
VERSION = 2
#: Seconds in a frame of MAC, which is also assumed for any signal with no line sync.
_FRAME = 0.04


def _decimals(measurement: Measurement) -> int:
    """Decimal places that resolve a fiftieth of the tolerance, or a default if there is none."""
    if not measurement.unit and float(measurement.value).is_integer():
        return 0
    if (
        measurement.low is not None
        and measurement.high is not None
        and measurement.high > measurement.low
    ):
        return min(6, max(0, math.ceil(-math.log10((measurement.high - measurement.low) / 100))))
    return 4 if measurement.unit == "µs" else 2


def value_text(measurement: Measurement) -> str:
    if not math.isfinite(measurement.value):
        return "" if measurement.not_judged else "not found"
    if _is_yes_or_no(measurement):
        return "yes" if measurement.value else "no"
    return f"{measurement.value:z.{_decimals(measurement)}f} {measurement.unit}".strip()


def limit_text(measurement: Measurement) -> str:
    low, high = (
        f"{limit or 0:z.{_decimals(measurement)}f}" for limit in (measurement.low, measurement.high)
    )
    if _is_yes_or_no(measurement):
        return "yes"
    if measurement.low is None:
        return "" if measurement.high is None else f"at most {high}"
    if measurement.high is None:
        return f"at least {low}"
    return low if measurement.low == measurement.high else f"{low} to {high}"


def result_text(measurement: Measurement) -> str:
    return "FAIL" if measurement.failed else measurement.result or ""


def frames_needed(reception: Reception, seconds: float) -> int:
    """The whole frames that cover `seconds`."""
    raster = reception.lock.raster if reception.lock else None
    return math.ceil(seconds / (raster.lines * raster.period if raster else _FRAME) - 1e-6)


def frames_to_settle(reception: Reception) -> int:
    """The frames that settle every check for which the recording is too short; 0 if none is."""
    reasons = (check.not_judged for check in reception.checks(Result.NOT_JUDGED))
    seconds = [why.seconds for why in reasons if why and why.seconds]
    return frames_needed(reception, max(seconds, default=0))


def remedy_text(why: NotJudged, reception: Reception) -> str:
    if why.seconds is None:
        return why.remedy
    frames = frames_needed(reception, why.seconds)
    return f"record {frames} frame{'s' * (frames > 1)}" + f", {why.remedy}" * bool(why.remedy)


def why_text(measurement: Measurement, reception: Reception) -> str:
    """Why it was not judged, and the remedy."""
    why = measurement.not_judged
    return "; ".join(filter(None, [why.reason, remedy_text(why, reception)])) if why else ""


def counts(reception: Reception) -> dict[Result, int]:
    return {result: len(reception.checks(result)) for result in Result}


def verdict(reception: Reception) -> str:
    passed, failed, unknown = counts(reception).values()
    if passed and not failed + unknown:
        return f"all {passed} checks pass"
    total = passed + failed + unknown
    return f"of {total} checks, {passed} pass, {failed} fail, {unknown} not judged"


def _is_yes_or_no(measurement: Measurement) -> bool:
    return (measurement.unit, measurement.low, measurement.high) == (
        "",
        1,
        None,
    ) and measurement.value in (0, 1)


def summary(reception: Reception, everything: bool = False) -> str:
    """What did not pass or, with `everything`, every fact and measurement; then the verdict."""
    lines = []
    for section in reception.sections:
        shown = [
            measurement
            for measurement in section.measurements
            if everything or not measurement.passed
        ]
        if shown or everything:
            lines.append(section.title)
        if everything:
            lines += [f"  {name}: {text}" for name, text in section.facts.items()]
        for measurement in shown:
            figure = f"{measurement.name:<34}{value_text(measurement):>16}"
            lines.append(f"  {figure}  {result_text(measurement):<4}  {limit_text(measurement)}")
            lines += [f"    {why_text(measurement, reception)}"] * bool(measurement.not_judged)
    lines.append(f"{reception.standard}: {verdict(reception)}")
    return "\n".join(line.rstrip() for line in lines)


def _why(measurement: Measurement, reception: Reception) -> dict[str, object]:
    if not (why := measurement.not_judged):
        return {}
    return {"reason": why.reason, "remedy": remedy_text(why, reception), "seconds": why.seconds}


def as_json(reception: Reception) -> str:
    """One JSON object. A value that could not be measured is null."""
    document = {
        "version": VERSION,
        "standard": reception.standard,
        "passed": reception.passed,
        "counts": counts(reception),
        "sample_rate": reception.recording.sample_rate,
        "samples": len(reception.recording),
        "levels": "volts" if reception.recording.volts_per_code else "relative",
        "sections": [
            {
                "title": section.title,
                "passed": section.passed,
                "facts": section.facts,
                "measurements": [
                    {
                        "name": measurement.name,
                        "value": float(measurement.value)
                        if math.isfinite(measurement.value)
                        else None,
                        "unit": measurement.unit,
                        "low": measurement.low,
                        "high": measurement.high,
                        "passed": measurement.passed,
                        "result": measurement.result,
                        **_why(measurement, reception),
                    }
                    for measurement in section.measurements
                ],
            }
            for section in reception.sections
        ],
    }
    return json.dumps(document, indent=2, default=float)
