"""The whole receiver: from a recording to its standard, picture, sound and measurements."""

from dataclasses import dataclass

import numpy as np

from ..findings import Section
from ..recording import Recording
from .expected import Expected
from .lock import Lock, lock_to
from .mac import receive_mac
from .measure import measure
from .measure.sawtooth import measure_sawtooth
from .picture import Frame, decode
from .sound import receive_sound, sound_sections
from .sound.analogue import AUDIO_RATE
from .vbi import read_interval, teletext_section
from .video import tune

_BLANK = np.zeros((576, 768, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Reception:
    """What was received from `recording`. `standard` is its name on the command line.

    `picture` is 8-bit RGB with square pixels. `audio`, if there was sound, is [sample, channel]
    from -1 to 1 at `audio_rate`. Only an analogue signal has a `lock` and a `frame`.
    """

    recording: Recording
    standard: str
    picture: np.ndarray
    sections: list[Section]
    lock: Lock | None = None
    frame: Frame | None = None
    audio: np.ndarray | None = None
    audio_rate: int = AUDIO_RATE

    @property
    def passed(self) -> bool:
        return all(section.passed for section in self.sections)

    @property
    def failures(self) -> list[str]:
        """The names of the measurements that are out of tolerance."""
        return [
            each.name for part in self.sections for each in part.measurements if not each.passed
        ]

    def __getitem__(self, title: str) -> Section:
        return {section.title: section for section in self.sections}[title]


def receive(
    recording: Recording,
    expected: Expected | None = None,
    *,
    wide: bool | None = None,
    delay_line: bool = True,
) -> Reception:
    """Identifies, decodes and measures `recording`, or raises RecordingError if it has no video.

    A signal that is `expected` is held to the generator's limits, any other to broadcast
    tolerances. The picture is 16:9 if `wide`; by default, if the signal says so.
    """
    if expected and expected.pattern == "sawtooth":
        return Reception(recording, expected.standard, _BLANK, [measure_sawtooth(recording)])
    # MAC comes first, as its data can pass for sync pulses.
    if mac := receive_mac(recording, expected):
        pages = [teletext_section(mac.teletext)] if mac.teletext else []
        sections = [*mac.sections, *pages]
        return Reception(recording, mac.standard, mac.picture(wide), sections, audio=mac.audio)

    lock = lock_to(recording)
    video = tune(lock, expected.standard if expected else None)
    interval = read_interval(video, expected)
    due, sound = expected.sound if expected else None, None
    # Fine picture detail can resemble carriers, so they are sought only if they are seen or due.
    if video.sound or due not in (None, "off"):
        sound = receive_sound(recording, lock.rate, strict=bool(expected))
    frame = decode(video, delay_line)
    return Reception(
        recording,
        video.standard.name,
        frame.picture(bool(interval.wide if wide is None else wide)),
        [*measure(video, expected), *interval.sections, *sound_sections(sound, due)],
        lock,
        frame,
        sound.audio if sound else None,
    )


def receive_sif(recording: Recording, expected: Expected) -> Reception:
    """Sound carriers with no picture."""
    sound = receive_sound(recording, strict=True, alone=True)
    sections, audio = sound_sections(sound, expected.sound), sound.audio if sound else None
    return Reception(recording, expected.standard, _BLANK, sections, audio=audio)
