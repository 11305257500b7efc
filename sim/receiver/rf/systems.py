"""The receiver's own description of the transmission systems and channels (ITU-R BT.470)."""

from dataclasses import dataclass

from ...recording import RecordingError
from ..sound import carriers

CHANNELS = {
    "E2": 48.25e6,
    "E3": 55.25e6,
    "E4": 62.25e6,
    "R1": 49.75e6,
    "R2": 59.25e6,
    "US3": 61.25e6,
    "US4": 67.25e6,
}

#: Decibels from the peak of the vision carrier to the first sound carrier, and to A2's second.
SOUND_LEVELS = (-13, -20)


@dataclass(frozen=True)
class System:
    """Levels are parts of the peak carrier; `sync` may be anywhere within `sync_range` of its own.

    `channel` is the one to try if none is named.
    """

    name: str
    white: float
    blanking: float
    sync: float
    channel: str
    sync_range: float = 0

    @property
    def sound(self) -> float:
        """The first sound carrier, in hertz."""
        return next(
            system.first
            for system in carriers.SYSTEMS
            if self.name in (system.name, system.am_name)
        )

    @property
    def positive(self) -> bool:
        return self.white > self.blanking


_BG = System("B/G", 0.1, 0.75, 1, "E2")
_DK = System("D/K", 0.125, 0.75, 1, "R1")
_MN = System("M/N", 0.125, 0.75, 1, "US4")
SYSTEMS = {
    **dict.fromkeys(("b", "g"), _BG),
    **dict.fromkeys(("d", "k", "dk2", "dk3"), _DK),
    "i": System("I", 0.2, 0.76, 1, "E2"),
    "l": System("L", 1, 0.3, 0.03, "E2", sync_range=0.03),
    **dict.fromkeys(("m", "n", "korea"), _MN),
}


@dataclass(frozen=True)
class Tuning:
    """A `vision` carrier in hertz, whose sidebands are below it if the spectrum is `inverted`."""

    system: System
    vision: float
    inverted: bool = False

    @classmethod
    def channel(cls, system: str, name: str = "auto") -> "Tuning":
        """The system and the channel are named as on the command line."""
        name = _system(system).channel if name == "auto" else name
        if name not in CHANNELS:
            raise RecordingError(f"there is no channel {name!r}; use one of {', '.join(CHANNELS)}")
        return cls(_system(system), CHANNELS[name])

    @classmethod
    def intermediate(cls, system: str, vision: float = 38.9e6) -> "Tuning":
        return cls(_system(system), vision, inverted=True)


def _system(name: str) -> System:
    if name not in SYSTEMS:
        raise RecordingError(f"there is no system {name!r}; use one of {', '.join(SYSTEMS)}")
    return SYSTEMS[name]
