import numpy as np
import pytest
from amaranth import Cat, Module, signed, unsigned
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.gateware.dsp.adders import logic_product, product_latency, sum_latency, weighted_sum
from monoscope.gateware.output.equaliser import DROOP_TAP, HOLD_TAP, Equaliser
from monoscope.gateware.output.sideband import LANES, interpolated
from monoscope.sim.testbench import run


class Wrapped(wiring.Component):
    def __init__(self, function, b):
        self._function = function
        super().__init__({"a": In(signed(4)), "b": In(b), "o": Out(signed(24))})

    def elaborate(self, platform):
        m = Module()
        m.d.comb += self.o.eq(self._function(m, self.a, self.b))
        return m


def every_pair(function, latency, shape):
    low = -(2 ** (shape.width - 1)) if shape.signed else 0
    a, b = (grid.ravel() for grid in np.mgrid[-8:8, low : low + 2**shape.width])
    drive = {"a": np.r_[a, [0] * latency].astype(int), "b": np.r_[b, [0] * latency].astype(int)}
    return a, b, run(Wrapped(function, shape), len(a) + latency, ["o"], drive)["o"][latency:]


@settings(max_examples=25)
@given(st.integers(-600, 600), st.integers(-600, 600).filter(bool), st.integers(0, 1))
def test_a_weighted_sum_is_exact(first, second, spare):
    latency = sum_latency([first, second]) + spare
    a, b, total = every_pair(
        lambda m, a, b: weighted_sum(m, [a, b], [first, second], latency), latency, signed(2)
    )
    assert np.array_equal(total, first * a + second * b)


@pytest.mark.parametrize("shape", [signed(2), signed(5), unsigned(1), unsigned(3), unsigned(4)])
def test_a_product_is_exact(shape):
    a, b, product = every_pair(logic_product, product_latency(shape.width), shape)
    assert np.array_equal(product, a * b)


@pytest.mark.parametrize("choice", range(5))
def test_the_equaliser_is_its_three_taps(choice):
    taps = (0, DROOP_TAP, -1 / 2, 1, HOLD_TAP)
    x = np.random.default_rng(choice).integers(-6000, 6000, 200)
    y = run(Equaliser(signed(16), taps), len(x), ["o"], {"i": x, "choice": choice})["o"]
    tap = taps[choice]
    due = np.convolve(x, [-tap, 1 + 2 * tap, -tap], "same")[: -Equaliser.latency]
    assert abs(y[Equaliser.latency :] - due).max() < {0: 0.1, HOLD_TAP: 2}.get(tap, 1)


def test_the_interpolator_is_three_holds_in_a_row():
    x = np.random.default_rng(0).integers(-8, 8, 200)
    block = Wrapped(lambda m, a, _: Cat(interpolated(m, a)), 1)
    packed = run(block, len(x), ["o"], {"a": x})["o"].astype(int)
    lanes = ((packed[:, None] >> 4 * np.arange(LANES)) + 8) % 16 - 8
    hold = np.ones(LANES, int)
    due = np.convolve(x.repeat(LANES), np.convolve(hold, hold)) // LANES**2
    assert np.array_equal(lanes[4:].ravel(), due[: LANES * (len(x) - 4)])
