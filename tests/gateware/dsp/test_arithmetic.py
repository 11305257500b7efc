import numpy as np
import pytest
from amaranth import signed, unsigned
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.gateware.dsp.arithmetic import approximate, powers_of_two, times_constant
from monoscope.gateware.dsp.ice40 import add_with_carry, less_than
from monoscope.gateware.dsp.select import select

from tests.gateware.dsp.logic import through


def table_of(function, shape):
    """`function` of every value of `shape`, worked out by the gateware."""
    values = np.arange(2**shape.width) - (2 ** (shape.width - 1) if shape.signed else 0)
    return values, through(lambda _, i: function(i), shape, values)


@settings(max_examples=30)
@given(st.integers(-40, 70), st.sampled_from([signed(6), unsigned(6)]))
def test_below_is_less_than(limit, shape):
    values, found = table_of(lambda i: less_than(i, limit), shape)
    assert list(found) == list(values < limit)


@settings(max_examples=20)
@given(st.dictionaries(st.integers(0, 7), st.integers(-5000, 5000), min_size=1))
def test_select_gives_the_entry_or_the_first(table):
    _, found = table_of(lambda i: select(i, table), unsigned(3))
    assert list(found) == [table.get(n, next(iter(table.values()))) for n in range(8)]


def test_add_takes_a_carry():
    values, found = table_of(
        lambda i: add_with_carry(i[:3].as_signed(), i[3:7].as_signed(), i[7]), unsigned(8)
    )
    assert list(found) == list((values + 4) % 8 - 4 + (values // 8 + 8) % 16 - 8 + values // 128)


@given(st.floats(1e-4, 100), st.floats(0.001, 0.1))
def test_powers_of_two_meet_the_tolerance_in_few_terms(value, tolerance):
    terms = powers_of_two(value, tolerance)
    assert sum(sign * 2.0**power for sign, power in terms) == pytest.approx(value, tolerance)
    assert len(terms) <= 7


def test_powers_of_two_keep_one_sign_where_that_is_as_short():
    assert powers_of_two(3, 0) == [(1, 1), (1, 0)]
    assert powers_of_two(7, 0) == [(1, 3), (-1, 0)]


@settings(max_examples=30)
@given(st.floats(0.01, 20), st.floats(0.001, 0.1))
def test_scaled_multiplies_by_what_approximate_says(factor, tolerance):
    values, found = table_of(lambda i: times_constant(i << 20, factor, tolerance), signed(5))
    assert list(found) == list(values * 2**20 * approximate(factor, tolerance))
