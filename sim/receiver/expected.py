"""What a signal is compared with: the settings that it was made with."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from .limits.case import Case
from .patterns.expected import ExpectedPicture
from .sound.expected import ExpectedAudio


@dataclass(frozen=True, kw_only=True)
class ExpectedPage:
    """A teletext page or subpage, which stays for `seconds` if there are others of its `number`.

    `header` is the 32 bytes between the address and the clock, and `packets` are row numbers with
    their 40 bytes. The running time is at `clock`, a row and a column.
    """

    number: int
    header: bytes
    packets: tuple[tuple[int, bytes], ...]
    seconds: float = 8
    clock: tuple[int, int] | None = None


@dataclass(frozen=True, kw_only=True)
class ExpectedData:
    """The expected content and lines of the data services. Whatever is None is not compared.

    teletext_lines, vitc_lines: their numbers, in both fields.
    wss: the format, named as on the command line.
    clock: the time at power-on, which was a frame before the first whole one that is recorded.
    wide, scrambling, name: MAC's aspect, its scrambling as on the command line, and its station.
    """

    pages: tuple[ExpectedPage, ...] | None = None
    teletext_lines: tuple[int, ...] | None = None
    vitc_lines: tuple[int, ...] | None = None
    wss: str | None = None
    caption: str | None = None
    clock: datetime | None = None
    wide: bool | None = None
    scrambling: str | None = None
    name: str | None = None


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What the generator was asked for. A signal that turns out to be something else fails.

    burst, chroma: amplitudes as multiples of the standard's, 0 for off.
    trim_ppm: the subcarrier's offset from its line-locked frequency.
    identification, notch: SECAM's. The notch is compared if it is given.
    pattern: bars and the measuring patterns have to be found, and give their figures.
    covered: what may lie over the pattern, in words.
    dark_is_black: false if the picture may have a grey at the level of set-up, and no black.
    services: those in the VBI, and no others: "vits", "teletext", "wss", "vitc" and
        "captions". Their `data` is compared too.
    sound: the mode, named as on the command line.
    picture, audio: compared if they are given.
    case: sets the limits.
    trapped: true sets the same field of `case`.
    """

    standard: str = "pal"
    progressive: bool = False
    colour: bool = True
    burst: float = 1.0
    chroma: float = 1.0
    identification: bool = True
    notch: bool | None = None
    sync_on_green: bool = False
    pattern: str | None = None
    covered: str = ""
    dark_is_black: bool = True
    trim_ppm: float = 0.0
    services: tuple[str, ...] = ()
    data: ExpectedData = field(default_factory=ExpectedData)
    sound: str | None = None
    picture: ExpectedPicture | None = None
    audio: ExpectedAudio | None = None
    case: Case = field(default_factory=Case)
    trapped: bool = False

    def __post_init__(self) -> None:
        if self.trapped:
            object.__setattr__(self, "case", replace(self.case, trapped=True))
