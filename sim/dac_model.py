"""Passes DAC codes through a model of the circuit that they drive."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from .dsp import roll_off
from .recording import Recording
from .spool import Spool

#: Given frequencies, the complex volts that each bit gives at them: [bit, frequency].
Response = Callable[[np.ndarray], np.ndarray]

_SIZE, _MARGIN = 1 << 16, 1 << 10
_POINTS = 513  # at which the response is asked for
_BAND = (0.485, 0.5)  # passed and stopped, in cycles a sample


def through_circuit(
    codes: Recording,
    response: Response,
    near: float | None = None,
    levels: Sequence[float] | None = None,
) -> Recording:
    """What the socket gives for `codes`, in fractions of the same codes, at the same rate.

    Each bit goes through its own response and the hold, and the band is cut at half the rate. For
    a carrier `near` some frequency, the result stands for the image about that, and is still a
    staircase: the hold is left to the tuner. Given the measured `levels` of all codes, those take
    the place of the circuit's own.
    """
    codes = replace(codes, levels=None)
    rate, cycles = codes.sample_rate, fft.rfftfreq(_SIZE)
    coarse = np.linspace(0, 0.5, _POINTS)
    hertz = coarse * rate
    if near is not None:
        centre = round(near / rate) * rate
        hertz = centre + hertz if near >= centre else hertz - centre
    gains = response(abs(hertz))
    # [input, code]: each bit, and what measured levels add, which all bits carry together.
    inputs = np.arange(2 ** len(gains)) >> np.arange(len(gains))[:, None] & 1
    if levels is not None:
        steady = np.real(response(np.zeros(1))[:, 0])
        inputs = np.vstack([inputs, levels - steady @ inputs])
        gains = np.vstack([gains, gains.sum(axis=0) / steady.sum()])
    inputs = inputs.astype(np.float32)
    gains = np.where(hertz < 0, gains.conj(), gains) / (codes.volts_per_code or 1)
    shared = roll_off(cycles, *_BAND) * (np.sinc(cycles) if near is None else 1)
    gains = [(np.interp(cycles, coarse, gain) * shared).astype(np.complex64) for gain in gains]

    volts, hop = Spool(), _SIZE - 2 * _MARGIN
    for start in range(0, len(codes), hop):
        block = codes.read(start - _MARGIN, _SIZE).astype(np.int16)
        spectra = (fft.rfft(bit[block]) for bit in inputs)
        total = sum(gain * spectrum for gain, spectrum in zip(gains, spectra, strict=True))
        volts.append(np.asarray(fft.irfft(total))[_MARGIN:][: min(hop, len(codes) - start)])
    return Recording(volts, rate, codes.volts_per_code)
