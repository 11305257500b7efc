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
_BAND = (0.485, 0.5)  # pass-band and stop-band edges, in cycles a sample


def through_circuit(
    codes: Recording,
    response: Response,
    near: float | None = None,
    levels: Sequence[float] | None = None,
) -> Recording:
    """The signal at the output socket for `codes`, at the same rate and in the same units.

    Each bit goes through its own frequency response and the DAC's zero-order hold, and the band is
    cut at half the sample rate. If a carrier lies `near` some frequency, the response is taken at
    that image of the spectrum, and the tuner applies the hold. Measured `levels` of all codes
    replace the circuit's own DC levels.
    """
    codes = replace(codes, levels=None)
    rate, cycles = codes.sample_rate, fft.rfftfreq(_SIZE)
    coarse = np.linspace(0, 0.5, _POINTS)
    hertz = coarse * rate
    if near is not None:
        centre = round(near / rate) * rate
        hertz = centre + hertz if near >= centre else hertz - centre
    gains = response(abs(hertz))
    # [input, code]: the value of each bit. Measured levels add one more input, their error from the
    # ideal, which takes the response of all bits together.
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
