"""Vision carriers and each system's modulation (ITU-R BT.470). Frequencies are in hertz."""

from dataclasses import dataclass
from typing import Any

from ..formats import SAMPLE_RATE, level
from ..sound.settings import system_name
from ..sound.systems import SYSTEMS, System
from ..standards import Levels
from ..timing.rasters import Raster

CHANNELS = {
    "E2": 48_250_000,
    "E3": 55_250_000,
    "E4": 62_250_000,
    "R1": 49_750_000,
    "R2": 59_250_000,
    "US3": 61_250_000,
    "US4": 67_250_000,
}
INTERMEDIATE = {"38.9": 38_900_000, "38.0": 38_000_000, "39.5": 39_500_000, "45.75": 45_750_000}

#: The first sound carrier over the peak of the vision carrier.
SOUND_LEVEL = 10 ** (-13 / 20)

_BELOW = 1_250_000  # from a channel's lower edge to its vision carrier
_PICTURE_BAND = 5_250_000
_SOUND_BAND = 750_000  # above the first carrier


@dataclass(frozen=True)
class Modulation:
    """The vision carrier at `white`, `blanking` and `sync`, as parts of its peak.

    `channel` is what `auto` stands for.
    """

    sound: System
    white: float
    blanking: float
    sync: float
    vestige: int
    channel: str

    def peak(self, levels: Levels) -> float:
        """The `LEVEL` steps of picture that would span the carrier; negative if white is less."""
        return level(levels.white) / (self.white - self.blanking)

    def sync_gain(self, levels: Levels) -> float:
        """The gain of sync over that of the picture. In most systems it is under 1."""
        return (self.sync - self.blanking) * self.peak(levels) / level(levels.sync)


MODULATIONS = (
    Modulation(SYSTEMS["g"], 0.1, 0.75, 1, 750_000, "E2"),
    Modulation(SYSTEMS["k"], 0.125, 0.75, 1, 750_000, "R1"),
    Modulation(SYSTEMS["i"], 0.2, 0.76, 1, 1_250_000, "E2"),
    Modulation(SYSTEMS["l"], 1, 0.3, 0.03, 1_250_000, "E2"),
    Modulation(SYSTEMS["m"], 0.125, 0.75, 1, 750_000, "US4"),
)


def modulation(system: System) -> Modulation:
    """That of the system with the same first sound carrier."""
    by_carrier = {(each.sound.first, each.sound.am): each for each in MODULATIONS}
    return by_carrier[system.first, system.am]


def mirrored(vision: int, top: float = _PICTURE_BAND, sample_rate: int = SAMPLE_RATE) -> bool:
    """Whether a DAC puts a neighbouring image of a double-sideband signal, `top` wide each way,
    into the channel at `vision`."""
    below = 2 * vision % sample_rate
    return below < top + _BELOW or sample_rate - below < 2 * top


def folds(settings: Any, raster: Raster, sound: bool) -> bool:
    """Whether the channel of `settings` needs the fast DAC, with or without its `sound`."""
    system = SYSTEMS[system_name(settings.system, raster)]
    channel = modulation(system).channel if settings.channel == "auto" else settings.channel
    return mirrored(
        CHANNELS[channel], float(system.first + _SOUND_BAND if sound else _PICTURE_BAND)
    )
