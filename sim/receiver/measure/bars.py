"""Colour bars: finds them, and measures luminance, PAL or NTSC colour, delay and clipping."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...dsp import unit_phasor
from ...findings import Measurement, Section
from ..colour import COLOURED, KINDS, NAMES, bar_values
from ..judging import at_most, not_judged, within
from ..limits.video import VideoLimits
from ..lines import Lines
from ..secam import BELL_CENTRE
from ..standards import SETUP, US
from ..subcarrier import Subcarrier
from ..video import Video
from .unjudged import too_short

SMOOTH = (0.2e6, 2.2e6)  # the band in which luminance and colour edges are compared
AVERAGED = 16  # lines whose mean has no subcarrier to speak of
_COLOURLESS = 0.05  # volts peak to peak


@dataclass(frozen=True, eq=False)
class Bars:
    """Eight bars of a `kind`, which begin and end at the nine `edges` on these `rows`."""

    kind: str
    rows: np.ndarray
    edges: np.ndarray

    def spans(self, begin: float = 0.2, end: float = 0.8) -> list[tuple[float, float]]:
        """The times at which this part of each bar begins and ends."""
        return [(a + begin * (b - a), a + end * (b - a)) for a, b in pairwise(self.edges)]


def find_bars(video: Video) -> Bars | None:
    """The lines that hold bars and nothing else, if a fair part of the picture does.

    Only luminance is looked at, in any order of the six colours, so that faulty bars are found.
    """
    raster, rows = video.raster, video.picture_rows
    bars = Bars("", rows, np.linspace(*raster.picture, 9))
    lines = video.lines[rows]
    white = raster.white * video.lock.depth * video.lock.volts_per_code / raster.sync
    left, right = (
        np.transpose([lines.level(*span) for span in bars.spans(*half)]) / white
        for half in ((0.15, 0.5), (0.5, 0.85))
    )
    levels = (left + right) / 2
    levels[:, COLOURED] = -np.sort(-levels[:, COLOURED])
    blue, red, magenta = np.diff(levels[:, :3:-1]).T
    plausible = (abs(left - right).max(axis=1) < 0.04) & (red > 1.2 * np.maximum(blue, magenta))
    misfits = {
        kind: abs(levels - SETUP / 2 - (1 - SETUP / 2) * bar_values(kind)[0]).max(axis=1)
        for kind in KINDS
    }
    plausible &= np.min(list(misfits.values()), axis=0) < 0.12
    if plausible.sum() < max(2, len(rows) / 6):
        return None
    kind = min(KINDS, key=lambda kind: np.median(misfits[kind][plausible]))
    plausible &= misfits[kind] <= np.min(list(misfits.values()), axis=0)  # the kind may change
    # Leave out lines on which text or an inset has slipped between the places sampled.
    luma = lines[plausible].low_passed(*SMOOTH).between(*raster.picture).volts[:, ::4]
    unusual = abs(luma - np.median(luma[:: 1 + len(luma) // 64], axis=0)).max(axis=1)
    usual = unusual < 0.015 + 2 * np.median(unusual)
    return Bars(kind, rows[plausible][usual], bars.edges)


def measure_bars(
    video: Video, bars: Bars, size: float | None, burst: float, limits: VideoLimits
) -> Section:
    """`size` and `burst` are the expected amplitudes of chroma and burst, as multiples of the
    standard's, where known."""
    lines = video.lines[bars.rows]
    y, uv = bar_values(bars.kind)
    swing = video.raster.white - video.black
    levels = np.array([lines.level(*span).mean() for span in bars.spans()])
    errors = levels - video.black - swing * y
    found = [within("Luminance error", errors, "mV", 0, limits.luminance)]
    words = [f"{1e3 * level:z.1f} mV" for level in levels]
    if video.subcarrier and size and burst:
        subcarrier = video.subcarrier[bars.rows]
        chroma = np.array([_colour(lines, subcarrier, span) for span in bars.spans()])
        ratios = chroma[COLOURED] / (size * swing * uv[COLOURED])
        gain_limit = limits.chroma_gain / min(size, 1)
        phase_limit = limits.chroma_phase / min(size, burst, 1)
        found += [
            within("Chroma gain error", abs(ratios) - 1, "%", 0, gain_limit),
            within("Chroma phase error", np.angle(ratios, deg=True), "°", 0, phase_limit),
            within("Chroma on white and black", abs(chroma[[0, 7]]), "mV", 0, limits.luminance),
        ]
        if len(lines) >= AVERAGED:
            found.append(_clipping(video, subcarrier.frequency, bars, limits))
            delay = _delay(lines, subcarrier, bars, levels, chroma)
            found.append(
                within("Chroma-luma delay", delay, "ns", 0, limits.chroma_delay / min(size, 1))
            )
        else:
            lacking = f"under {AVERAGED} lines of bars"
            found += too_short(video.raster, 1, lacking, "Clipping", "Chroma-luma delay")
        for bar in range(1, 7):
            angle = np.angle(chroma[bar], deg=True) % 360
            words[bar] += f", chroma {2e3 * abs(chroma[bar]):.1f} mV p-p at {angle:.1f}°"
    elif size == 0 or (size and video.standard.subcarrier):
        found += _without_burst(video, bars, size, limits)
    facts = {"Bars": f"{bars.kind}, on {len(lines)} lines"}
    facts |= {name.capitalize(): text for name, text in zip(NAMES, words, strict=True)}
    return Section("Colour bars", found, facts)


def _without_burst(video: Video, bars: Bars, size: float, limits: VideoLimits) -> list[Measurement]:
    """Checks that chroma is absent if `size` is 0. Otherwise only its amplitude can be measured."""
    frequency = video.standard.subcarrier or BELL_CENTRE
    if frequency > video.band[0]:
        reason = "the sound channel lies at the subcarrier's frequency"
        return [not_judged("Subcarrier on the bars", reason, "choose another --system")]
    lines = video.lines[bars.rows[: 4 * AVERAGED]]
    phasors = np.array([lines.phasor(frequency, *span) for span in bars.spans()[COLOURED]])
    if not size:
        # Noise has a mean amplitude too, but keeps no steady phase from line to line.
        steady = (
            abs(np.mean(phasors[:, 2:] * phasors[:, :-2].conj(), axis=1)) if len(lines) > 2 else 0
        )
        return [at_most("Subcarrier on the bars", np.sqrt(steady), "mV", limits.clipping)]
    nominal = size * (video.raster.white - video.black) * abs(bar_values(bars.kind)[1][COLOURED])
    errors = abs(phasors).mean(axis=1) / nominal - 1
    reason = "there is no burst to measure it from"
    return [
        within("Chroma gain error", errors, "%", 0, limits.chroma_gain / min(size, 1)),
        *(
            not_judged(name, reason, "send the burst")
            for name in ("Chroma phase error", "Chroma-luma delay")
        ),
    ]


def _colour(lines: Lines, subcarrier: Subcarrier, span: tuple[float, float]) -> complex:
    phasors = (
        lines.phasor(subcarrier.frequency, *span) * subcarrier.carrier(np.zeros(1))[:, 0].conj()
    )
    return complex(subcarrier.unswitched(phasors).mean())


def _clipping(video: Video, frequency: float, bars: Bars, limits: VideoLimits) -> Measurement:
    """By how much the highest or lowest samples fall short of those of the sine that fits them.

    It takes the recording's own samples, since resampling would round a flat crest off again.
    Sound carriers ride on the crests, and then it is the mean shortfall of the samples near them.
    """
    lock, rows, beyond = video.lock, bars.rows[: AVERAGED * (16 if video.sound else 2)], []
    for start, end in bars.spans():
        time = np.arange(round((end - start) * lock.rate)) / lock.rate
        firsts = np.rint(lock.starts[rows] + start * lock.rate).astype(int)
        codes = np.array([lock.recording.read(first, len(time)) for first in firsts])
        bar = Lines((codes - lock.blanking[rows, None]) * lock.volts_per_code, time)
        sines = np.imag(
            np.outer(bar.phasor(frequency, 0, end - start), unit_phasor(frequency * time))
        )
        sines += bar.level(0, end - start)[:, None]
        if video.sound and np.ptp(sines) < _COLOURLESS:
            beyond.append(0)
        elif video.sound:
            left, part = bar.volts - sines, (sines - sines.mean()) / (np.ptp(sines) / 2)
            beyond += [left[part > 0.8].mean(), -left[part < -0.8].mean()]
        else:
            beyond += [bar.volts.max() - sines.max(), sines.min() - bar.volts.min()]
    return at_most("Clipping", max(0, -min(beyond)), "mV", limits.clipping)


def _delay(
    lines: Lines, subcarrier: Subcarrier, bars: Bars, levels: np.ndarray, chroma: np.ndarray
) -> float:
    """How much later colour passes half way than luminance does, averaged over the seven edges."""
    luma = lines.average()
    colour = subcarrier.demodulated(Lines(lines.volts - luma.volts, lines.time))
    colour = Lines(subcarrier.unswitched(colour.volts), lines.time).average()

    def half_way(line: Lines, values: np.ndarray) -> np.ndarray:
        smooth = line.low_passed(*SMOOTH).volts
        return np.array(
            [
                Lines(((smooth - before) * np.conj(after - before)).real, line.time).crossing(
                    abs(after - before) ** 2 / 2, edge - 1.2 * US, edge + 1.2 * US
                )
                for edge, (before, after) in zip(bars.edges[1:-1], pairwise(values), strict=True)
            ]
        )

    return float(np.mean(half_way(colour, chroma) - half_way(luma, levels)))
