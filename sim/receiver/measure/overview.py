"""Chooses the measurements that suit an analogue signal, and says what the signal is."""

from ...findings import Measurement, Section
from ..colour import BAR_PATTERNS
from ..expected import Expected
from ..judging import holds, not_judged
from ..limits.video import video_limits
from ..limits.waveforms import pattern_limits
from ..standards import STANDARDS
from ..video import Video, colour_system
from .bars import Bars, find_bars, measure_bars
from .burst import measure_burst
from .patterns import measure_service_pattern
from .ramp import measure_ramp
from .secam import measure_secam
from .sync import measure_sync
from .unjudged import too_short, unless_covered

WEAK = 0.1  # of the standard's amplitude: with less burst, a colour killer may go either way


def measure(video: Video, expected: Expected | None) -> list[Section]:
    """Every measurement that the recording allows. An `expected` signal gets the generator's
    limits."""
    limits = video_limits(expected.case if expected else None)
    burst, chroma = (expected.burst, expected.chroma) if expected else (1.0, 1.0)
    trim = expected.trim_ppm * 1e-6 if expected else 0.0
    bars = find_bars(video)
    sections = [_overview(video, bars, expected), measure_sync(video, limits)]
    if video.subcarrier and burst:
        sections.append(measure_burst(video, video.subcarrier, burst, trim, limits))
    elif video.colour and video.standard.system == "SECAM" and chroma:
        sections.append(measure_secam(video, bars, expected, limits))
    if bars:
        size = chroma * expected.colour if expected else 1.0 if video.colour else None
        sections.append(measure_bars(video, bars, size, burst, limits))
    if expected and expected.pattern:
        own = measure_service_pattern(video, expected, pattern_limits(expected.case))
        own += [measure_ramp(video, limits)] if expected.pattern == "ramp" else []
        sections += [unless_covered(section, expected) for section in own]
    return sections


def _overview(video: Video, bars: Bars | None, expected: Expected | None) -> Section:
    lock, raster, recording = video.lock, video.raster, video.lock.recording
    step = recording.volts_per_code
    scan = "interlaced" if raster.interlaced else "progressive"
    facts = {
        "Standard": video.identified.name,
        "Raster": f"{raster.lines} lines, {scan if lock.numbered else 'by the line period alone'}",
        "Colour": str(video.standard.system) if video.colour else "none",
        "Recording": f"{len(lock)} lines at {recording.sample_rate / 1e6:g} MS/s"
        + ", inverted" * (lock.depth < 0)
        + ", with sound carriers" * bool(video.sound)
        + f"; {recording.remark}" * bool(recording.remark),
        "Levels": "in volts, by the recording's scale"
        if step
        else f"relative to sync, taken as {1e3 * raster.sync:.4g} mV: there is no voltage scale",
        "Limits": "broadcast tolerances",
    }
    if not expected:
        return Section("Signal", [], facts)
    facts["Limits"] = f"the generator's own, for a DAC of {expected.case.dac_bits} bits"
    if step:
        facts["Levels"] = f"in volts, at {1e3 * step:.3g} mV a code"
    if video.standard.name != video.identified.name:
        facts["Standard"] += f", or {video.standard.name}: the signal does not tell them apart"
    found = [_standard(video, expected), _colour(video, expected)]
    found.append(holds("Polarity upright", lock.depth > 0))
    if len(lock.field_starts) > 1:
        found.append(holds("Interlace as set", raster.interlaced != expected.progressive))
    else:
        found += too_short(raster, 2, "fewer than two field syncs", "Interlace as set")
    if kind := BAR_PATTERNS.get(expected.pattern or ""):
        section = Section("", [holds("Bars as set", bars is not None and bars.kind == kind)])
        found += unless_covered(section, expected).measurements
    return Section("Signal", found, facts)


def _standard(video: Video, expected: Expected) -> Measurement:
    """With no colour at all, standards that share a raster and a black level are
    indistinguishable."""
    name, named = "Standard as set", STANDARDS.get(expected.standard)
    if not named or not video.could_be(named):
        return holds(name, False)
    coloured = expected.chroma or (expected.burst and named.subcarrier)
    if named.system and expected.colour and coloured and not video.colour:
        return not_judged(name, "no burst tells the colour system", "send the burst, at 100 %")
    alike = [
        standard
        for standard in STANDARDS.values()
        if standard.lines == named.lines
        and (not video.colour or colour_system(standard) == colour_system(named))
    ]
    if not video.black_shown and len({standard.setup for standard in alike}) > 1:
        reason = "the picture has no wide area of black to show its set-up"
        return not_judged(name, reason, "use --pattern bars75")
    return holds(name, True)


def _colour(video: Video, expected: Expected) -> Measurement:
    system = STANDARDS.get(expected.standard, video.standard).system
    size = expected.colour * {None: 0, "SECAM": expected.chroma}.get(system, expected.burst)
    if 0 < size < WEAK and not video.colour:
        return not_judged("Colour as set", "the colour killer may act", "set 10 % or more")
    return holds("Colour as set", video.colour == (size > 0))
