"""The reference oscillator of a PAL or NTSC receiver, locked to the bursts."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..dsp import unit_phasor
from .lines import Lines
from .lock import Lock
from .standards import US, Standard

LOOP = np.bartlett(33).astype(np.float32)  # the burst PLL's filter, a tap for each line


@dataclass(frozen=True, eq=False)
class Subcarrier:
    """On row r, chrominance is U sin(a) + switch[r] V cos(a), a = 2 pi (frequency t + phase[r]).

    `phase` is in cycles and t runs from the row's 0H. `bursts` holds each row's own burst as
    U + jV in volts, before the V switch is undone.
    """

    frequency: float
    phase: np.ndarray
    switch: np.ndarray
    bursts: np.ndarray

    def __getitem__(self, rows: np.ndarray | slice) -> "Subcarrier":
        return Subcarrier(self.frequency, self.phase[rows], self.switch[rows], self.bursts[rows])

    @property
    def present(self) -> np.ndarray:
        """Which rows have a burst."""
        along = -np.real(self.bursts)
        return along > np.percentile(along, 70) / 2

    def carrier(self, time: np.ndarray) -> np.ndarray:
        """exp(j a) for every row, at these times."""
        return np.outer(unit_phasor(self.phase), unit_phasor(self.frequency * time))

    def demodulated(self, lines: Lines) -> Lines:
        """U + j switch V, not yet filtered."""
        return Lines(lines.volts * (2j * self.carrier(lines.time).conj()), lines.time)

    def unswitched(self, chroma: np.ndarray) -> np.ndarray:
        """U + jV, from U + j switch V with a row for each line."""
        return np.where(
            (self.switch > 0).reshape(-1, *[1] * (chroma.ndim - 1)), chroma, chroma.conj()
        )


def burst_phasors(lines: Lines, standard: Standard, frequency: float) -> np.ndarray:
    """Each row's burst against a sine that starts at its 0H, taken from the burst's flat top."""
    start, length = standard.burst
    return lines.phasor(frequency, start + 0.3 * US, start + length - 0.3 * US)


def advance_error(bursts: np.ndarray, cycles_per_line: float) -> float:
    """The subcarrier's excess over `cycles_per_line`, in cycles a line, up to a quarter each way.

    Bursts two lines apart are compared, so that PAL's swing plays no part.
    """
    rotation = np.vdot(bursts[:-2], bursts[2:]) * unit_phasor(-2 * np.float64(cycles_per_line))
    return float(np.angle(rotation)) / (4 * np.pi)


def lock_subcarrier(lock: Lock, lines: Lines, standard: Standard) -> Subcarrier:
    """Locks to the bursts of consecutive `lines`, which need only extend over the back porch."""
    bursts = burst_phasors(lines, standard, standard.subcarrier)
    # If a source's line rate is off, its subcarrier may be locked to that or come from a crystal.
    cycles = standard.cycles_per_line
    crystal = standard.subcarrier * lock.period / lock.recording.sample_rate
    if abs(crystal - cycles) > 0.1:
        cycles = min(cycles, crystal, key=lambda guess: abs(advance_error(bursts, guess)))
    cycles += advance_error(bursts, cycles)
    frequency = cycles * lock.raster.line_rate

    rows = np.arange(len(lines))
    bursts = burst_phasors(lines, standard, frequency) * unit_phasor(-cycles * rows)
    switch = np.ones(len(rows), np.float32)
    aligned = -bursts
    if standard.system == "PAL":
        alternate = 1 - 2 * (rows % 2)
        swing = np.imag(_loop_filtered(bursts * alternate) * _loop_filtered(bursts).conj())
        mean_swing = ndimage.uniform_filter1d(swing, 4 * len(LOOP))
        switch = np.where(mean_swing > 0, -alternate, alternate).astype(np.float32)
        aligned = bursts * unit_phasor(-3 / 8 * switch)
    drift = np.unwrap(np.angle(_loop_filtered(aligned)).astype(float)) / (2 * np.pi)
    return Subcarrier(frequency, cycles * rows + drift, switch, bursts * unit_phasor(-drift))


def _loop_filtered(values: np.ndarray) -> np.ndarray:
    return ndimage.convolve1d(values, LOOP, mode="constant")
