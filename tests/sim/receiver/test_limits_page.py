"""docs/limits.md is made from the limits themselves. After changing one, run

python -m tests.sim.receiver.test_limits_page
"""

from dataclasses import fields
from pathlib import Path

import pytest
from monoscope.scripts.writers.markdown import table
from monoscope.sim.receiver.judging import UNITS
from monoscope.sim.receiver.limits import outputs, picture, services, sound, video, waveforms
from monoscope.sim.receiver.limits.case import Case

PAGE = Path(__file__).parents[3] / "docs" / "limits.md"
GROUPS = {
    "Sync, burst, bars and SECAM": video.video_limits,
    "Service patterns": waveforms.pattern_limits,
    "Pictures": picture.picture_limits,
    "Test lines": waveforms.insertion_limits,
    "Data services": services.service_limits,
    "Sound": sound.sound_limits,
    "Components": outputs.component_limits,
    "IF and RF": outputs.modulation_limits,
    "MAC": outputs.mac_limits,
}
CASES = {
    "Broadcast": None,
    "10 bits": Case(dac_bits=10),
    "8 bits": Case(),
    "4 bits": Case(dac_bits=4),
    "Trap": Case(dac_bits=10, sound=True, trapped=True),
    "Fast RF": Case(dac_bits=10, modulated=True, oversampled=True),
    "Slow RF": Case(modulated=True),
}


def cell(limits, field):
    value = getattr(limits, field.name)
    if value is None:
        return "-"
    rounded = float(f"{value / UNITS.get(field.metadata['unit'], 1):.3g}")
    return f"{rounded:g}"


def page():
    blocks = [PAGE.read_text("utf-8").partition("\n## ")[0]]
    for title, make in GROUPS.items():
        columns = [make(case) for case in CASES.values()]
        rows = [
            [
                *(field.metadata[name] for name in ("title", "unit")),
                *(cell(limits, field) for limits in columns),
                field.metadata["reason"].rstrip("."),
            ]
            for field in fields(columns[0])
        ]
        blocks.append(f"## {title}\n\n" + table(["Figure", "Unit", *CASES, "Why"], rows))
    return "\n".join(blocks)


def test_the_manual_has_every_limit():
    assert PAGE.read_text("utf-8") == page(), __doc__
    modules = outputs, picture, services, sound, video, waveforms
    made = {f for m in modules for name, f in vars(m).items() if name.endswith("_limits")}
    assert made == set(GROUPS.values())


@pytest.mark.parametrize("make", GROUPS.values(), ids=GROUPS)
def test_the_generator_has_every_limit_at_every_width(make):
    for bits in range(4, 13):
        limits = make(Case(dac_bits=bits))
        assert [field.name for field in fields(limits) if getattr(limits, field.name) is None] == []


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
