"""Stated latencies are true, and add up; fixed-point formats keep their values."""

from fractions import Fraction

import numpy as np
import pytest
from amaranth import Const, Module, signed
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.gateware.dsp.arithmetic import ADDEND_LAG, multiply_add, product
from monoscope.gateware.dsp.delay import align, delayed, delayed_gate, delayed_in_ram, register
from monoscope.gateware.dsp.fixed import Fixed
from monoscope.gateware.dsp.moving_sum import MovingAverage, MovingSum, short_moving_sum
from monoscope.gateware.dsp.pipeline import Pipeline
from monoscope.gateware.dsp.rom import look_up
from monoscope.gateware.dsp.strobes import Alternation, gate
from monoscope.gateware.output.dac import mix

from tests.gateware.dsp.logic import through

STEP = np.r_[[0] * 3, [1] * 40]


def latency_of(logic):
    """The clocks from a step at the input to the first change of the output."""
    return np.flatnonzero(through(logic, 1, STEP))[0] - 3


@pytest.mark.parametrize(
    ("stage", "logic"),
    [
        (register, lambda m, i: register(m, i)),
        (product, lambda m, i: product(m, i, Const(3))),
        (multiply_add, lambda m, i: multiply_add(m, i, Const(3), Const(0))),
        (look_up, lambda m, i: look_up(m, "rom", 4, [0, 9], i)),
        (gate, lambda m, i: gate(m, i, Const(0))),
        (mix, lambda m, i: mix(m, i, Const(0))),
        (short_moving_sum, lambda m, i: short_moving_sum(m, i.as_signed(), 3)),
    ],
    ids=lambda value: value.__name__,
)
def test_a_function_takes_the_clocks_that_it_states(stage, logic):
    assert latency_of(logic) == stage.latency


def test_an_addend_that_is_as_late_as_stated_meets_its_product():
    def logic(m, i):
        return multiply_add(m, i, Const(3), delayed(m, i, ADDEND_LAG))

    assert set(through(logic, 1, STEP)) == {0, 4}


@pytest.mark.parametrize("rate", [40_500_000, 81_000_000])
def test_a_moving_average_passes_half_height_when_it_states(rate):
    average = MovingAverage(rate)
    found = through(lambda m, i: average(m, i, 8), 1, STEP)
    assert found[2 + average.latency] < 128 < found[3 + average.latency]


def test_a_pipeline_adds_up_functions_classes_numbers_and_other_pipelines():
    inner = Pipeline(gain=product, absent=None, limit=register)
    outer = Pipeline(filter=MovingSum, inner=inner, wait=4)
    assert (inner.before("limit"), inner.after("absent"), inner.latency) == (2, 2, 3)
    assert (outer.before("inner"), outer.after("inner"), outer.onwards("inner")) == (2, 5, 7)


@settings(max_examples=15)
@given(
    st.integers(-5, 5), st.integers(0, 20), st.sampled_from([delayed, delayed_gate, delayed_in_ram])
)
def test_align_delays_by_the_difference(arrives, wait, using):
    def logic(m, i):
        return align(m, i, arrives=arrives, due=arrives + wait, using=using)

    assert latency_of(logic) == wait


def test_a_signal_that_arrives_too_late_is_refused():
    with pytest.raises(ValueError, match="arrives after 3 clocks is due after 2"):
        align(Module(), Const(0), arrives=3, due=2)


@pytest.mark.parametrize("clocks", range(4))
def test_an_alternation_is_its_own_delay(clocks):
    def logic(m, _):
        flag = Alternation(m)
        return delayed(m, flag.at(0), clocks) ^ flag.at(clocks)

    assert not through(logic, 1, STEP)[clocks:].any()


@settings(max_examples=25)
@given(st.integers(-3, 3), st.sampled_from([64, 100, Fraction(80_000, 7), 0.37]))
def test_conversion_keeps_the_number_and_rounds_down(bits, one):
    source = Fixed(6, one)
    target, codes = source.finer(bits), np.arange(-32, 32)
    found = through(lambda _, i: target.convert(i, source), signed(6), codes)
    assert list(found) == list(np.floor(codes * 2.0**bits))
    assert target.width == 6 + bits and target.code(24 / source.one) == 24 * 2.0**bits


def test_a_format_is_a_plain_shape_that_multiplies_and_refuses_a_scale_that_no_shift_gives():
    volts, gain = Fixed(15, 1000), Fixed(8, 128, signed=False)
    assert volts == signed(15) and (volts * gain, (volts * gain).one) == (signed(23), 128_000)
    with pytest.raises(ValueError, match="no shift"):
        volts.shift_from(gain)
