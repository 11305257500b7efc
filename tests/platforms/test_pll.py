from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.gateware.registers import SettingError
from monoscope.platforms.families import ECP5, ICE40
from monoscope.platforms.reset import StartupReset
from monoscope.sim.testbench import run


def follow(chain, source, vco_mhz):
    """The frequency that comes out, worked out afresh and held against the data sheets."""
    frequency = Fraction(source)
    for dividers in chain:
        detector = frequency / dividers.reference
        assert detector >= 10e6
        assert vco_mhz[0] * 1e6 <= detector * dividers.feedback <= vco_mhz[1] * 1e6
        frequency = detector * dividers.feedback / dividers.output
    return frequency


def test_the_icebreaker_gets_the_dividers_that_icepll_gives():
    (dividers,) = ICE40.pll.solve(12_000_000, 40_500_000)
    assert (dividers.reference, dividers.feedback, dividers.output) == (1, 54, 16)


@pytest.mark.parametrize(
    ("source_mhz", "target", "plls"),
    [
        (25, 40_500_000, 2),
        (25, 81_000_000, 2),
        (10, 40_500_000, 2),
        (48, 40_500_000, 1),
        (50, 40_500_000, 2),
        (50, 81_000_000, 2),
    ],
)
def test_an_ecp5_takes_a_second_pll_only_when_one_cannot_be_exact(source_mhz, target, plls):
    chain = ECP5.pll.solve(source_mhz * 10**6, target)
    assert follow(chain, source_mhz * 10**6, (400, 800)) == target
    assert len(chain) == plls


@settings(max_examples=50)
@given(st.integers(10, 66), st.integers(1, 2), st.integers(1, 128), st.sampled_from([8, 16, 32]))
def test_any_frequency_that_an_ice40_can_make_is_found(detector_mhz, reference, feedback, output):
    feedback = 533 // detector_mhz + 1 + feedback % (533 // detector_mhz - 1)
    source, target = detector_mhz * reference * 10**6, detector_mhz * 10**6 * feedback // output
    assert follow(ICE40.pll.solve(source, target), source, (533, 1066)) == target


@pytest.mark.parametrize("source", [25_000_000, 6_000_000, 0])
def test_an_inexact_or_out_of_range_clock_is_refused(source):
    with pytest.raises(SettingError, match=r"cannot make exactly 40\.5 MHz"):
        ICE40.pll.solve(source, 40_500_000)


def test_reset_lasts_15_us_past_each_lock():
    locked = np.repeat([0, 1, 0, 1, 0, 1], [20, 500, 1, 1200, 5, 1200])
    reset = run(StartupReset(40_500_000), len(locked), ["reset"], {"locked": locked})["reset"]
    first_release, lost, second_release = np.flatnonzero(np.diff(reset)) + 1
    assert reset[0] == 1
    assert first_release - 521 >= 15 * 40.5
    assert 1721 < lost <= 1726
    assert second_release - 1726 >= 15 * 40.5
