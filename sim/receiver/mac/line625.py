"""Line sync words, and the data of lines 624 and 625."""

from collections import deque
from datetime import datetime

import numpy as np

from ..codes import BCH, corrected, julian_time, number, syndrome
from .frames import MacFrame
from .layout import CLAMP_MARKER, LINES, ODD_FRAME_SYNC, W1, bits

_TIME_MARKER = bits("0000101011101100011111001")
_TIME_DIGITS = 11
_ROW_FIELDS = np.cumsum([8, 10, 10, 10, 10, 11, 11])


class FrameData:
    """Checks each frame's sync words and keeps what the latest line 625 has said.

    `count` is the FCNT of the frame last taken, if that is known. `components` maps each TDMCID to
    its two ranges of lines and its range of samples, counted from 0.
    """

    def __init__(self) -> None:
        self.sync_errors = self.bch_errors = self.count_errors = 0
        self.count: int | None = None
        self.channel_id: int | None = None
        self.wraps = 0
        self.wide = False
        self.vsam = 1
        self.components: dict[int, tuple[int, ...]] = {}
        self.time: datetime | None = None
        self._udt = deque[np.ndarray](maxlen=_TIME_DIGITS)

    def take(self, frame: MacFrame) -> None:
        if self.count is not None:
            self.count = (self.count + 1) % 256
        if frame.has(LINES):
            self._line_625(frame.sliced(frame.levels([LINES], frame.system.line_625)[0]))
        if frame.numbered:
            self._sync(frame)

    def _sync(self, frame: MacFrame) -> None:
        received, lines = frame.sliced(frame.burst), np.array(frame.lines)
        inverted = (lines % 2 == 0) ^ np.isin(lines, (623, 624))
        differences = received[:, : len(W1)] ^ W1 ^ inverted[:, None]
        odd = round(differences.mean()) if self.count is None else self.count % 2
        # A recording may open on sample 1, after the first bits of a line.
        recorded = frame.scan.positions(frame.system.burst[:1])[:, 0] > -0.5
        self.sync_errors += int((differences != odd).any(axis=1)[recorded].sum())
        if frame.has(624):
            marker = received[frame.lines.index(624), -len(CLAMP_MARKER) :]
            self.sync_errors += bool((marker != CLAMP_MARKER).any())
        if frame.has(LINES):
            word = received[-1, len(W1) :][: len(ODD_FRAME_SYNC)]
            self.sync_errors += bool((word ^ ODD_FRAME_SYNC == odd).any())

    def _line_625(self, data: np.ndarray) -> None:
        static, repeats = data[5:76], data[76:].reshape(5, -1)
        self.bch_errors += bool(syndrome(static, BCH)) + int(
            np.count_nonzero(syndrome(repeats, BCH))
        )
        self._date_and_time(data[:5])
        static = corrected(static, BCH, 2)
        if not syndrome(static, BCH):
            self.channel_id, self.wraps = int(number(static[:16])), int(number(static[32:52]))
            self.wide, self.vsam = not static[27], int(number(static[29:32]))

        repeats = corrected(repeats, BCH, 2)
        for block in repeats[syndrome(repeats, BCH) == 0]:
            count = int(number(block[:8]))
            self.count_errors += self.count not in (None, count)
            self.count = count
            identifier, *extent = (
                int(number(part)) for part in np.split(block[9:], _ROW_FIELDS)[:-1]
            )
            self.components[identifier] = tuple(extent)

    def _date_and_time(self, group: np.ndarray) -> None:
        self._udt.append(group)
        groups = np.array(self._udt)
        if not np.array_equal(groups[:, 0], _TIME_MARKER[:_TIME_DIGITS]):
            return
        self.time = julian_time("".join(f"{digit:x}" for digit in number(groups[:, :0:-1])))
