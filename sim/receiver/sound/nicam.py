"""The NICAM-728 demodulator and decoder (EN 300 163)."""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads the slow scipy.signal only if it is used
from scipy import fft, ndimage

from ...dsp import fast_size, roll_off
from .companding import expand
from .envelopes import Envelope, Filter

SYMBOL_RATE = 364_000
FRAME_BITS = 728
FRAME_TIME = 1e-3
ALIGNMENT = np.array([0, 1, 0, 0, 1, 1, 1, 0], np.uint8)

#: By C1 C2 C3.
MODES = {0b000: "stereo", 0b010: "dual", 0b100: "mono and data", 0b110: "data"}

#: The bits for a phase step of 0, 90, 180 and 270 degrees.
_PAIRS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.uint8)


def matched(centre: float, excess: float) -> Filter:
    passed, stopped = (SYMBOL_RATE / 2 * (1 + side * excess) for side in (-1, 1))
    return Filter(
        centre, 4 * SYMBOL_RATE, lambda offset: np.sqrt(roll_off(offset, passed, stopped))
    )


@dataclass(frozen=True, eq=False)
class Demodulated:
    """`frames[n]` are the bits, as sent, of the frame that starts `times[n]` into the recording.

    `offset` is the carrier's, in hertz. `amplitude` is that of a sine of the same power, and
    `error` the rms distance of the symbols from their places, as a part of it.
    """

    frames: np.ndarray
    times: np.ndarray
    offset: float
    amplitude: float
    error: float


def demodulate(envelope: Envelope) -> Demodulated:
    """Recovers the symbol clock and the carrier, and cuts the bits into frames."""
    samples, rate = envelope.samples, envelope.rate
    nominal = np.arange(len(samples)) * (SYMBOL_RATE / rate)
    beat = _smooth(abs(samples) ** 2 * np.exp(-2j * np.pi * nominal), round(2e-3 * rate))
    clock = nominal + np.unwrap(np.angle(beat)) / (2 * np.pi)
    places = np.interp(np.arange(np.ceil(clock[0]) + 8, clock[-1] - 8), clock, nominal)
    symbols = ndimage.map_coordinates(samples, [places * rate / SYMBOL_RATE], order=3)

    # The fourth power has no modulation.
    fourth = symbols**4 / (abs(symbols) ** 3 + 1e-30)
    size = fast_size(len(fourth))
    strongest = abs(np.asarray(fft.fft(fourth, size))).argmax()
    coarse = 2 * np.pi * fft.fftfreq(size)[strongest] * np.arange(len(fourth))
    phase = (coarse + np.unwrap(np.angle(_smooth(fourth * np.exp(-1j * coarse), 1000)))) / 4
    symbols = symbols * np.exp(-1j * phase)
    quarters = np.rint(np.angle(symbols) / (np.pi / 2)).astype(int)
    aligned = symbols * 1j**-quarters
    bits = _PAIRS[np.diff(quarters) % 4].ravel()

    count = len(bits) // FRAME_BITS - 1
    words = np.lib.stride_tricks.sliding_window_view(bits, len(ALIGNMENT))[: count * FRAME_BITS : 2]
    hits = (words == ALIGNMENT).all(axis=1).reshape(count, -1).sum(axis=0)
    likely = np.flatnonzero(hits >= 0.8 * hits.max()).tolist()
    first = max(likely, key=lambda symbol: _flags(_cut(bits, 2 * symbol)))
    frames = _cut(bits, 2 * first)
    times = places[first :: FRAME_BITS // 2][: len(frames)] / SYMBOL_RATE + envelope.start
    offset = np.polyfit(places / SYMBOL_RATE, phase, 1)[0] / (2 * np.pi)
    amplitude = float(aligned.real.mean())
    return Demodulated(frames, times, float(offset), amplitude, float(aligned.std()) / amplitude)


def _smooth(values: np.ndarray, length: int) -> np.ndarray:
    return ndimage.uniform_filter1d(values, length, mode="constant")


def _cut(bits: np.ndarray, start: int) -> np.ndarray:
    return bits[start:][: (len(bits) - start) // FRAME_BITS * FRAME_BITS].reshape(-1, FRAME_BITS)


def _flags(frames: np.ndarray) -> float:
    """How well C0 alternates. A steady programme can repeat the alignment word, but not that."""
    return float(np.mean(frames[8:, 8] != frames[:-8, 8]))


@dataclass(frozen=True, eq=False)
class Decoded:
    """`samples` are 14-bit, [sample, channel], still pre-emphasised."""

    mode: str
    samples: np.ndarray
    alignment_errors: int
    flag_errors: int
    parity_errors: int
    reserve: bool


def decode(frames: np.ndarray) -> Decoded:
    """Descrambles, de-interleaves, checks and expands consecutive `frames`."""
    alignment_errors = int((frames[:, :8] != ALIGNMENT).any(axis=1).sum())
    scrambling = scipy.signal.max_len_seq(9, length=FRAME_BITS + 1, taps=[4])[0][9:]
    bits = frames[:, 8:] ^ scrambling.astype(np.uint8)
    control = np.bincount(bits[:, 1:4] @ (4, 2, 1)).argmax()
    mode = MODES.get(int(control), "undefined")

    # C0 is high for frames 1 to 8 of 16.
    numbers = (np.arange(16)[:, None] + np.arange(len(frames))) % 16
    misses = ((numbers < 8) != bits[:, 0]).sum(axis=1)
    words = bits[:, 16:].reshape(-1, 44, 16).transpose(0, 2, 1).reshape(-1, 64, 11)
    if mode != "stereo":
        odd = misses.argmin() % 2
        words = words[odd:][: (len(words) - odd) // 2 * 2]
    values = words[..., :10] @ (1 << np.arange(10, dtype=np.int16))
    checks = words[..., 4:].sum(axis=2, dtype=np.uint8) % 2

    # Each bit of each block's scale factor is the majority of nine checks: [frame, block, 9, bit].
    if mode == "stereo":
        votes = checks[:, :54].reshape(-1, 9, 3, 2).transpose(0, 3, 1, 2)
        values = values.reshape(-1, 32, 2).transpose(0, 2, 1)
    else:
        votes = checks[:, :54].reshape(-1, 2, 9, 3)
        values = values.reshape(-1, 2, 32)
    majority = votes.sum(axis=2, keepdims=True) > 4
    errors = (votes != majority).sum(axis=(1, 2, 3)) + checks[:, 54:].sum(axis=1)
    samples = expand(values, majority @ (4, 2, 1))
    samples = samples if mode == "stereo" else samples.reshape(-1, 2, 64)
    samples = samples.transpose(0, 2, 1).reshape(-1, 2)
    if mode == "mono and data":
        samples, errors = samples[:, [0, 0]], errors[::2]
    elif mode not in ("stereo", "dual"):
        samples, errors = 0 * samples, errors[:0]
    reserve = bool(bits[:, 4].mean() > 0.5)
    return Decoded(mode, samples, alignment_errors, int(misses.min()), int(errors.sum()), reserve)
