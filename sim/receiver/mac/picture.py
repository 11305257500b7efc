"""Descrambles and expands the picture."""

from dataclasses import dataclass, field

import numpy as np
from PIL import Image

from ..colour import to_rgb
from .frames import MacFrame
from .layout import COLOUR, FIELDS, LINES, LUMA, SAMPLES, U_SCALE, V_SCALE
from .sampler import PICTURE_BAND

CLEAR, DOUBLE_CUT, SINGLE_CUT = 1, 0, 2

#: Picture lines from top to bottom. They are rows 1 to 574 of 576.
ROWS = np.ravel([FIELDS[1], FIELDS[0]], order="F")

_LUMA_WIDTH = 702  # samples in 52 us


def cut_words(count: int) -> np.ndarray:
    """Each line's word of the free-access sequence, in the frame whose FCNT is `count`."""
    before = (count - 1) % 256
    seed = int.from_bytes(bytes([before ^ 255, before] * 4), "little")
    data, address = seed & (1 << 31) - 1, seed >> 31 & (1 << 29) - 1
    choices = [30 - min(30, int(f"{top:05b}"[::-1], 2)) for top in range(32)]
    words = np.zeros(LINES, int)
    for line in range(LINES):
        word = 0
        for bit in range(16):
            word |= (data >> choices[address >> 24] & 1) << bit
            data = data >> 1 ^ 0x7BB88888 * (data & 1)
            address = address >> 1 ^ 0x17A2C100 * (address & 1)
        words[line] = word
    return words


def _descrambled(volts: np.ndarray, words: np.ndarray, vsam: int) -> np.ndarray:
    colour_cut, luma_cut = 283 + (words >> 8), 683 + 2 * (words & 255)
    spans = {
        SINGLE_CUT: [(231, 1286, colour_cut)],
        DOUBLE_CUT: [(230, 581, colour_cut), (587, 1286, luma_cut)],
    }
    clear = volts.copy()
    for first, last, cuts in spans[vsam]:
        span = np.arange(first, last + 1)
        sent = first + (span - cuts[:, None]) % len(span)
        clear[:, span] = np.take_along_axis(volts, sent, axis=1)
    if vsam == DOUBLE_CUT:  # whose span leaves out the last colour samples
        clear[:, 582 : COLOUR[-1] + 1] = clear[:, 581:582]
    return clear


@dataclass(frozen=True, eq=False)
class Screen:
    """`volts[line, sample]` from grey, descrambled. Row 0 and column 0 are not used."""

    volts: np.ndarray = field(
        default_factory=lambda: np.zeros((LINES + 1, SAMPLES + 1), np.float32)
    )
    painted: np.ndarray = field(default_factory=lambda: np.zeros(LINES + 1, bool))

    def paint(self, frame: MacFrame, volts_per_code: float, vsam: int, count: int | None) -> None:
        """Take a frame's lines. Lines that have no numbers are put at the top of the picture."""
        lines = np.array(frame.lines)
        volts = volts_per_code * frame.levels(lines, np.arange(SAMPLES + 1), PICTURE_BAND)
        if not frame.numbered:
            lines = (lines + FIELDS[0].start - 2) % LINES + 1
        self.volts[lines], self.painted[lines] = volts, True
        if vsam not in (SINGLE_CUT, DOUBLE_CUT) or count is None:
            return
        rotated = np.isin(lines, np.union1d(ROWS, ROWS - 1))
        words = cut_words(count)[lines[rotated] - 1]
        self.volts[lines[rotated]] = _descrambled(volts[rotated], words, vsam)
        # Some encoders leave each field's last line clear, so keep it as sent if it then matches
        # the line above better.
        for line in (numbers[-1] for numbers in FIELDS if numbers[-1] in frame.lines):
            sent = volts[frame.lines.index(line)]
            misfits = abs(np.array([sent, self.volts[line]]) - self.volts[line - 1])[:, LUMA]
            if misfits[0].sum() < misfits[1].sum() / 2:
                self.volts[line] = sent

    def planes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Y from black, and U and V from grey, in volts, as [row of `ROWS`, sample]."""
        sent = self.volts[:, COLOUR]
        tops, bottoms = (np.isin(ROWS, [numbers[end] for numbers in FIELDS]) for end in (0, -1))
        above, below = np.where(tops, ROWS, ROWS - 2), np.where(bottoms, ROWS - 2, ROWS)
        own, other = sent[ROWS - 1], (sent[above] + sent[below]) / 2
        has_u = ROWS[:, None] % 2 == 0
        y = np.where(self.painted[ROWS, None], self.volts[ROWS][:, LUMA] + 0.5, 0)
        return y, np.where(has_u, own, other), np.where(has_u, other, own)

    def picture(self, wide: bool) -> np.ndarray:
        """8-bit RGB with square pixels, 576 rows high and 52 us wide."""
        width = 1024 if wide else 768

        def stretched(plane: np.ndarray, span: float) -> np.ndarray:
            padded = np.pad(plane.astype(np.float32), ((1, 1), (4, 4)), "edge")
            left = (padded.shape[1] - span) / 2
            box = (left, 0, left + span, len(padded))
            return np.array(
                Image.fromarray(padded).resize((width, 576), Image.Resampling.LANCZOS, box)
            )

        y, u, v = map(stretched, self.planes(), (_LUMA_WIDTH, _LUMA_WIDTH / 2, _LUMA_WIDTH / 2))
        return to_rgb(y, u / U_SCALE, v / V_SCALE)
