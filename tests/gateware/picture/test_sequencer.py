import numpy as np
from monoscope.gateware.picture.patterns.catalogue import PATTERNS
from monoscope.gateware.picture.patterns.sequencer import PatternSequencer
from monoscope.gateware.picture.settings import PatternSettings
from monoscope.sim.testbench import run

NAMES = list(PATTERNS)


def shown(frames, hold=0, **given):
    """The pattern in each of some very short frames."""
    settings = {**PatternSettings(**given).pack(), "hold": np.repeat(np.resize(hold, frames), 5)}
    drive = {"settings": settings, "frame_end": [1, 0, 0, 0, 0] * frames}
    return [
        NAMES[n] for n in run(PatternSequencer(), 5 * frames, "pattern", drive)["pattern"][4::5]
    ]


def test_a_set_pattern_stays():
    assert set(shown(5, pattern="dots", dwell=1)) == {"dots"}


def test_stepping_visits_every_pattern_that_has_sync():
    seen = shown(2 * len(NAMES), step="patterns", dwell=2, pattern="bars75")
    assert seen[::2] == seen[1::2] == [*NAMES[1:-1], "testcard", "bars75"]


def test_colours_go_round():
    colours = ["white", "yellow", "cyan", "green", "magenta", "red", "blue", "black"]
    assert shown(10, step="colours", dwell=1) == [*colours, "white", "yellow"]


def test_hold_stops_and_stepping_resumes():
    seen = shown(6, hold=[0, 0, 1, 1, 0, 0], step="colours", dwell=1)
    assert seen == ["white", "yellow", "yellow", "yellow", "cyan", "green"]
