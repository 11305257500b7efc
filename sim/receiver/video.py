"""Tunes in: finds which standard a locked signal follows, and prepares its lines for decoding."""

from dataclasses import dataclass, replace

import numpy as np

from .lines import Lines
from .lock import Lock
from .standards import MV, SETUP, STANDARDS, US, Raster, Standard
from .subcarrier import Subcarrier, burst_phasors, lock_subcarrier

SAMPLES_PER_LINE = 1296  # 20.25 MS/s at 625 lines
FRAMES = 4  # PAL's eight-field sequence
FAINTEST = 3 * MV  # the colour killer's threshold, peak
SETUP_VARIES = (525, 819)  # rasters that are met both with set-up and without


@dataclass(frozen=True, eq=False)
class Video:
    """The first four frames or so of a recording; the rows of `lines` are those of `lock`.

    `colour` is whether a set would show colour. `subcarrier` is there for PAL and NTSC in colour.
    If there are sound carriers, `sound` is a frequency that none lies below.
    """

    lock: Lock
    standard: Standard
    colour: bool
    lines: Lines
    subcarrier: Subcarrier | None
    sound: float | None

    @property
    def raster(self) -> Raster:
        return self.lock.raster

    @property
    def numbers(self) -> np.ndarray:
        return self.lock.numbers[: len(self.lines)]

    @property
    def picture_rows(self) -> np.ndarray:
        return _picture_rows(self.lock, len(self.lines))

    @property
    def black(self) -> float:
        return self.standard.setup * self.raster.white


def tune(lock: Lock, likely: str | None = None) -> Video:
    """`likely` names the standard to prefer where the signal cannot tell two apart."""
    raster = lock.raster
    rows = np.arange(min(len(lock), FRAMES * raster.lines + 50))
    lines = lock.lines(rows, SAMPLES_PER_LINE * raster.line_rate)
    family = [
        each
        for each in STANDARDS.values()
        if min(abs(each.lines / parts - raster.lines) for parts in (1, 2)) < 3
    ]
    seen = _colour_standard(lines, family)
    alike = [each for each in family if not seen or _colour_system(each) == _colour_system(seen)]
    standard = next((each for each in alike if each.name == likely), alike[0])
    if standard.name != likely and standard.lines in SETUP_VARIES:
        setup = _setup(lock, lines, standard.setup)
        japanese = standard.name == "ntsc" and not setup
        standard = STANDARDS["ntsc-j"] if japanese else replace(standard, setup=setup)
    sound = _lowest_sound_carrier(lines, raster)
    subcarrier = lock_subcarrier(lock, lines, standard) if seen and seen.subcarrier else None
    return Video(lock, standard, bool(seen), lines, subcarrier, sound)


def _picture_rows(lock: Lock, count: int) -> np.ndarray:
    """Of the first `count` rows, those that are whole lines of picture and never carry data."""
    rows = lock.rows(*lock.raster.picture_lines[4:-2]) if lock.numbered else np.arange(count)
    return rows[rows < count]


def _colour_system(standard: Standard) -> tuple[str | None, float]:
    return standard.system, standard.subcarrier


def _colour_standard(lines: Lines, family: list[Standard]) -> Standard | None:
    """Judges by the back porch. What is on the sync tips as well is noise or sound, not colour."""
    if STANDARDS["secam"] in family:
        tip, early, late = (
            np.percentile(abs(lines.phasor(4.33e6, start * US, (start + 1.4) * US)), 85)
            for start in (0.6, 6.1, 8.4)
        )
        if late > max(FAINTEST + 2 * tip, early / 2):
            return STANDARDS["secam"]

    def likeness(standard: Standard) -> float:
        bursts = burst_phasors(lines, standard, standard.subcarrier)
        tips = lines.phasor(standard.subcarrier, 0.5 * US, 2.1 * US)
        power = _coherence(bursts, 2)
        chance = 2 * _coherence(tips, 2) + 4 * _coherence(tips, 0) / np.sqrt(len(lines))
        if power < FAINTEST**2 + chance:
            return 0.0
        swings = _coherence(bursts, 1) < power / 2
        return power * (1 + (swings == (standard.system == "PAL")))

    best = max((each for each in family if each.subcarrier), key=likeness, default=None)
    return best if best and likeness(best) else None


def _coherence(phasors: np.ndarray, apart: int) -> float:
    """The power that keeps a steady phase between rows that lie so far `apart`."""
    count = len(phasors) - apart
    return float(abs(np.vdot(phasors[:count], phasors[apart:]))) / count


def _setup(lock: Lock, lines: Lines, usual: float) -> float:
    """0 or SETUP, by the level of what is dark on most picture lines; `usual` if nothing is."""
    picture = lines[_picture_rows(lock, len(lines))]
    times = np.linspace(*lock.raster.picture, 40)[2:-2]
    luma = np.array([picture.level(time - US, time + US) for time in times]) / lock.raster.white
    if not lock.numbered:  # an empty line may be one of field blanking
        luma = luma[:, np.percentile(luma, 30, axis=0) > SETUP / 4]
    at_blanking, at_setup = (np.sum(abs(luma - black) < SETUP / 4, axis=0) for black in (0, SETUP))
    votes = np.sign(4 * at_blanking - at_setup).sum()
    return usual if not votes else 0.0 if votes > 0 else SETUP


def _lowest_sound_carrier(lines: Lines, raster: Raster) -> float | None:
    """Looks on the sync tips, where the picture has nothing, for 4.5 MHz or 5.5 MHz and above."""
    tips = lines[20:220] if len(lines) > 40 else lines
    span = (0.4 * US, raster.sync_width - 0.4 * US)
    frequency, amplitude = tips.tone(*span, (4.3e6, min(7e6, 0.48 * lines.rate)))
    if amplitude < max(8 * MV, 2 * tips.tone(*span, (2e6, 3e6))[1]):
        return None
    return 4.5e6 if frequency < 5e6 else 5.5e6
