"""The errors that a faultless generator has in each case, from which the video limits follow."""

from dataclasses import dataclass
from math import pi, sin, sqrt

from ..systems import SYSTEMS
from .case import Case

_CLOCK = 40.5e6
_FAST_CLOCK = 4 * _CLOCK
#: Random errors are allowed this many standard deviations.
_SIGMAS = 4
#: A still picture repeats its errors, so no more lines than this count as independent.
PICTURE_LINES = 16
#: The picture swings a carrier through this part of the DAC's range, of which
#: baseband video takes a half.
_MODULATED_SHARE = 0.156
#: Volts rms of video by which a carrier's table of 1024 phases is out; a slow DAC's has half.
_TABLE = 1.15e-3
#: A carrier's level at sync, blanking and white may be out by this part of its peak.
DEPTH = 0.01
#: From blanking to white, as a part of the peak carrier, in the system where that is least.
PICTURE_DEPTH = min(abs(system.white - system.blanking) for system in SYSTEMS.values())
#: By how much the generator's sound trap bends the band up to 4.8 MHz.
TRAP_RIPPLE = 0.08
#: The DAC's hold and the interpolator slope across a channel by 10 % at four samples a clock, and
#: by 35 % on an image. An equaliser whose steps double leaves up to a third of that.
_OVERSAMPLED_SLOPE, _IMAGE_SLOPE = 0.10 / 3, 0.35 / 3
#: The ripple of a vestigial-sideband filter that is 40 dB down beyond its edge.
_SIDEBAND_RIPPLE = 0.01
#: Volts a second at a sync edge, through the window in which the separator times it.
_SYNC_SLOPE = 0.286 / 0.6e-6


@dataclass(frozen=True)
class Causes:
    """Errors in volts of video, or as parts of 1."""

    case: Case

    @property
    def step(self) -> float:
        """One code."""
        return self.case.step * (0.5 / _MODULATED_SHARE if self.case.modulated else 1)

    @property
    def _shaped(self) -> bool:
        return self.case.shaped and not self.case.modulated

    @property
    def _clock(self) -> float:
        return _FAST_CLOCK if self.case.oversampled else _CLOCK

    def _density(self, hertz: float) -> float:
        """Quantising noise in V²/Hz. A tuner doubles the one sideband, and its noise with it."""
        power = self.step**2 / 12
        if self.case.modulated:
            power = 4 * (power + (_TABLE * (1 if self.case.oversampled else 2)) ** 2)
        white = power / (self._clock / 2)
        return white * 4 * sin(pi * hertz / _CLOCK) ** 2 if self._shaped else white

    def noise(self, band: float) -> float:
        """Rms, from 0 to `band` hertz. Plain rounding of a slow signal leaves all of it there."""
        if not (self.case.shaped or self.case.modulated):
            return self.step / sqrt(12)
        return self._spread(band)

    def _spread(self, band: float) -> float:
        return sqrt(sum(self._density(band * (n + 0.5) / 32) for n in range(32)) * band / 32)

    def peak(self, band: float, lines: int = 1) -> float:
        """At one instant, in the mean of so many `lines`."""
        return max(self.rounding, _SIGMAS * self.noise(band) / sqrt(lines) * self._dithered)

    @property
    def _dithered(self) -> bool:
        return self.case.shaped or self.case.modulated

    @property
    def rounding(self) -> float:
        """Of a steady level, which is half a code if nothing dithers it."""
        return 0 if self._dithered else self.step / 2

    def level(self, lines: int = 1) -> float:
        """Of the mean of a flat stretch 2 µs long."""
        return self.rounding + self.peak(0.4e6, lines) * self._dithered

    def tone(self, hertz: float, seconds: float, lines: int = 1) -> float:
        """Of the peak amplitude of a sine, in phase or in quadrature, over `seconds` of each line.

        Plain rounding also changes its size, by an amount that is given for a peak of 100 mV.
        """
        random = _SIGMAS * sqrt(1.5 * self._density(hertz) / (seconds * lines))
        return random + (0 if self._shaped else 0.35 * self.step * sqrt(self.step / 0.1))

    @property
    def edge(self) -> float:
        """Of one line's 0H, in seconds. The separator's window passes 0.6 MHz of white noise, and
        a noise shaper's idle tones up to 1.1 MHz."""
        return _SIGMAS * self._spread(1.1e6 if self._shaped else 0.6e6) / _SYNC_SLOPE

    @property
    def spill(self) -> float:
        """Of 0H, in seconds, where a modulator's ripple lets the picture's last edge reach it."""
        return 0.7 * _SIDEBAND_RIPPLE / 4 / _SYNC_SLOPE if self.case.modulated else 0

    @property
    def wander(self) -> float:
        """The same, with the errors that a carrier repeats from line to line."""
        return self.spill and self.spill + self.edge / 2

    @property
    def gain(self) -> float:
        """Of the whole picture, where a tuner takes it from the depth of modulation."""
        return DEPTH / PICTURE_DEPTH if self.case.modulated else 0

    @property
    def slope(self) -> float:
        """Of the top of the band against the bottom, in a modulator."""
        if not self.case.modulated:
            return 0
        return _OVERSAMPLED_SLOPE + _SIDEBAND_RIPPLE if self.case.oversampled else _IMAGE_SLOPE

    @property
    def response(self) -> float:
        """The same with the sound trap, which spares only PAL's subcarrier."""
        return self.slope + TRAP_RIPPLE * self.case.trapped
