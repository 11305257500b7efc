"""Reads a sound file as the generator's stereo samples."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

from ...gateware.registers import SettingError
from ...gateware.sound.formats import AUDIO_RATE
from ...gateware.sound.i2s import SAMPLE_BITS

#: The most seconds that are read. Simulating that much takes about an hour.
LONGEST = 60
RATES = range(4_000, 768_001)

#: Resampling keeps the band up to here, in hertz, or in proportion for a file of a lower sample
#: rate.
_BAND = 15_000

#: The channels after front left and front right, in their usual order, by the number of channels.
#: "l" and "r" are mixed into their side and "c" into both, 3 dB down; "-" is left out (ITU-R
#: BS.775).
_SPEAKERS = {3: "c", 4: "lr", 5: "clr", 6: "c-lr", 7: "c-clr", 8: "c-lrlr"}


def read_audio(path: Path) -> NDArray[np.int16]:
    """The first `LONGEST` seconds of a sound file, as [sample, channel] stereo at `AUDIO_RATE`."""
    try:
        with path.open("rb") as stream, soundfile.SoundFile(stream) as file:
            rate = file.samplerate
            if rate not in RATES:
                raise SettingError(f"{path} has {rate} samples a second; use 4000 to 768000")
            matrix = _downmix(path, file.channels)
            blocks = (file.read(rate, "float32", always_2d=True) @ matrix for _ in range(LONGEST))
            with np.errstate(invalid="ignore"):
                audio = np.concatenate(list(blocks))
    except OSError as error:
        raise SettingError(f"cannot read {path}: {error.strerror}; name a sound file") from None
    except soundfile.SoundFileError:
        raise SettingError(f"{path} is damaged or is not sound; use a WAV or FLAC file") from None
    if not len(audio) or not np.isfinite(audio).all():
        raise SettingError(f"{path} has no samples, or some that are not numbers; use another file")
    full_scale = 2 ** (SAMPLE_BITS - 1)
    resampled = _resample(audio.clip(-1, 1), rate)
    return np.rint(resampled * full_scale).clip(-full_scale, full_scale - 1).astype(np.int16)


def _downmix(path: Path, channels: int) -> NDArray[np.float32]:
    if channels == 1:
        return np.ones((1, 2), np.float32)
    if channels > max(_SPEAKERS):
        raise SettingError(
            f"{path} has {channels} channels; mix it down to {max(_SPEAKERS)} or fewer"
        )
    sides = [(speaker in "lc", speaker in "rc") for speaker in _SPEAKERS.get(channels, "")]
    matrix = np.vstack([np.eye(2), np.sqrt(0.5) * np.reshape(sides, (-1, 2))])
    return (matrix / matrix.sum(axis=0)).astype(np.float32)


def _resample(audio: NDArray[np.float32], rate: int) -> np.ndarray:
    if rate == AUDIO_RATE:
        return audio
    ratio = Fraction(AUDIO_RATE, rate).limit_denominator(4000)
    nyquist, filter_rate = min(rate, AUDIO_RATE) / 2, rate * ratio.numerator
    width = 2 * nyquist * (1 - 2 * _BAND / AUDIO_RATE)
    length, beta = signal.kaiserord(90, width / (filter_rate / 2))
    taps = signal.firwin(length | 1, nyquist, window=("kaiser", beta), fs=filter_rate)  # pyright: ignore[reportArgumentType]
    return signal.resample_poly(audio, ratio.numerator, ratio.denominator, window=taps)  # pyright: ignore[reportArgumentType]
