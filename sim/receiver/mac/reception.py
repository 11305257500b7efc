"""The whole MAC receiver."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...findings import Section
from ...recording import Recording
from ..expected import Expected
from ..judging import exactly, not_judged
from ..limits.outputs import mac_limits
from .expectation import FRAME, TELETEXT_KEPT, as_expected
from .frames import MacFrame, frames
from .layout import LINES, MAC_RATE, TELETEXT, TELETEXT_LINES, bits
from .line625 import FrameData
from .multiplex import Demultiplexer
from .packets import packets
from .picture import ROWS, Screen
from .summary import frame_section, packet_section, sound_as_expected, sound_section
from .sync import MacLock, acquire
from .waveform import Waveform, measure_bars

_TELETEXT_PREAMBLE = bits("101010101010101011100100")
_FIRST_SKIP = 125  # lines


@dataclass(frozen=True)
class _PictureFrame:
    """A frame for the screen, with its scrambling mode and FCNT."""

    frame: MacFrame
    vsam: int
    count: int | None


@dataclass(eq=False)
class MacReception:
    """What was received. `standard` is d2mac or dmac.

    `audio` is [sample, channel] from -1 to 1 at 32 kHz: the main sound, and beside a mono one
    a second mono service. `teletext` has the first 10,000 packets, of 42 bytes each, which
    came within `teletext_seconds`.
    """

    standard: str
    screen: Screen = field(default_factory=Screen)
    frame_data: FrameData = field(default_factory=FrameData)
    multiplex: Demultiplexer = field(default_factory=Demultiplexer)
    teletext: list[bytes] = field(default_factory=list)
    teletext_seconds: float = 0
    sections: list[Section] = field(default_factory=list)
    audio: np.ndarray | None = None

    def picture(self, wide: bool | None = None) -> np.ndarray:
        """8-bit RGB with square pixels, 16:9 if `wide`; by default, if the signal says so."""
        return self.screen.picture(self.frame_data.wide if wide is None else wide)


def receive_mac(recording: Recording, expected: Expected | None = None) -> MacReception | None:
    """Decodes and measures `recording`, or gives None at once if it does not start as MAC.

    A signal that is `expected` is held to the generator's limits.
    """
    if recording.sample_rate < 0.999 * MAC_RATE:
        return None
    # The second try is for a source that had not yet settled.
    lock = acquire(recording, 0) or acquire(recording, 0.003 * recording.sample_rate)
    if not lock:
        return None

    result, waveform = MacReception(lock.system.name), Waveform()
    pictures, lines = _read(lock, result, waveform)
    if not pictures:
        return None
    frame = max((part.frame for part in pictures), key=lambda part: len(part.lines))
    scale = waveform.volts_per_code(frame)
    for part in pictures:
        result.screen.paint(part.frame, scale, part.vsam, part.count)
    result.audio = result.multiplex.audio()

    limits = mac_limits(expected.case if expected else None)
    bars = measure_bars(result.screen, limits) if frame.numbered else None
    signal = waveform.section(frame, limits)
    signal.measurements.append(exactly("Lines not locked", max(0, lock.remaining - lines - 1), 0))
    if expected:
        kind = bars.facts["Bars"].partition(",")[0] if bars else None
        signal.measurements.extend(as_expected(result, expected, kind, lines / LINES * FRAME))
        signal.measurements.extend(sound_as_expected(result.multiplex, expected))
    result.sections = [signal]
    if frame.numbered:
        result.sections += [
            frame_section(result.frame_data, lines / LINES, len(result.teletext)),
            packet_section(result.multiplex, lines / LINES),
            *filter(None, [sound_section(result.multiplex, result.audio, expected), bars]),
        ]
    else:
        reason = "the recording has no frame sync word"
        signal.measurements.append(not_judged("Frame and packet errors", reason, seconds=2 * FRAME))
    return result


def _read(
    lock: MacLock, result: MacReception, waveform: Waveform
) -> tuple[list[_PictureFrame], int]:
    """Decode all data. Gives the first whole picture, or else parts of one; and the lines read."""
    pictures: list[_PictureFrame] = []
    lines, data = 0, result.frame_data
    for frame in _all_frames(lock):
        lines += len(frame.lines)
        announced = data.vsam if data.count is not None else None
        data.take(frame)
        waveform.take(frame)
        for packet in packets(frame):
            result.multiplex.take(packet)
        if len(result.teletext) < TELETEXT_KEPT:
            result.teletext += _teletext(frame)
            result.teletext_seconds = lines / LINES * FRAME
        if not (pictures and _whole(pictures[-1].frame)):
            latest = _PictureFrame(frame, data.vsam if announced is None else announced, data.count)
            pictures = [latest] if _whole(frame) else [*pictures[-1:], latest]
    result.multiplex.finish()
    return pictures, lines


def _all_frames(lock: MacLock) -> Iterator[MacFrame]:
    """The frames of the whole recording. A lost lock is sought again, at growing intervals."""
    recording, position, skipped = lock.recording, lock.start, _FIRST_SKIP
    found: MacLock | None = lock
    while position < len(recording):
        if found and found.system is lock.system:
            for frame in frames(found):
                yield frame
                position, skipped = frame.scan.starts[-1], _FIRST_SKIP
        position += lock.period * skipped
        found, skipped = acquire(recording, position), min(2 * skipped, 25 * LINES)


def _whole(frame: MacFrame) -> bool:
    return frame.has(ROWS.min() - 1, ROWS.max())


def _teletext(frame: MacFrame) -> list[bytes]:
    lines = np.array([line for line in TELETEXT_LINES if frame.has(line)], int)
    preamble, rest = np.split(TELETEXT, [len(_TELETEXT_PREAMBLE)])
    wrong = (frame.sliced(frame.levels(lines, preamble)) != _TELETEXT_PREAMBLE).sum(axis=1)
    rows = frame.sliced(frame.levels(lines[wrong <= 1], rest))
    return [row.tobytes() for row in np.packbits(rows, axis=1, bitorder="little")]
