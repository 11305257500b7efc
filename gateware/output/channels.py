"""What the RF modulator needs to know of systems and channels. Frequencies are in hertz."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..formats import LEVEL, SAMPLE_RATE
from ..standards import Levels
from ..systems import CHANNELS, SYSTEMS, System, Vision, system_name
from ..timing.rasters import Raster

INTERMEDIATE = {"38.9": 38_900_000, "38.0": 38_000_000, "39.5": 39_500_000, "45.75": 45_750_000}

#: The first sound carrier over the peak of the vision carrier.
SOUND_LEVEL = 10 ** (-13 / 20)

_BELOW = 1_250_000  # from a channel's lower edge to its vision carrier
_PICTURE_BAND = 5_250_000
_SOUND_BAND = 750_000  # above the first carrier


@dataclass(frozen=True)
class Modulation:
    """The part of a `System` that the RF modulator depends on. Many systems share one."""

    vision: Vision
    first: Fraction
    am: bool

    @classmethod
    def of(cls, system: System) -> "Modulation":
        return cls(system.vision, system.first, system.am)

    def peak(self, levels: Levels) -> float:
        """The `LEVEL` steps of video that would span the carrier, with the modulation's sign."""
        return LEVEL.code(levels.white) / (self.vision.white - self.vision.blanking)

    def sync_gain(self, levels: Levels) -> float:
        """The gain of sync over that of the picture. In most systems it is under 1."""
        height = self.vision.sync - self.vision.blanking
        return height * self.peak(levels) / LEVEL.code(levels.sync)


MODULATIONS = tuple(dict.fromkeys(map(Modulation.of, SYSTEMS.values())))


def aliased(vision: int, top: float = _PICTURE_BAND, sample_rate: int = SAMPLE_RATE) -> bool:
    """Whether a DAC puts a neighbouring image of a double-sideband signal, `top` wide each way,
    into the channel at `vision`."""
    below = 2 * vision % sample_rate
    return below < top + _BELOW or sample_rate - below < 2 * top


def needs_fast_dac(settings: Any, raster: Raster, sound: bool) -> bool:
    """Whether the channel of `settings`, with or without its `sound`, is `aliased`."""
    system = SYSTEMS[system_name(settings.system, raster)]
    channel = system.vision.channel if settings.channel == "auto" else settings.channel
    return aliased(CHANNELS[channel], float(system.first + _SOUND_BAND if sound else _PICTURE_BAND))
