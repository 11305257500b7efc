"""A reception as text for the terminal, and as JSON."""

import json
import math

from ..findings import Measurement
from ..receiver.reception import Reception


def _decimals(each: Measurement) -> int:
    """Enough to resolve a fiftieth of the tolerance; without one, five digits or so."""
    if not each.unit and float(each.value).is_integer():
        return 0
    if each.low is not None and each.high is not None and each.high > each.low:
        return min(6, max(0, math.ceil(-math.log10((each.high - each.low) / 100))))
    return 4 if each.unit == "µs" else 2


def value_text(each: Measurement) -> str:
    if not math.isfinite(each.value):
        return "not found"
    if _is_yes_or_no(each):
        return "yes" if each.value else "no"
    return f"{each.value:z.{_decimals(each)}f} {each.unit}".strip()


def limit_text(each: Measurement) -> str:
    low, high = (f"{limit or 0:z.{_decimals(each)}f}" for limit in (each.low, each.high))
    if _is_yes_or_no(each):
        return "yes"
    if each.low is None:
        return "" if each.high is None else f"at most {high}"
    if each.high is None:
        return f"at least {low}"
    return low if each.low == each.high else f"{low} to {high}"


def result_text(each: Measurement) -> str:
    if each.low is None and each.high is None:
        return ""
    return "pass" if each.passed else "FAIL"


def verdict(reception: Reception) -> str:
    judged = [
        each for part in reception.sections for each in part.measurements if result_text(each)
    ]
    if reception.passed:
        return f"all {len(judged)} checks pass"
    return f"{len(reception.failures)} of {len(judged)} checks fail"


def _is_yes_or_no(each: Measurement) -> bool:
    return (each.unit, each.low, each.high) == ("", 1, None) and each.value in (0, 1)


def summary(reception: Reception, everything: bool = False) -> str:
    """The verdict and what failed or, with `everything`, every fact and measurement before it."""
    lines = []
    for section in reception.sections:
        shown = [each for each in section.measurements if everything or not each.passed]
        if shown or everything:
            lines.append(section.title)
        if everything:
            lines += [f"  {name}: {text}" for name, text in section.facts.items()]
        lines += [
            f"  {each.name:<34}{value_text(each):>16}  {result_text(each):<6}{limit_text(each)}"
            for each in shown
        ]
    lines.append(f"{reception.standard}: {verdict(reception)}")
    return "\n".join(line.rstrip() for line in lines)


def as_json(reception: Reception) -> str:
    """One JSON object. A value that could not be measured is null."""
    document = {
        "standard": reception.standard,
        "passed": reception.passed,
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
                        "name": each.name,
                        "value": float(each.value) if math.isfinite(each.value) else None,
                        "unit": each.unit,
                        "low": each.low,
                        "high": each.high,
                        "passed": bool(each.passed),
                    }
                    for each in section.measurements
                ],
            }
            for section in reception.sections
        ],
    }
    return json.dumps(document, indent=2, default=float)
