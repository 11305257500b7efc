"""SECAM: rest frequencies, line and phase sequences, bars against the bell, and identification."""

import numpy as np
from scipy import fft

from ...findings import Measurement, Section
from ..colour import bar_values
from ..expected import Expected
from ..judging import exactly, within
from ..limits.video import VideoLimits
from ..lines import Lines
from ..secam import (
    BAND,
    BLUE,
    HIGHEST,
    LOWEST,
    PORCH,
    RED,
    ColourDifference,
    bell_error,
    deviations,
    red_rows,
    rest_phasors,
)
from ..standards import US
from ..video import Video
from .bars import AVERAGED, Bars
from .identification import measure_identification
from .notch import measure_notch
from .unjudged import too_short

SETTLED = (0.58, 0.9)  # the part of a bar in which pre-emphasis has died away
SOUND_TRAP = 5.7e6
PRE_EMPHASIS = 3  # by how much it enlarges a step


def measure_secam(
    video: Video, bars: Bars | None, expected: Expected | None, limits: VideoLimits
) -> Section:
    """With nothing `expected`, the phase sequence and identification lines are optional."""
    size = expected.chroma if expected else 1.0
    red = red_rows(video.lines)
    at_red, at_blue = rest_phasors(video.lines)
    rows = video.picture_rows
    if not video.lock.numbered:
        rows = np.flatnonzero(abs(at_red) > abs(at_red).max() / 3)
    found = []
    for difference, own in ((RED, rows[red[rows]]), (BLUE, rows[~red[rows]])):
        name = f"{difference.name} rest frequency"
        if not len(own):
            found += too_short(video.raster, 1, f"no line of {difference.name}", name)
        else:
            rest, _ = _without_sound(video, own, difference).tone(*PORCH, BAND)
            limit = limits.rest_frequency * max(1, np.sqrt(AVERAGED / len(own))) / min(size, 1)
            found.append(within(name, rest, "kHz", difference.rest, limit))
    out_of_sequence = np.sum((abs(at_red) > abs(at_blue))[rows] != red[rows]) + np.sum(
        red[1:] == red[:-1]
    )
    found.append(exactly("Lines out of DR/DB sequence", out_of_sequence, 0))
    if video.lock.numbered and len(rows) >= AVERAGED:
        errors = _phase_errors(video, np.where(red, at_red, at_blue), red)
        found.append(within("Lines out of phase sequence", errors, "", 0, 0 if expected else None))
    elif expected:
        found += too_short(video.raster, 1, "no field sync", "Lines out of phase sequence")
    if expected and expected.notch is not None:
        found += measure_notch(video, np.where(red, at_red, at_blue), expected.notch)
    facts = {}
    if bars:
        found += _bars(video, bars, red, size, limits, facts)
    found += measure_identification(video, red, expected, limits)
    return Section("SECAM", found, facts)


def _without_sound(video: Video, rows: np.ndarray, difference: ColourDifference) -> Lines:
    """These rows or, if there is sound, their mean once their subcarriers are aligned in phase.

    Sound carriers cancel in that mean, whereas a trap would ring at every step of colour.
    """
    lines = video.lines[rows]
    if not video.sound:
        return lines
    rotations = np.exp(-1j * np.angle(lines.phasor(difference.rest, *PORCH))) / len(rows)
    spectrum = fft.fft(rotations @ lines.volts)
    return Lines(np.asarray(fft.irfft(spectrum, len(lines.time)))[None], lines.time)


def _tone(lines: Lines, span: tuple[float, float], ringing: float | None) -> tuple[float, float]:
    """The subcarrier's frequency and amplitude, without a sound trap's `ringing`, in hertz.

    A notch of three taps takes that away, and is too short to ring itself.
    """
    if not ringing:
        return lines.tone(*span, BAND)
    middle = _gain(ringing, lines)
    here, before, after = (np.roll(lines.volts, n, axis=1) for n in (0, 1, -1))
    frequency, amplitude = Lines(before + after - middle * here, lines.time).tone(*span, BAND)
    return frequency, amplitude / (_gain(frequency, lines) - middle)


def _gain(frequency: float, lines: Lines) -> float:
    """The gain, at `frequency`, of summing each sample's two neighbours."""
    return 2 * float(np.cos(2 * np.pi * frequency / lines.rate))


def _phase_errors(video: Video, phasors: np.ndarray, red: np.ndarray) -> int:
    """Lines that do not start at 0, 0, 180 degrees in turn, inverted in every other field."""
    rows = video.picture_rows
    fields = video.lock.field_starts.searchsorted(rows)
    counts = []
    for first in range(3):
        upright = phasors[rows] * (-1) ** (fields + (rows % 3 == first))
        groups = (upright[red[rows]], upright[~red[rows]])
        counts.append(sum(np.sum((group * group.sum().conj()).real <= 0) for group in groups))
    return min(counts)


def _bars(
    video: Video,
    bars: Bars,
    red: np.ndarray,
    size: float,
    limits: VideoLimits,
    facts: dict[str, str],
) -> list[Measurement]:
    """The bars' settled frequencies and amplitudes, which are also entered in `facts`."""
    _, uv = bar_values(bars.kind)
    offsets, gains, unsettled = [], [], []
    ringing = sum(video.band) / 2 if video.trap else SOUND_TRAP if video.sound else None
    for difference, values, is_red in ((RED, np.imag(uv), True), (BLUE, np.real(uv), False)):
        rows = bars.rows[red[bars.rows] == is_red]
        if not len(rows):
            continue
        lines = _without_sound(video, rows, difference)
        nominal = np.clip(difference.rest + difference.gain * values, LOWEST, HIGHEST)
        tones = [_tone(lines, span, ringing) for span in bars.spans(*SETTLED)]
        offsets += [
            frequency - target for (frequency, _), target in zip(tones, nominal, strict=True)
        ]
        gains += [bell_error(frequency, amplitude / size) for frequency, amplitude in tones]
        facts[f"{difference.name} bars, kHz"] = " ".join(f"{f / 1e3:.1f}" for f, _ in tones)
        facts[f"{difference.name} bars, mV p-p"] = " ".join(f"{2e3 * a:.1f}" for _, a in tones)
        if len(rows) >= AVERAGED:
            decoded = deviations(lines, np.full(len(lines), is_red), video.raster).average()
            unsettled += _unsettled(decoded, bars, nominal)
    found = [
        within("Bar frequency error", offsets, "kHz", 0, limits.bar_frequency / min(size, 1)),
        within("Bar amplitude error", gains, "%", 0, limits.bell / min(size, 1)),
    ]
    if unsettled:
        limit = limits.settling and limits.settling / min(size, 1)
        found.append(within("Step error after 2 µs", unsettled, "kHz", 0, limit))
    elif limits.settling and len(bars.rows) < 2 * AVERAGED:
        lacking = f"under {2 * AVERAGED} lines of bars"
        found += too_short(video.raster, 1, lacking, "Step error after 2 µs")
    return found


def _unsettled(decoded: Lines, bars: Bars, nominal: np.ndarray) -> list[float]:
    """For each step that stays clear of the limiter, its distance from its end value after 2 us."""
    peaks = nominal[:-1] + PRE_EMPHASIS * np.diff(nominal)
    peaks[np.isin(nominal[:-1], (LOWEST, HIGHEST))] = HIGHEST  # these start in the limiter
    return [
        float(np.interp(edge + 2 * US, decoded.time, decoded.volts[0]) - decoded.level(*span)[0])
        for edge, span, peak in zip(bars.edges[1:-1], bars.spans(*SETTLED)[1:], peaks, strict=True)
        if LOWEST < peak < HIGHEST
    ]
