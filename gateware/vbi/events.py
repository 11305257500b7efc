"""A line's signal as a list of timed events, in seconds and volts."""

from dataclasses import dataclass
from fractions import Fraction

from .waveforms import Waveform

#: Symbol periods from the start of `Waveform.NRZ` to the middle of the first symbol's edge. The
#: shaper takes that symbol at the end of the first period, and the edge fills the second.
_NRZ_LEAD = 1.5


@dataclass(frozen=True)
class Scaling:
    """A channel's output is `offset` plus `amplitude` times the waveform."""

    offset: float = 0
    amplitude: float = 0


@dataclass(frozen=True)
class Event:
    """From `time` after 0H until the next event, send `waveform` at `rate` periods a second.

    `luma` is in volts. `chroma` is the subcarrier's peak as a fraction of white minus black.
    """

    time: float
    waveform: Waveform
    rate: float = 0
    luma: Scaling = Scaling()
    chroma: Scaling = Scaling()


def nrz(first_edge: float, rate: float | Fraction, volts: float) -> Event:
    """Two-level data of `rate` symbols a second, the first of which rises at `first_edge`."""
    return Event(first_edge - _NRZ_LEAD / rate, Waveform.NRZ, float(rate), Scaling(0, volts))
