"""MAC's lines and 20.25 MHz samples, timed from the ordinary 625-line beam."""

from dataclasses import replace
from functools import reduce
from operator import or_

from amaranth import Module, Signal

from ..dsp.delay import register
from ..dsp.strobes import gate
from ..registers import SettingError
from ..timing.beam import GATE_LATENCY, STROBE_LATENCY, Beam, Scanning
from ..timing.rasters import LINES_625
from .ice40 import modulo

MAC_RATE = 20_250_000

#: Lines by which the MAC frame follows the beam: one to store a line, one for the vertical colour
#: filter, and one because colour is sent ahead of its luminance.
FRAME_LAG = 3

#: Clocks by which `MacTiming.line` and `MacTiming.lines` follow the start of the beam's line.
LINE_LATENCY = GATE_LATENCY


def clocks_per_sample(scanning: Scanning) -> int:
    """2 or 4. The picture is taken at 13.5 MHz, so that too must divide the sample rate."""
    if scanning.sample_rate % (2 * MAC_RATE):
        raise SettingError(
            f"MAC cannot be made at {scanning.sample_rate} Hz; "
            f"use a sample rate of {2 * MAC_RATE} or {4 * MAC_RATE}"
        )
    return scanning.sample_rate // MAC_RATE


class MacTiming:
    """Makes registered strobes and gates at MAC's samples and lines.

    They are for a block that handles sample 0 at clock `origin` of the beam's line.
    """

    def __init__(self, m: Module, scanning: Scanning, beam: Beam, origin: int) -> None:
        self._m, self._beam, self._origin = m, beam, origin
        self._scanning = replace(scanning, rasters=(LINES_625,))
        self._sample_clocks = clocks_per_sample(scanning)

    def every(self, samples: int, delay: int = 0) -> Signal:
        """A strobe `delay` clocks after every sample, or with `samples` = 2 every even one."""
        return self.every_clocks(samples * self._sample_clocks, delay)

    def every_clocks(self, period: int, delay: int = 0) -> Signal:
        """As `every`, for a `period` of 2, 4 or 8 clocks."""
        phase = (self._origin + delay - STROBE_LATENCY) % period
        return register(self._m, modulo(self._beam.clock, period) == phase, "tick")

    def at(self, sample: int, delay: int = 0) -> Signal:
        """A strobe `delay` clocks after `sample` of each line."""
        clock = self._origin + sample * self._sample_clocks + delay
        return self._scanning.at(self._m, self._beam, lambda _: clock)

    def before(self, sample: int) -> Signal:
        """The strobe that sets a register in time for `sample`."""
        return self.at(sample, -register.latency)

    def line(self, *lines: int) -> Signal:
        """High during each of these MAC lines."""
        return register(self._m, self._among(*lines), "line")

    def lines(self, *spans: range) -> Signal:
        """High during these runs of MAC lines."""
        opens = self._among(*(span.start for span in spans))
        return gate(self._m, opens, self._among(*(span.stop for span in spans)))

    def _among(self, *lines: int) -> Signal:
        # Lines are numbered from 1.
        beam_lines = ((line + FRAME_LAG - 1) % LINES_625.lines + 1 for line in lines)
        matches = (self._beam.line == line for line in beam_lines)
        return register(self._m, reduce(or_, matches), "line_match")
