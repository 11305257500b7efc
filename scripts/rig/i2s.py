"""Plays a sound file on the I2S input of a simulation."""

from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...gateware.sound.i2s import EDGE_RATE, SAMPLE_BITS, SLOT_BITS
from ...platforms.contents.audio import read_audio


class I2sStimulus:
    """An I2S source that plays the file at `path` from reset, over and over.

    Called with the number of a clock since reset and a count, it gives `i2s_data` on those clocks.
    """

    def __init__(self, path: Path, sample_rate: int) -> None:
        self._words = read_audio(path).ravel().view(np.uint16)
        self._bits_a_clock = Fraction(EDGE_RATE // 2, sample_rate)

    def __call__(self, start: int, count: int) -> dict[str, NDArray[np.uint16]]:
        bits, clocks = self._bits_a_clock.as_integer_ratio()
        # A word starts one bit after the select line changes, and zeros follow it.
        slot, bit = np.divmod(np.arange(start, start + count) * bits // clocks - 1, SLOT_BITS)
        words = self._words[slot % len(self._words)].astype(np.uint32) << SLOT_BITS - SAMPLE_BITS
        return {"i2s_data": (words >> SLOT_BITS - 1 - bit & 1).astype(np.uint16)}
