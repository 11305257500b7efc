from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from monoscope.gateware.formats import SAMPLE_RATE, volts_per_code
from monoscope.platforms.board_circuits import design
from monoscope.platforms.boards import ICEBREAKER
from monoscope.platforms.dac.network import levels, response
from monoscope.platforms.dac.tolerance import specimen
from monoscope.sim.dac_model import through_circuit
from monoscope.sim.recording import Recording

from tests.platforms.dac.spice import harmonics

PERIOD, STEP = 162, volts_per_code(8)
TURNS = 2 * np.pi * np.arange(PERIOD) / PERIOD
CODES = np.rint(128 + 60 * np.sin(TURNS) + 55 * np.sin(17 * TURNS)).astype(np.int16)


def modelled(circuit, near=None):
    """Complex volts of each harmonic, from a period that lies across two of the model's blocks."""
    recording = Recording(np.tile(CODES, 500), SAMPLE_RATE, STEP)
    socket = through_circuit(recording, partial(response, circuit), near)
    assert len(socket) == len(recording)
    return 2 * np.fft.fft(socket.read(391 * PERIOD, PERIOD) * STEP) / PERIOD


@pytest.mark.parametrize("name", ["passive", "precision"])
def test_the_model_agrees_with_ngspice_on_poor_resistors_and_skew(name):
    nominal = design(name, ICEBREAKER)
    poor = specimen(nominal, 1, 0.05)
    poor = replace(poor, skews=tuple(4 * skew for skew in poor.skews))
    judged = harmonics(poor, CODES, SAMPLE_RATE, 60)
    judged[0] -= 2 * levels(poor)[0]  # the amplifier's lift, which a set clamps away
    assert abs(modelled(poor)[:60] - judged).max() < 0.2e-3
    for wrong in replace(poor, skews=()), replace(nominal, skews=poor.skews):
        assert abs(modelled(wrong)[:60] - judged).max() > 2e-3


@pytest.mark.parametrize("image", [PERIOD + 17, 2 * PERIOD - 17])
def test_the_model_gives_the_image_that_is_asked_for(image):
    circuit = specimen(design("rf", ICEBREAKER), 2, 0.05)
    judged = harmonics(circuit, CODES, SAMPLE_RATE, image + 1)[image]
    found = modelled(circuit, image * SAMPLE_RATE / PERIOD)[image % PERIOD] * np.sinc(
        image / PERIOD
    )
    assert found == pytest.approx(judged, rel=0.02)
