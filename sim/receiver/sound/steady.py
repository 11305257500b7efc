"""Measures steady tones and silence, and compares them with those that were asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations
from math import nan, sqrt

import numpy as np

from ...dsp import decibels
from ...findings import Measurement
from ..judging import about, excused, judged, not_judged
from ..limits.sound import NOMINAL, SKEWED, Limits
from ..limits.sound_noise import Fm
from .figures import LIMITED, in_phase, over_noise, silence, too_short
from .programme import Channel, Programme
from .spectrum import LOBE
from .tones import Fit, Tone, find_tones

#: Parts of the quantising noise that may lie in a tone's harmonics, and in any one line.
_IN_HARMONICS, _IN_A_LINE = 0.5, 0.2

#: The fewest seconds in which audio is measured.
SHORTEST = 0.016


@dataclass(frozen=True)
class _Heard:
    """A `channel`, its strongest tones, and those that are `due` in it, strongest first."""

    channel: Channel
    fit: Fit
    due: list[Tone]

    @property
    def emphasised(self) -> float:
        """The peak that is due after pre-emphasis."""
        gains = self.channel.path.pre_emphasis(np.array([tone.frequency for tone in self.due]))
        return float(abs(gains) @ [tone.amplitude for tone in self.due])

    def allowance(self, usual: float, share: float, limits: Limits) -> float:
        """What a product of the tone may be, as a part of it: the `usual` at the nominal level."""
        amplitude = self.due[0].amplitude
        noise = limits.quantising(self.channel.path, self.emphasised) * sqrt(2)
        return max(usual * max(NOMINAL / amplitude, 1), share * noise / amplitude)


def describe_tones(programme: Programme) -> dict[str, list[Measurement]]:
    """With nothing to compare: the figures of each channel that is one or two steady tones."""
    fits = [find_tones(channel.samples) for channel in programme.channels]
    heard = [_Heard(c, fit, fit.tones) for c, fit in zip(programme.channels, fits, strict=True)]
    described = {}
    for this, other in zip(heard, reversed(heard), strict=True):
        name, fit, found = this.channel.name, this.fit, []
        for label, tone in zip((name, f"{name} second"), fit.tones, strict=False):
            found += [
                Measurement(f"{label} tone", tone.frequency, "Hz"),
                Measurement(f"{label} level", 100 * tone.amplitude, "%"),
            ]
        if fit.tones:
            found.append(over_noise(f"{name} SINAD", fit.signal, fit.noise, None, programme))
            found += _distortion(this, heard, programme, None)
            if other is not this and (other.due or other.fit.noise < 0.1 * fit.signal):
                found += [m for m in _leak(this, other, programme, None) if m.passed]
        described[name] = found
    return described


def compare_tones(
    programme: Programme, sources: Sequence[Tone], limits: Limits
) -> list[Measurement]:
    """`programme` against the tones of the left and right `sources`, either of which may be 0."""
    dues = [_mixed(sources, channel.mix) for channel in programme.channels]
    needed = max(SHORTEST, *(_resolving(due) for due in dues))
    if programme.seconds < needed:
        return [too_short(programme, "these tones" if any(dues) else "silence", needed)]
    heard = [
        _Heard(channel, Fit(channel.samples, len(due)), due)
        for channel, due in zip(programme.channels, dues, strict=True)
    ]
    # With a matrix, what is limited in one channel spoils both.
    limited = max(side.emphasised for side in heard) > 0.99
    found = []
    for this, other in zip(heard, reversed(heard), strict=True):
        if this.due:
            pitches, figures = _tones(this, programme, limits)
            figures += _distortion(this, heard, programme, limits)
            figures += _leak(this, other, programme, limits) if other is not this else []
        else:
            pitches, figures = [], [silence(this.channel, programme, limits)]
        spoilt = this.emphasised > 0.99 or (limited and programme.stereo)
        found += pitches + [excused(figure, LIMITED) if spoilt else figure for figure in figures]
    if programme.stereo and all(dues) and dues[0][0].frequency == dues[1][0].frequency:
        found.append(in_phase(programme))
    return found


def _mixed(sources: Sequence[Tone], mix: tuple[float, float]) -> list[Tone]:
    """Two sources of one frequency are in phase."""
    amplitudes = dict.fromkeys((source.frequency for source in sources), 0.0)
    for source, part in zip(sources, mix, strict=True):
        amplitudes[source.frequency] += part * source.amplitude
    tones = [Tone(*pair) for pair in amplitudes.items() if pair[1]]
    return sorted(tones, key=lambda tone: -tone.amplitude)


def _resolving(tones: list[Tone]) -> float:
    """The seconds that tell the `tones` from each other and from DC, and show the noise between."""
    lines = [0, *(tone.frequency for tone in tones)]
    return max((2 * LOBE / abs(a - b) for a, b in combinations(lines, 2)), default=0)


def _tones(
    heard: _Heard, programme: Programme, limits: Limits
) -> tuple[list[Measurement], list[Measurement]]:
    """Each tone's frequency; and each one's level, and the SINAD. What is not found is NaN."""
    assert limits.tone_frequency and limits.response
    name, fit, due = heard.channel.name, heard.fit, heard.due
    missing = [Tone(nan, nan)] * (len(due) - len(fit.tones))

    def strays(order: Sequence[Tone]) -> int:
        pairs = zip(order, due, strict=True)
        return sum(not abs(a.frequency - b.frequency) < fit.rest.resolution for a, b in pairs)

    pitches, figures = [], []
    paired = min(permutations([*fit.tones, *missing]), key=strays)
    for label, tone, wanted in zip((name, f"{name} second"), paired, due, strict=False):
        noise = fit.rest.uncertainty(tone.frequency, [0]) if tone in fit.tones else 0
        hertz = noise / tone.amplitude / programme.seconds
        slopes, level = programme.averaging(1.5), 100 * wanted.amplitude
        pitch = (wanted.frequency, limits.tone_frequency, hertz, slopes)
        pitches.append(about(f"{label} tone", tone.frequency, "Hz", *pitch))
        spread = 10 ** (limits.response / 20) - 1 + heard.allowance(0, _IN_A_LINE, limits)
        size = (level, spread * level, 100 * noise, programme.averaging())
        figures.append(about(f"{label} level", 100 * tone.amplitude, "%", *size))
    peak = sum(tone.amplitude for tone in due)
    rms = sqrt(sum(tone.amplitude**2 / 2 for tone in due))
    least = limits.sinad(heard.channel.path, peak, rms, heard.emphasised)
    signal = max(fit.signal, 1e-7)
    return pitches, [*figures, over_noise(f"{name} SINAD", signal, fit.noise, least, programme)]


def _lines(heard: Sequence[_Heard]) -> list[float]:
    """Where tones and their harmonics are, and so where noise cannot be read."""
    tones = [tone for side in heard for tone in side.fit.tones]
    return [0, *(line for tone in tones for line in (tone.frequency, *tone.harmonics))]


def _distortion(
    heard: _Heard, everything: list[_Heard], programme: Programme, limits: Limits | None
) -> list[Measurement]:
    """Of a single tone that has harmonics in the band. Otherwise SINAD stands for it."""
    fit = heard.fit
    if len(heard.due) != 1 or not fit.tones or not fit.tones[0].harmonics:
        return []
    [tone], known = fit.tones, _lines(everything)
    sizes = np.array([abs(fit.rest.at(harmonic)) for harmonic in tone.harmonics])
    noises = np.array([fit.rest.uncertainty(harmonic, known) for harmonic in tone.harmonics])
    # Noise adds its rms at every harmonic, but reaches its peak at hardly more than one.
    uncertainty = (np.linalg.norm(noises) + 2 * noises.max()) / 3
    value, noise = (100 * float(x) / tone.amplitude for x in (np.linalg.norm(sizes), uncertainty))
    most = limits and 100 * heard.allowance(limits.distortion or 0, _IN_HARMONICS, limits)
    name = f"{heard.channel.name} distortion"
    return [judged(name, value, "%", None, most, noise, programme.averaging())]


def _leak(
    heard: _Heard, other: _Heard, programme: Programme, limits: Limits | None
) -> list[Measurement]:
    """Of one channel's single tone into the `other`."""
    if len(heard.due) != 1 or len(other.due) > 1 or not heard.fit.tones:
        return []
    what = "Separation" if programme.stereo else "Crosstalk rejection"
    name = f"{what}, {heard.channel.name} into {other.channel.name}"
    [tone], rest = heard.fit.tones, other.fit.rest
    taken = [line for theirs in other.due for line in (theirs.frequency, *theirs.harmonics)]
    apart = min((abs(line - heard.due[0].frequency) for line in taken), default=np.inf)
    if apart < 5:
        reason = "the other channel has this frequency, or a harmonic at it"
        return [not_judged(name, reason, "set frequencies that are not multiples of each other")]
    if apart < rest.resolution:
        reason = "the recording is too short to tell the two tones apart"
        return [not_judged(name, reason, seconds=2 * LOBE / apart)]
    most = None
    if limits:
        floor = limits.separation if programme.stereo else limits.crosstalk
        usual = 10 ** (-(floor or 0) / 20)
        if programme.stereo and isinstance(heard.channel.path, Fm):
            usual *= max(heard.due[0].frequency / SKEWED, 1)
        victim = replace(other, due=other.due or heard.due)
        noise = victim.allowance(0, _IN_A_LINE, limits) * victim.due[0].amplitude
        most = max(heard.allowance(usual, 0, limits), noise / heard.due[0].amplitude)
    leak = abs(rest.at(tone.frequency)) / tone.amplitude
    uncertainty = rest.uncertainty(tone.frequency, _lines([heard, other])) / tone.amplitude
    found = judged(name, leak, "dB", None, most, uncertainty, programme.averaging())
    return [replace(found, value=-decibels(leak), low=most and -decibels(most), high=None)]
