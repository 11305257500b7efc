from fractions import Fraction

import numpy as np
import pytest
from amaranth import signed
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.gateware.dsp.cordic import Cordic
from monoscope.gateware.dsp.delay import DelayLine, delayed_gate
from monoscope.gateware.dsp.fader import Fader
from monoscope.gateware.dsp.moving_sum import MovingSum, short_moving_sum
from monoscope.gateware.dsp.nco import NCO, Tuning
from monoscope.gateware.dsp.quantiser import Quantiser
from monoscope.sim.testbench import run
from scipy import signal

from tests.gateware.dsp.logic import through

RANDOM = np.random.default_rng(1)
CORDICS = [({}, 0.0035, 0.001), ({"stages": 4, "multiplier": True}, 0.0022, 0.0006)]


@settings(max_examples=20)
@given(st.integers(0, 40), st.lists(st.integers(0, 5), min_size=4, max_size=4))
def test_a_lagging_gate_is_a_delayed_one(clocks, extras):
    gate = np.repeat([1, 0, 1, 0, 1], [max(clocks, 1) + extra for extra in (*extras, 1)])
    found = through(lambda m, i: delayed_gate(m, i, clocks), 1, gate)
    assert list(found) == [0] * clocks + list(gate[: len(gate) - clocks])


@pytest.mark.parametrize(("length", "channels"), [(1, 1), (4, 1), (5, 2)])
def test_short_boxcar_is_a_moving_sum_even_at_full_scale(length, channels):
    samples = np.r_[np.arange(80) ** 3 % 256 - 128, [-128] * 20, [127] * 20]
    found = through(lambda m, i: short_moving_sum(m, i, length, channels), signed(8), samples)
    taps = np.kron(np.ones(length), np.eye(channels)[0])
    assert list(found[1:]) == list(signal.lfilter(taps, 1, samples)[:-1])


@pytest.mark.parametrize("delay", [0, 1, 2, 7, 8, 31])
def test_delay_line(delay):
    samples = RANDOM.integers(-100, 100, 100)
    found = run(DelayLine(signed(8), delay), 100, "o", {"i": samples})["o"]
    assert list(found[delay:]) == list(samples[: 100 - delay])


@pytest.mark.parametrize(("choice", "channels"), [(0, 1), (1, 1), (0, 2), (1, 3)])
def test_boxcar_is_a_moving_sum_even_at_full_scale(choice, channels):
    lengths = (5, 8)
    samples = np.r_[[0] * 8, RANDOM.integers(-128, 128, 80), [-128] * 30, [127] * 30]
    clear = np.arange(len(samples)) < channels
    block = MovingSum(8, *lengths, channels=channels)
    found = run(block, len(samples), "o", {"i": samples, "choice": choice, "clear": clear})["o"]
    taps = np.kron(np.ones(lengths[choice]), np.eye(channels)[0])
    assert list(found[block.latency :]) == list(signal.lfilter(taps, 1, samples)[: -block.latency])


def test_fader_turns_back_half_way_and_ends_at_zero():
    on = [1] * 6 + [0] * 6 + [1] * 2 + [0] * 4
    found = run(Fader(8, 4), len(on), "o", {"on": on, "step": 200})["o"] // 200
    assert list(found) == [0, 1, 2, 3, 4, 4, 4, 3, 2, 1, 0, 0, 0, 1, 2, 1, 0, 0]


@settings(max_examples=15)
@given(st.fractions(Fraction(1, 100), Fraction(49, 100), max_denominator=150))
def test_nco_keeps_an_exact_ratio(ratio):
    tuning, clocks = Tuning.of(ratio, 10), 3 * ratio.denominator + 2
    drive = {
        "step": tuning.step,
        "remainder": tuning.remainder,
        "shortfall": tuning.remainder - tuning.modulus,
        "start": 100,
        "load": [1] + [0] * (clocks - 1),
    }
    phase = run(NCO(10, 150), clocks, "phase", drive)["phase"][1:]
    error = (phase - 100 - np.arange(clocks - 1) * float(ratio) * 1024 + 512) % 1024 - 512
    assert abs(error).max() < 1.001
    assert set(phase[:: ratio.denominator]) == {100}


@pytest.mark.parametrize(("form", "worst", "rms"), CORDICS)
def test_cordic_modulates(form, worst, rms):
    block, count = Cordic(**form), 1500
    size, direction = 6900 * RANDOM.random(count) ** 0.3, RANDOM.random(count) * 2 * np.pi
    x, y = (np.rint(size * part(direction)).astype(int) for part in (np.cos, np.sin))
    angle = np.r_[np.arange(8) * 1024, RANDOM.integers(0, 8192, count - 8)]
    found = run(block, count, "o", {"x": x, "y": y, "angle": angle})["o"][1 + block.latency :]
    turn = np.roll(angle, 1) / 8192 * 2 * np.pi
    due = block.gain * (x * np.sin(turn) + y * np.cos(turn))
    error = found - due[1 : -block.latency]
    assert abs(error).max() < worst * 8192
    assert np.std(error) < rms * 8192
    assert abs(np.mean(error)) < 1


@pytest.mark.parametrize("form", [form for form, _, _ in CORDICS])
def test_cordic_makes_nothing_of_nothing(form):
    found = run(Cordic(**form), 300, "o", {"angle": RANDOM.integers(0, 8192, 300)})["o"]
    assert set(found) <= {0, -1}


@settings(max_examples=15)
@given(st.integers(0, 2**14 - 2**10), st.integers(4, 12))
def test_quantiser_keeps_the_mean_with_shaping_and_rounds_without(level, bits):
    step = 2 ** (14 - bits)
    drive = {"i": level, "shaping": [0] * 3 + [1] * 200}
    codes = run(Quantiser(14, bits), 203, "o", drive)["o"]
    assert codes[2] == (level + step // 2) // step
    assert abs(np.sum(codes[4:] * step - level)) <= step
