"""Buffers a stream of samples on disk, as it may not fit in memory."""

import os
import tempfile
import weakref

import numpy as np


class Spool:
    """Single-precision samples in a temporary file, which goes when the spool does."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()
        self._length = 0
        weakref.finalize(self, self._file.close)

    def append(self, samples: np.ndarray) -> None:
        self._file.seek(0, os.SEEK_END)
        with np.errstate(over="ignore"):
            self._file.write(samples.astype(np.float32).tobytes())
        self._length += len(samples)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice, /) -> np.ndarray:
        start, stop, _ = span.indices(self._length)
        self._file.seek(4 * start)
        return np.frombuffer(self._file.read(4 * (stop - start)), np.float32)
