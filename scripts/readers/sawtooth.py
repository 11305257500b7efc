"""Takes the level of each code from an oscilloscope's capture of the DAC sawtooth."""

import numpy as np
from scipy import ndimage

from ...gateware.formats import DAC_BITS, volts_per_code
from ...gateware.output.raw_codes import SAWTOOTH_DWELL
from ...platforms.dac.readings import Readings, codes_to_read
from ...sim.recording import Recording, RecordingError

MAX_SAMPLES = 1 << 23  # samples
#: The span of each step, as fractions of it, in which a filter has settled; and the fewest samples
#: that a step needs.
_SETTLED, _MIN_SAMPLES = (0.35, 0.8), 3
#: Codes after the flyback that are left out, as its ringing lasts longer than one step.
_RINGING = 3
#: The volts of uncertainty, rms, in the step at a carry, beyond which calibrating does harm.
_MAX_UNCERTAINTY = 1e-3
_REMEDY = "send `--pattern sawtooth`, and capture 1 ms of it at 50 MS/s or more"


def read_sawtooth(recording: Recording, clock: float, keep_gain: bool = False) -> Readings:
    """Readings as a meter would give them, from a sawtooth whose board has a `clock` in hertz.

    With `keep_gain`, or if the recording has no scale, the DAC's full scale is assumed to be
    correct.
    """
    dwell = SAWTOOTH_DWELL / clock * recording.sample_rate
    if dwell < _MIN_SAMPLES:
        raise RecordingError(f"{recording.sample_rate / 1e6:g} MS/s is too slow; {_REMEDY}")
    samples = recording.read(0, min(len(recording), MAX_SAMPLES))
    flybacks, bits = _flybacks(samples, dwell)

    # Time is interpolated between flybacks, so neither the board's clock nor the oscilloscope's has
    # to be exact.
    index = np.arange(np.ceil(flybacks[0]), flybacks[-1]).astype(int)
    place = np.interp(index, flybacks, np.arange(len(flybacks))) % 1 * 2**bits
    codes, part = place.astype(int), place % 1
    used = (part > _SETTLED[0]) & (part < _SETTLED[1]) & (codes >= _RINGING)
    codes, values = codes[used], samples[index[used]].astype(float)
    counts = np.bincount(codes, minlength=2**bits)
    means = np.bincount(codes, values, 2**bits) / np.maximum(counts, 1)
    seen = np.flatnonzero(counts)

    scale = recording.volts_per_code
    if keep_gain or not scale:
        scale = volts_per_code(bits) / np.polyfit(seen, means[seen], 1)[0]
        means -= means[seen[0]] - seen[0] * volts_per_code(bits) / scale
    readings = Readings(bits, {int(code): scale * means[code] for code in seen})
    # Attribute any curvature to the oscilloscope, which is less linear than a ladder.
    levels = readings.levels(additive=True)
    _check_noise(scale * values - levels[codes], bits)
    # An oscilloscope's offset is arbitrary, so levels count from code 0.
    return Readings(bits, {code: levels[code] - levels[0] for code in codes_to_read(bits)})


def _flybacks(samples: np.ndarray, dwell: float) -> tuple[np.ndarray, int]:
    """Where the signal falls half way from the top code to 0, and the DAC's bits."""
    smooth = ndimage.uniform_filter1d(samples, max(round(dwell / 4), 1))
    low, high = np.percentile(smooth, (1, 99))
    middle, reach = (low + high) / 2, round(dwell)
    falls = np.flatnonzero((smooth[:-1] >= middle) & (smooth[1:] < middle))
    falls = falls[(falls >= reach) & (falls < len(smooth) - reach)]
    falls = falls[smooth[falls - reach] - smooth[falls + reach] > 0.8 * (high - low)]
    falls = falls[np.diff(falls, prepend=-np.inf) > dwell]
    if len(falls) < 2:
        raise RecordingError(f"the capture has no whole ramp of the sawtooth; {_REMEDY}")
    times = falls + (smooth[falls] - middle) / (smooth[falls] - smooth[falls + 1])
    steps = np.diff(times) / dwell
    bits = round(np.log2(np.median(steps)))
    if bits not in DAC_BITS or abs(steps / 2**bits - 1).max() > 0.01:
        raise RecordingError(
            "the capture does not repeat as the sawtooth does; check the pattern and the sample "
            "rate, or calibrate with a multimeter, which also finds bits that are out of order"
        )
    return times, bits


def _check_noise(errors: np.ndarray, bits: int) -> None:
    """Refuse a capture whose noise leaves the step at a carry too uncertain.

    A bit's weight is a difference of two means, and a carry's step sums all the weights.
    """
    uncertainty = 2 * errors.std() * np.sqrt(bits / len(errors))
    if uncertainty > _MAX_UNCERTAINTY:
        longer = np.ceil((uncertainty / _MAX_UNCERTAINTY) ** 2)
        raise RecordingError(
            f"the capture is {1e3 * errors.std():.0f} mV rms from any ladder's sawtooth; if that "
            f"is noise, capture {longer:.0f} times as much, and otherwise use a multimeter"
        )
