"""Which sound carriers a recording has."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...dsp import fast_size
from ...recording import Recording
from ..standards import RASTERS

#: Seconds in which carriers are sought. They hold a field sync of any raster.
SOUGHT = 0.022

#: The shortest recording in which they are sought: one field of 525 lines, and its sync.
SHORTEST = 0.018

#: The first A2 carrier over the second, in decibels.
RATIO = 7


@dataclass(frozen=True)
class System:
    """Carriers in hertz (ITU-R BT.470, BS.707). `deviation` is the peak."""

    name: str
    first: float
    seconds: tuple[float, ...] = ()
    nicam: float | None = None
    roll_off: float = 0.4
    deviation: float = 50e3
    emphasis: float = 50e-6
    line_rate: float = RASTERS[625].line_rate
    stereo_lines: int = 133
    difference: bool = False
    am_name: str | None = None


SYSTEMS = (
    System("B/G", 5.5e6, (5_742_187.5,), 5.85e6),
    System("D/K", 6.5e6, (6_257_812.5, 6_742_187.5, 5_742_187.5), 5.85e6, am_name="L"),
    System("I", 5_999_600, nicam=6.552e6, roll_off=1.0),
    System(
        "M/N",
        4.5e6,
        (300.25 * RASTERS[525].line_rate,),
        deviation=25e3,
        emphasis=75e-6,
        line_rate=RASTERS[525].line_rate,
        stereo_lines=105,
        difference=True,
    ),
)

#: By its name on the command line, each system's name here and its second carrier.
NAMED = {
    **dict.fromkeys(("b", "g"), ("B/G", 5_742_187.5)),
    **dict.fromkeys(("d", "k"), ("D/K", 6_257_812.5)),
    "dk2": ("D/K", 6_742_187.5),
    "dk3": ("D/K", 5_742_187.5),
    "i": ("I", None),
    "l": ("L", None),
    **dict.fromkeys(("m", "n"), ("M/N", None)),
    "korea": ("M/N", SYSTEMS[-1].seconds[0]),
}


@dataclass(frozen=True)
class Carriers:
    """What is on the air. `second` is A2's frequency."""

    system: System
    second: float | None
    nicam: bool


def survey(recording: Recording, rate: float) -> Carriers | None:
    """A sound carrier is there even during field sync, when the picture's own spectrum is not."""
    if len(recording) < SHORTEST * rate:
        return None
    frequency, spectra, totals = _spectra(recording, rate)
    # Quiet is judged by the logarithm, so that a trough in an AM carrier does not count.
    quiet = spectra[np.log(spectra + 1e-30).mean(axis=1).argsort()[:3]].mean(axis=0)

    def band(centre: float, power: np.ndarray = quiet) -> float:
        return float(np.median(power[..., abs(frequency - centre) < 60e3].sum(axis=-1)))

    noise = np.percentile([band(centre) for centre in np.arange(4e6, frequency[-1] - 1e5, 6e4)], 25)
    system = max(SYSTEMS, key=lambda candidate: band(candidate.first))
    beside = min(band(system.first + side * 180e3) for side in (-1, 1))
    # A quantiser's idle tone comes and goes with the level, which spreads it or makes it rare.
    lasting = min(band(system.first), 5 * band(system.first, spectra))
    if lasting <= 10 * max(noise, beside) + 1e-4 * totals.mean():
        return None
    # The quietest moments have only sync. Beside 300 mV of that, a line under 7 mV is a spur.
    if band(system.first, spectra) < 4e-3 * totals.min():
        return None
    # NICAM is told by a part of its spectrum that is clear of every analogue carrier.
    floor = 5 * noise + 1e-3 * band(system.first)
    if system.nicam and band(system.nicam + 100e3) > floor:
        return Carriers(system, None, nicam=True)
    floor = 10 * noise + 1e-2 * band(system.first)
    second = max(system.seconds, key=band, default=None)
    return Carriers(system, second if second and band(second) > floor else None, nicam=False)


def _spectra(recording: Recording, rate: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies, their power at each moment of a field, and each moment's whole power."""
    size = fast_size(200e-6 * rate)
    frequency = fft.rfftfreq(size, 1 / rate)
    kept = slice(*np.searchsorted(frequency, (2e6, 7.5e6)))
    window = np.hanning(size)
    window *= np.sqrt(2 / size / np.sum(window**2))
    spectra, totals = [], []
    for start in range(0, min(int(SOUGHT * rate), len(recording)) - size, size // 2):
        codes = recording.read(start, size)
        spectra.append(abs(np.asarray(fft.rfft((codes - codes.mean()) * window))[kept]) ** 2)
        totals.append(codes.var())
    return frequency[kept], np.array(spectra), np.array(totals)
