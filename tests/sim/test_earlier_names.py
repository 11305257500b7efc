"""Arguments and members that an earlier release described still work."""

import numpy as np
from monoscope.sim.findings import Chart
from monoscope.sim.receiver import Expected
from monoscope.sim.receiver.limits.case import Case
from monoscope.sim.verilator import Model


def test_expected_takes_trapped():
    assert Expected(trapped=True, case=Case(dac_bits=10)).case == Case(dac_bits=10, trapped=True)
    assert Expected().case == Case()


def test_a_chart_has_across_and_up():
    chart = Chart("Spectrum", np.zeros(1), {}, "MHz", "dB")
    assert (chart.across, chart.up) == ("MHz", "dB")


def test_a_model_can_be_remembered():
    assert Model.remembered == Model.cached_design
