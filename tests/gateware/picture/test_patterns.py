"""Every pattern, decoded from DAC codes and held against its description."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from monoscope.gateware.formats import SAMPLE_RATE, volts_per_code
from monoscope.gateware.image import Image
from monoscope.gateware.picture.patterns.catalogue import PATTERNS
from monoscope.gateware.settings import Settings
from monoscope.scripts.rig.expected import expected
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.patterns.comparison import compare_pattern
from monoscope.sim.receiver.patterns.decoded import first_frame
from monoscope.sim.receiver.patterns.descriptions import DESCRIPTIONS
from monoscope.sim.receiver.patterns.gratings import measure_gratings
from monoscope.sim.receiver.patterns.signal_path import SignalPath
from monoscope.sim.receiver.picture import decode
from monoscope.sim.receiver.video import tune
from monoscope.sim.record import Recorder
from monoscope.sim.recording import Recording

from tests.gateware.picture.watching import failures, watched


@functools.cache
def recorder(bits):
    return Recorder(Image(), bits)


def recorded(bits=10, frames=1, spoil=lambda codes: codes, **given):
    """From power-on, which saves simulating a frame to throw away."""
    settings = Settings(**{"level": 60, **given})
    raster = settings.raster
    clocks = round((frames * raster.lines + 12) * raster.line * SAMPLE_RATE)
    codes = recorder(bits).power_on(settings).run(clocks, "dac")["dac"]
    codes = np.pad(spoil(codes), (400, 0), "edge").astype(np.float32)
    return Recording(codes, SAMPLE_RATE, volts_per_code(bits))


def tuned(**given):
    return tune(lock_to(recorded(**given)), given.get("standard", "pal"))


def asked(bits=10, frames=1, **given):
    due = expected(Image(), Settings(**{"level": 60, **given}), bits)
    return replace(due, picture=replace(due.picture, first_frame=0))


@functools.cache
def in_pal(pattern):
    return recorded(pattern=pattern)


class Shown:
    """A decoded frame as [row, sample] planes, with `x` from 0 to 1 across the picture."""

    def __init__(self, video, delay_line=True):
        frame, (left, right) = decode(video, delay_line), video.raster.picture
        x = (frame.time - left) / (right - left)
        keep, rows = (x > 0) & (x < 1), np.array(video.raster.picture_lines) - 1
        self.x = x[keep]
        self.y, self.u, self.v = (plane[rows][:, keep] for plane in (frame.y, frame.u, frame.v))


def test_every_pattern_is_described():
    assert {*DESCRIPTIONS, "sawtooth"} == set(PATTERNS)


@pytest.mark.parametrize("standard", ["pal", "secam", "ntsc"])
@pytest.mark.parametrize("pattern", DESCRIPTIONS)
def test_pattern_is_as_described(pattern, standard):
    given = {"pattern": pattern, "standard": standard}
    recording = in_pal(pattern) if standard == "pal" else recorded(**given)
    assert not failures(watched(recording), asked(**given))


def test_every_pattern_is_told_from_every_other():
    """But for black and the first half of a bounce, which only later frames tell apart."""
    seen = {name: first_frame(watched(in_pal(name)), 0.0) for name in DESCRIPTIONS}
    alike = set()
    for name in DESCRIPTIONS:
        wanted = asked(pattern=name)
        channel = SignalPath(wanted, wanted.picture)
        due = channel.reference(seen[name])

        def checks(shown, due=due, channel=channel):
            yield from compare_pattern(shown, due, channel)
            band, response = channel.band(shown), channel.response
            yield from measure_gratings(shown, due.drawing, band, response, channel.limits)[0]

        alike |= {(name, other) for other in seen if all(m.passed for m in checks(seen[other]))}
    twins = {("black", "bounce"), ("bounce", "black")}
    assert alike == {(name, name) for name in DESCRIPTIONS} | twins


@pytest.mark.parametrize(
    ("pattern", "standard", "aspect"),
    [
        ("testcard", "pal", "16:9"),
        ("testcard", "ntsc", "16:9"),
        ("crosshatch", "pal", "16:9"),
        ("zone-plate", "pal", "16:9"),
        ("testcard", "405", "4:3"),
        ("testcard", "819", "4:3"),
    ],
)
def test_other_screens(pattern, standard, aspect):
    given = {"pattern": pattern, "standard": standard, "aspect": aspect}
    assert not failures(watched(recorded(**given)), asked(**given))


@pytest.mark.parametrize(
    "given",
    [
        {"progressive": True, "frames": 2},
        {"standard": "ntsc", "progressive": True, "pattern": "marker", "frames": 2},
        {"bits": 4},
        {"bits": 4, "noise_shaping": False},
        *(
            pytest.param(case, marks=pytest.mark.long)
            for case in (
                {"bits": 4, "standard": "secam"},
                {"bits": 4, "standard": "ntsc", "pattern": "multiburst"},
                {"chroma_level": 150, "pattern": "bars100"},
                {"chroma_level": 20, "burst_level": 20},
                {"standard": "secam", "chroma_level": 30, "secam_notch": False},
                {"standard": "secam", "colour": False},
                {"standard": "pal-m", "pattern": "demodulator"},
            )
        ),
    ],
    ids=str,
)
def test_other_settings(given):
    assert not failures(watched(recorded(**given)), asked(**given))


@pytest.mark.parametrize("aspect", ["4:3", "16:9"])
@pytest.mark.parametrize("standard", ["pal", "ntsc"])
def test_circle_is_round(standard, aspect):
    shown = Shown(tuned(pattern="circle", standard=standard, aspect=aspect, colour=False))
    rows = len(shown.y)
    x, y = np.meshgrid(
        (shown.x - 0.5) * (16 / 9 if aspect == "16:9" else 4 / 3), np.arange(rows) / rows
    )
    ring = (shown.y > 0.1) & (np.hypot(x, y - 0.5) > 0.3)
    # The ellipse a x^2 + b y^2 + c x + d y = 1 that fits best.
    x, y, weight = x[ring], y[ring] - 0.5, np.sqrt(shown.y[ring])
    terms = np.column_stack([x**2, y**2, x, y]) * weight[:, None]
    a, b, *_ = np.linalg.lstsq(terms, weight, rcond=None)[0]
    assert np.sqrt(b / a) == pytest.approx(1, abs=0.005)
    assert 2 / np.sqrt(b) == pytest.approx(0.88 if standard == "pal" else 0.84, abs=0.006)


@pytest.mark.parametrize("standard", ["pal", "ntsc"])
@pytest.mark.parametrize("pattern", ["hlines", "safe-areas"])
def test_horizontal_lines_are_in_both_fields(pattern, standard):
    shown = Shown(tuned(pattern=pattern, standard=standard))
    lit = np.flatnonzero(shown.y[:, len(shown.x) // 2] > 0.5)
    lit = lit[(lit > 8) & (lit < len(shown.y) - 8)]
    assert len(lit) >= 8
    assert np.all(lit[1::2] - lit[::2] == 1)


@pytest.mark.parametrize(
    ("pattern", "fields"), [("testcard", [(-8, -4), (8, 4)]), ("demodulator", [(-6, 2), (6, 2)])]
)
def test_anti_pal_fields_are_grey_only_with_the_delay_line(pattern, fields):
    video = tuned(pattern=pattern)
    for delay_line, size in ((True, 0), (False, 165 / 700)):
        shown = Shown(video, delay_line)
        for across, down in fields:
            at = 288 + 42 * down, np.searchsorted(shown.x, 0.5 + across * 42 / 768)
            assert np.hypot(shown.u[at], shown.v[at]) == pytest.approx(size, abs=0.01)


@pytest.mark.parametrize(
    ("standard", "black", "white"), [("pal", 0, 0.7), ("ntsc", 0.0536, 0.7143)]
)
def test_the_ramp_has_no_offset(standard, black, white):
    """One clock of error in its pipeline's skew would make 0.4 mV."""
    video = tuned(pattern="ramp", standard=standard, colour=False)
    lines, (left, right) = video.lines[video.lock.rows(100, 120)], video.raster.picture
    x = (lines.time - left) / (right - left)
    error = lines.volts.mean(axis=0) - (black + (white - black) * x)
    assert abs(error[abs(x - 0.5) < 0.44].mean()) < 0.2e-3


def test_ringing_of_the_receivers_sound_filter_is_no_error_of_ntscs_colour():
    def with_carrier(codes):
        return codes + 36 * np.sin(2 * np.pi * 4.5e6 / SAMPLE_RATE * np.arange(len(codes)))

    given = {"standard": "ntsc", "pattern": "bars75"}
    wanted = expected(Image(sound=True), Settings(sound="mono", **given), 10)
    found = receive(recorded(spoil=with_carrier, **given), wanted)["Picture"]
    assert abs(found["Chroma error of flat areas"].value) < 0.5


def test_marker_moves_right_with_every_field():
    video = tuned(pattern="marker", frames=2)
    rows = np.sort(video.lock.rows(166, 479))
    middles = [np.mean(video.lines.time[line > 0.35]) for line in video.lines.volts[rows]]
    assert np.diff(middles) == pytest.approx([52e-6 / 32] * 3, abs=0.15e-6)


def test_bounce_changes_after_its_dwell():
    video = tuned(pattern="bounce", dwell=2, frames=4)
    levels = video.lines[video.lock.rows(166)].level(20e-6, 50e-6)
    assert levels == pytest.approx([0, 0, 0.7, 0.7], abs=0.005)


@pytest.mark.parametrize("bits", [8, 10])
def test_sawtooth_has_every_code_in_turn(bits):
    codes = recorder(bits).power_on(Settings(pattern="sawtooth")).run(20_000, "dac")["dac"][100:]
    assert set(np.diff(codes)) == {0, 1, 1 - 2**bits}


def figures(pattern, spoil=lambda codes: codes, **given):
    due = replace(asked(pattern=pattern, **given), picture=None)
    return receive(recorded(pattern=pattern, spoil=spoil, **given), due)["Pattern"]


@pytest.mark.parametrize("standard", ["pal", "ntsc"])
@pytest.mark.parametrize("pattern", ["multiburst", "pulse-bar", "mod-staircase", "shallow-ramp"])
def test_figures_at_10_bits(pattern, standard):
    section = figures(pattern, standard=standard)
    assert any(figure.low is not None for figure in section.measurements)
    assert section.passed, section.measurements


def test_noise_at_8_bits_needs_the_shaping():
    assert figures("shallow-ramp", bits=8)["Signal to noise"].value >= 62
    assert figures("shallow-ramp", bits=8, noise_shaping=False)["Signal to noise"].value < 62


@pytest.mark.parametrize(
    ("pattern", "spoil"),
    [
        ("multiburst", lambda codes: np.convolve(codes, [0.01, 0.98, 0.01], "same")),
        ("pulse-bar", lambda codes: np.convolve(codes, [0.15, 0.7, 0.15], "same")),
        ("mod-staircase", lambda codes: codes + 1e-5 * codes**2),
    ],
)
def test_figures_fail_on_a_spoilt_signal(pattern, spoil):
    assert not figures(pattern, spoil=spoil).passed


@pytest.mark.parametrize(
    ("rate", "standard"),
    [
        (27_000_000, "pal"),
        pytest.param(54_000_000, "secam", marks=pytest.mark.long),
        pytest.param(81_000_000, "ntsc", marks=pytest.mark.long),
    ],
)
def test_other_sample_rates(rate, standard):
    recorder = Recorder(Image(standards=(standard,)), 10, rate)
    bars = recorder.record(Settings(standard=standard, pattern="bars75"), 1)
    assert not receive(bars, Expected(standard=standard, pattern="bars75")).failures
    card = recorder.record(Settings(standard=standard), 1)
    assert not failures(watched(card), asked(standard=standard))
