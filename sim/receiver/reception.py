"""The whole receiver: from a recording to its standard, picture, sound and measurements."""

from dataclasses import dataclass, replace

import numpy as np

from ..findings import Measurement, Result, Section
from ..recording import Recording
from .expected import Expected
from .limits.services import service_limits
from .lock import Lock, lock_to
from .mac import receive_mac
from .mac.picture import Screen
from .measure import measure
from .measure.sawtooth import measure_sawtooth
from .patterns import picture_sections
from .picture import Frame, decode
from .sound import receive_sound
from .sound.analogue import AUDIO_RATE
from .sound.reception import SoundReception
from .vbi import receive_vbi, teletext_section
from .video import Video, tune

_BLANK = np.zeros((576, 768, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Reception:
    """What was received from `recording`. `standard` is its name on the command line.

    `picture` is 8-bit RGB with square pixels. `audio`, if there was sound, is [sample, channel]
    from -1 to 1 at `audio_rate`. Only an analogue signal has a `lock`, a `frame` and `video`, and
    only MAC a `screen`.
    """

    recording: Recording
    standard: str
    picture: np.ndarray
    sections: list[Section]
    lock: Lock | None = None
    frame: Frame | None = None
    audio: np.ndarray | None = None
    audio_rate: int = AUDIO_RATE
    video: Video | None = None
    screen: Screen | None = None

    @property
    def passed(self) -> bool:
        """Whether every check was made, and passed."""
        return all(section.passed for section in self.sections)

    @property
    def failures(self) -> list[str]:
        """The names of the measurements that are out of tolerance."""
        return [check.name for check in self.checks(Result.FAIL)]

    @property
    def not_judged(self) -> list[str]:
        """The names of the checks that could not be made."""
        return [check.name for check in self.checks(Result.NOT_JUDGED)]

    def checks(self, result: Result) -> list[Measurement]:
        found = (check for section in self.sections for check in section.measurements)
        return [check for check in found if check.result is result]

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
    return with_picture(receive_signal(recording, expected, wide, delay_line), expected)


def with_picture(reception: Reception, expected: Expected | None) -> Reception:
    """`reception`, with the findings about its decoded picture."""
    sections = [*reception.sections, *picture_sections(reception, expected)]
    return replace(reception, sections=sections)


def receive_signal(
    recording: Recording,
    expected: Expected | None,
    wide: bool | None,
    delay_line: bool = True,
    trap: float | None = None,
) -> Reception:
    """All of `receive` but the findings about the picture. If a tuner's `trap` has taken the sound
    out, as in `Video`, none is sought."""
    if expected and expected.pattern == "sawtooth":
        section = measure_sawtooth(recording, expected.case.dac_bits)
        return Reception(recording, expected.standard, _BLANK, [section])
    # MAC comes first, as its data can pass for sync pulses.
    if mac := receive_mac(recording, expected):
        limits = service_limits(expected.case if expected else None)
        expected_pages = expected.data.pages if expected else None
        pages = [teletext_section(mac.teletext, limits, expected_pages)] if mac.teletext else []
        sections = [*mac.sections, *pages]
        return Reception(
            recording, mac.standard, mac.picture(wide), sections, audio=mac.audio, screen=mac.screen
        )

    lock = lock_to(recording)
    video = replace(tune(lock), trap=trap)
    if expected:
        video = video.taken_as(expected.standard, expected.dark_is_black)
    vbi = receive_vbi(video, expected)
    sound = SoundReception([]) if trap else receive_sound(recording, video, expected)
    frame = decode(video, delay_line)
    return Reception(
        recording,
        video.standard.name,
        frame.picture(bool(vbi.wide if wide is None else wide)),
        [*measure(video, expected), *vbi.sections, *sound.sections],
        lock,
        frame,
        sound.audio,
        video=video,
    )


def receive_sif(recording: Recording, expected: Expected) -> Reception:
    """Sound carriers with no picture."""
    sound = receive_sound(recording, None, expected)
    return Reception(recording, expected.standard, _BLANK, sound.sections, audio=sound.audio)
