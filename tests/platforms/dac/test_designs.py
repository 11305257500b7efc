"""The circuits, judged by ngspice."""

from dataclasses import replace

import numpy as np
import pytest
from monoscope.gateware.formats import SAMPLE_RATE, blanking_code, level, volts_per_code
from monoscope.gateware.output.dac import MIXED, DacStage
from monoscope.gateware.output.equaliser import DROOP_TAP, Equaliser
from monoscope.gateware.registers import SettingError
from monoscope.platforms.boards import ICEBREAKER, ULX3S
from monoscope.platforms.dac.circuit import Driver
from monoscope.platforms.dac.designs import CIRCUITS, design
from monoscope.platforms.dac.network import pin_current, response, return_loss
from monoscope.platforms.dac.tolerance import linearity, monte_carlo, specimen
from monoscope.sim.testbench import run

from tests.platforms.dac.spice import harmonics, ngspice, sweep

each_board = pytest.mark.parametrize("board", [ICEBREAKER, ULX3S], ids=lambda board: board.name)


def decibels(ratio):
    return 20 * np.log10(abs(ratio))


def corrected(levels, on=True):
    """One period of what the gateware makes of periodic `levels`."""
    trace = run(
        Equaliser(MIXED.width, (0, DROOP_TAP)),
        2 * len(levels),
        ["o"],
        {"i": np.tile(levels, 2), "choice": int(on)},
    )
    return trace["o"][len(levels) :]


def socket_response(circuit, correction=True):
    """Gain from 0.25 to 46 MHz against that at the lowest: gateware, hold and ngspice."""
    hertz, volts = sweep(circuit, 0.25e6, 46e6, 184)
    taps = np.fft.fft(corrected(np.eye(162, dtype=int)[0] * 16_000, correction))
    gain = abs(volts * np.sinc(hertz / SAMPLE_RATE) * taps.take(np.arange(1, 185), mode="wrap"))
    return hertz, gain / gain[0]


@each_board
def test_the_precision_circuit_is_flat_only_with_the_correction(board):
    hertz, gain = socket_response(design("precision", board))
    assert abs(gain[hertz <= 6.75e6] - 1).max() < 0.01
    assert decibels(gain[hertz >= SAMPLE_RATE - 6.75e6].max()) < -50
    hertz, gain = socket_response(design("precision", board), correction=False)
    assert gain[hertz <= 5.5e6].min() < 0.97


@each_board
def test_tones_from_the_gateware_reach_the_socket_flat_and_without_images(board):
    tones, turns = np.array([2, 10, 17, 22]), 2 * np.pi * np.arange(162) / 162  # of 250 kHz
    levels = level(0.325) + sum(level(0.15) * np.sin(n * turns + n) for n in tones)
    drive = {"i": np.tile(corrected(np.rint(levels).astype(int)), 2), "shaping": 1}
    codes = run(DacStage(board.dac_bits), 324, ["code"], drive)["code"][162:]
    volts = abs(harmonics(design("precision", board), codes, SAMPLE_RATE, 400))
    assert volts[tones] == pytest.approx(0.15, rel=0.01)
    assert decibels(volts[162 - 27 :].max() / 0.15) < -50


@each_board
@pytest.mark.parametrize(("name", "least"), [("precision", 30), ("passive", 17)])
def test_return_loss(board, name, least):
    probe = "Iprobe 0 socket ac 1"
    circuit = design(name, board)
    hertz, loaded = sweep(circuit, 1e3, 6.75e6, 28, ["0"] * board.dac_bits, probe)
    ohms = 1 / (1 / loaded - 1 / 75)
    loss = decibels((ohms + 75) / (ohms - 75))
    assert loss.min() > least
    assert return_loss(circuit, hertz[1:]) == pytest.approx(loss[1:], abs=0.05)


@each_board
@pytest.mark.parametrize("name", ["passive", "precision"])
def test_a_volt_reaches_the_set_within_the_pins_current(board, name):
    circuit, bits = design(name, board), board.dac_bits
    pins = [part for part in circuit.parts if part.place == "pin"]
    drops = " ".join(f"v({pin.a},{pin.b})" for pin in pins)
    alone = [
        ngspice(
            circuit, [f"dc {3.3 * (n == bit)}" for n in range(bits)], "op", f"v(socket) {drops}"
        )
        for bit in range(bits)
    ]
    every_code = (np.arange(2**bits)[:, None] >> np.arange(bits) & 1) @ np.hstack(alone)[1:].T
    sync, white = (blanking_code(bits) + round(v / volts_per_code(bits)) for v in (-0.3, 0.7))
    assert every_code[white, 0] - every_code[sync, 0] == pytest.approx(1, abs=0.005)
    amperes = abs(every_code[:, 1:]).max() / circuit.driver.resistance
    assert amperes < circuit.driver.current
    assert pin_current(circuit) == pytest.approx(amperes, rel=1e-3)
    assert np.diff(every_code[:, 0]).min() > 0


@each_board
def test_the_rf_circuit_passes_band_one_and_stops_the_dacs_other_images(board):
    hertz, volts = sweep(design("rf", board), 0.25e6, 130e6, 520)
    gain = decibels(volts / volts[(hertz == 58e6).argmax()])
    assert abs(gain[(hertz >= 48e6) & (hertz <= 72e6)]).max() < 0.6
    assert gain[hertz <= 33e6].max() < -15 and gain[hertz <= 15e6].max() < -45


@each_board
@pytest.mark.parametrize("name", CIRCUITS)
def test_the_nodal_analysis_agrees_with_ngspice(board, name):
    circuit = replace(specimen(design(name, board), 3, 0.05), skews=())
    for bit in 0, board.dac_bits - 1:
        sources = [f"ac {3.3 * (n == bit)}" for n in range(board.dac_bits)]
        hertz, volts = sweep(circuit, 5e6, 80e6, 16, sources)
        assert response(circuit, hertz)[bit] == pytest.approx(volts, rel=1e-4)


@pytest.mark.parametrize("bits", [4, 5, 12])
@pytest.mark.parametrize("name", ["passive", "precision"])
def test_other_widths_have_the_same_span(name, bits):
    assert linearity(design(name, ICEBREAKER, bits)).gain < 0.3


def test_forgetting_the_pins_resistance_shows_as_a_step_at_the_major_carry():
    circuit = design("precision", ICEBREAKER)
    ideal_pins = [replace(p, values=(1e-3,)) if p.place == "pin" else p for p in circuit.parts]
    assert circuit.driver == Driver(30, 8e-3) and linearity(circuit).differential < 0.05
    assert linearity(replace(circuit, parts=ideal_pins)).differential > 1


def test_monte_carlo_repeats_and_grows_with_tolerance():
    circuit = design("passive", ICEBREAKER)
    good, poor = monte_carlo(circuit, 0.01), monte_carlo(circuit, 0.05)
    assert good == monte_carlo(circuit, 0.01)
    assert poor.integral > 3 * good.integral and poor.differential_gain > 3 * good.differential_gain


def test_an_unknown_circuit_is_refused():
    with pytest.raises(SettingError, match="passive, precision, rf"):
        design("r2r", ICEBREAKER)
