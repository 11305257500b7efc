"""The low-pass filter and the amplifier that follow a DAC in the circuits for measurements."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import pi

import numpy as np
from eseries import E12, E24, E96, E192, find_nearest
from scipy import optimize

from ...gateware.formats import FULL_SCALE_VOLTS
from ...gateware.output.equaliser import DROOP_TAP, equaliser_gain
from .circuit import CABLE, GROUND, RAIL, SUPPLY, Amplifier, Circuit
from .network import levels, response
from .values import CAPACITOR_TOLERANCE, INDUCTOR_TOLERANCE, neighbours, resistors

#: An inductor's parallel capacitance, and its series resistance as a fraction of the filter's
#: impedance. Assumed for small surface-mounted parts: 4 ohms at 10 uH.
_INDUCTOR_FARADS, _INDUCTOR_LOSS = 1e-12, 4 / 600
_FEEDBACK = 604
#: The amplifier's output at code 0, in volts: its margin from the rail, and 10 % more for the
#: tolerances of the supply and the parts.
_OUTPUT_OFFSET = 1.1 * Amplifier.output_margin
_PASSBAND = 6.75e6  # hertz, up to the highest sound carrier
_IMAGE_REJECTION = 60  # decibels


def buffered(dac: Circuit, ohms: float, sample_rate: int) -> Circuit:
    """`dac`, a source of `ohms`, with a fifth-order low-pass filter and an amplifier into 75 ohms.

    A resistor from the rail adds a DC offset, so that the amplifier's output stays clear of 0 V.
    """
    span = levels(dac, dac.end)[1] * 2**dac.bits
    source = ohms * (1 + 2 * _INDUCTOR_LOSS)
    # A source of more than twice the full scale is attenuated by its load. A weaker one gets a
    # matched load, and more gain in the amplifier.
    if span > 2 * FULL_SCALE_VOLTS:
        load, gain = source / (span / FULL_SCALE_VOLTS - 1), 2
    else:
        load, gain = source, 4 * FULL_SCALE_VOLTS / span
    pull_up = find_nearest(E96, SUPPLY * gain / _OUTPUT_OFFSET / (1 / load + 1 / source))
    pull_down = 1 / (1 / load - 1 / pull_up)

    def whole(reactances: Sequence[float]) -> Circuit:
        circuit = replace(dac, parts=[*dac.parts])
        _add_filter(circuit, reactances, ohms * _INDUCTOR_LOSS)
        circuit.shunt("R", *resistors(pull_down, E192, pull_down / 500))
        circuit.add("R", RAIL, circuit.end, (pull_up,), "pull-up", circuit.tolerance)
        _add_amplifier(circuit, gain)
        return circuit

    corner = 2 * pi * sample_rate / 3
    butterworth = 2 * np.sin(np.arange(1, 10, 2) * pi / 10) / corner
    start = butterworth * float(ohms) ** np.array([-1, 1, -1, 1, -1])
    fit = optimize.least_squares(
        lambda x: _errors(whole(start * x), sample_rate), np.ones(5), bounds=(0.4, 2), ftol=1e-3
    )
    choices = [
        neighbours(series, value)
        for series, value in zip((E24, E12, E24, E12, E24), start * fit.x, strict=True)
    ]
    return min(map(whole, product(*choices)), key=lambda c: np.sum(_errors(c, sample_rate) ** 2))


def _add_filter(circuit: Circuit, reactances: Sequence[float], inductor_ohms: float) -> None:
    """A ladder filter: shunt C, series L, and so on in turn."""
    for index, value in enumerate(reactances):
        if index % 2 == 0:
            circuit.shunt("C", value, tolerance=CAPACITOR_TOLERANCE)
            continue
        start = circuit.end
        inductor = circuit.series("L", value, tolerance=INDUCTOR_TOLERANCE)
        circuit.stray_in_series(f"R{inductor}", inductor_ohms)
        circuit.stray(f"C{inductor}", start, circuit.end, _INDUCTOR_FARADS)


def _add_amplifier(circuit: Circuit, gain: float) -> None:
    circuit.amplifier = amplifier = Amplifier(circuit.end, "minus", "buffered")
    for node in amplifier.plus, amplifier.minus:
        circuit.stray(f"Cinput_{node}", node, GROUND, amplifier.capacitance)
    for node, ohms in (amplifier.output, _FEEDBACK), (GROUND, _FEEDBACK / (gain - 1)):
        values = resistors(ohms, E192, ohms / 500)
        circuit.add("R", amplifier.minus, node, values, "feedback", circuit.tolerance)
    circuit.end = amplifier.output
    circuit.series("R", CABLE)
    circuit.terminate()


def _errors(circuit: Circuit, sample_rate: int) -> np.ndarray:
    """The residuals that the filter's fit minimises, with the DAC's zero-order hold and the
    gateware's droop correction included.

    They are the passband's gain error in units of 1/3 %, its group delay error in units of 2 ns,
    and the decibels by which the rejection of each spectral image falls short.
    """
    band = np.linspace(0.1e6, _PASSBAND, 8)
    hertz = np.r_[band, sample_rate + np.array([-1, -0.5, 1]) * _PASSBAND]
    cycles = hertz / sample_rate
    gain = response(circuit, hertz).sum(axis=0) * np.sinc(cycles)
    gain *= [equaliser_gain(DROOP_TAP, frequency) for frequency in cycles]
    passed, stopped = np.split(gain / abs(gain[0]), [len(band)])
    delay = -np.diff(np.unwrap(np.angle(passed))) / np.diff(2 * pi * band)
    excess = np.maximum(20 * np.log10(abs(stopped)) + _IMAGE_REJECTION, 0)
    return np.r_[300 * (abs(passed) - 1), (delay - delay[0]) / 2e-9, excess]
