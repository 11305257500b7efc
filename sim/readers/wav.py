"""WAV and FLAC files that hold video samples."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from ..recording import Recording, RecordingError

WAV_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC")
# FLAC cannot state a rate of megahertz, so capture tools write it in kilohertz.
KILOHERTZ = range(13_400, 1_048_576)
UNKNOWN_LENGTH = 1 << 62


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        with path.open("rb") as raw, soundfile.SoundFile(raw.fileno(), closefd=False) as file:
            yield file
    except soundfile.LibsndfileError as error:
        raise RecordingError(
            f"{path} is damaged, or is not WAV or FLAC ({error.error_string.rstrip('.')}): "
            "export it again"
        ) from None


@dataclass(frozen=True)
class _Channel:
    path: Path
    index: int
    length: int
    full_scale: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, span: slice, /) -> np.ndarray:
        start, stop, _ = span.indices(self.length)
        with _opened(self.path) as file:
            file.seek(start)
            frames = file.read(stop - start, "float32", always_2d=True, fill_value=0)
        return frames[:, self.index] * self.full_scale


def read_wav(path: Path) -> list[Recording]:
    """Every channel. Codes are the file's own integers, signed, or its floating-point values."""
    with _opened(path) as file:
        rate, length, channels, subtype = file.samplerate, file.frames, file.channels, file.subtype
    if length >= UNKNOWN_LENGTH:
        raise RecordingError(
            f"{path} does not state its length, as happens when FLAC is written to a pipe: "
            "encode it again to a file, with `ffmpeg -i OLD.flac NEW.flac`"
        )
    bits = int(subtype.removeprefix("PCM_").lstrip("SU")) if subtype.startswith("PCM_") else 1
    remark = ""
    if rate in KILOHERTZ:
        remark = f"the file's rate of {rate} Hz was read as kilohertz"
        rate *= 1000
    return [
        Recording(_Channel(path, index, length, 1 << bits - 1), rate, remark=remark)
        for index in range(channels)
    ]
