"""An uncertain figure passes, fails or is not judged."""

from math import nan

import pytest
from monoscope.sim.receiver.judging import Averaging, about, judged


@pytest.mark.parametrize(
    ("value", "uncertainty", "result", "seconds"),
    [
        (50.9, 0.9, "pass", None),
        (51.5, 0.4, "fail", None),
        (55.0, 3.0, "fail", None),
        (nan, 3.0, "fail", None),
        (51.4, 0.6, "not judged", 0.9),
        (50.0, 1.5, "not judged", 0.9),
        (50.0, 2.5, "not judged", 2.0),
        (50.0, 9.0, "not judged", None),
    ],
)
def test_three_results(value, uncertainty, result, seconds):
    found = about("Depth", value, "%", 50, 1, uncertainty, Averaging(0.1, longest=2))
    assert found.result == result
    if why := found.not_judged:
        assert why.seconds == pytest.approx(seconds) and bool(why.remedy) == (seconds is None)


def test_an_upper_limit_alone_is_its_own_tolerance():
    results = [
        judged("Distortion", 0.01, "%", None, 0.1, uncertainty).result
        for uncertainty in (0.09, 0.11)
    ]
    assert results == ["pass", "not judged"]
