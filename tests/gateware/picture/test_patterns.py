"""Every pattern, decoded from DAC codes and held against its description."""

import functools

import numpy as np
import pytest
from monoscope.gateware.formats import SAMPLE_RATE, volts_per_code
from monoscope.gateware.image import Image
from monoscope.gateware.picture.patterns import PATTERNS
from monoscope.gateware.settings import Settings
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.measure.patterns import measure_service_pattern
from monoscope.sim.receiver.picture import decode
from monoscope.sim.receiver.video import tune
from monoscope.sim.record import Recorder
from monoscope.sim.recording import Recording
from scipy import ndimage, signal

from tests.gateware.picture.descriptions import DESCRIPTIONS, Canvas

#: A cell's height in rows of the frame.
CELL_ROWS = {625: 42, 525: 34, 405: 28, 819: 54}
FINE = 3  # samples of a description to one of the receiver's


@functools.cache
def recorder(bits):
    return Recorder(Image(), bits)


def tuned(bits=10, frames=1, spoil=lambda codes: codes, **given):
    """From power-on, which saves simulating a frame to throw away."""
    settings = Settings(**{"level": 60, **given})
    raster = settings.raster
    clocks = round((frames * raster.lines + 12) * raster.line * SAMPLE_RATE)
    codes = recorder(bits).power_on(settings).run(clocks, "dac")["dac"]
    codes = np.pad(spoil(codes), (400, 0), "edge").astype(np.float32)
    return tune(lock_to(Recording(codes, SAMPLE_RATE, volts_per_code(bits))), settings.standard)


class Shown:
    """A decoded frame as [row, sample] planes, with `x` from 0 to 1 across the picture."""

    def __init__(self, video, delay_line=True):
        self.video, frame = video, decode(video, delay_line)
        self.left, right = video.raster.picture
        self.seconds = right - self.left
        self.numbers = np.array(video.raster.picture_lines)
        x = (frame.time - self.left) / self.seconds
        keep = (x > 0) & (x < 1)
        self.x, self.step = x[keep], frame.time[1] - frame.time[0]
        self.y, self.u, self.v = (
            each[self.numbers - 1][:, keep] for each in (frame.y, frame.u, frame.v)
        )

    def canvas(self, pattern, wide):
        lines = self.video.raster.lines
        offsets = (np.arange(FINE) - (FINE - 1) / 2) / FINE * (self.x[1] - self.x[0])
        canvas = Canvas(
            (self.x[:, None] + offsets).ravel(),
            len(self.numbers),
            self.seconds,
            CELL_ROWS[lines],
            wide,
            narrow=lines in (405, 525),
            secam=self.video.standard.name == "secam",
        )
        DESCRIPTIONS[pattern](canvas)
        return canvas

    def window(self, rows, seconds):
        return (2 * rows + 1, 2 * round(seconds / self.step) + 1)


def secam_limited(plane, step, rest, kilohertz):
    """What is left of a colour difference after pre-emphasis, the limiter and de-emphasis."""
    if not plane.any():
        return plane
    top, bottom = signal.bilinear([1 / 85e3, 2 * np.pi], [1 / 255e3, 2 * np.pi], 1 / step)
    band_limited = ndimage.gaussian_filter1d(plane, 0.1e-6 / step, axis=1)
    sent = np.clip(rest + kilohertz * signal.lfilter(top, bottom, band_limited), 3900, 4756.25)
    return signal.lfilter(bottom, top, (sent - rest) / kilohertz)


def faults(shown, pattern, wide=False):
    """How `shown` departs from the description of `pattern`."""
    canvas = shown.canvas(pattern, wide)
    y, u, v = sum(canvas.yuv[..., n::FINE] for n in range(FINE)) / FINE
    unknown = np.isnan(y)
    y[unknown] = 0
    unknown[:2] = unknown[-2:] = unknown[:, :2] = unknown[:, -2:] = True

    def spread(plane, window):
        if not np.ptp(plane):
            return np.zeros_like(plane)
        return ndimage.maximum_filter(plane, window) - ndimage.minimum_filter(plane, window)

    def far_from_unknown(window):
        return ~ndimage.maximum_filter(unknown, window)

    def blurred(plane):
        return ndimage.gaussian_filter1d(plane, 0.3e-6 / shown.step, axis=1)

    def beyond_a_row(a, b):
        near = [np.roll(b, n, axis=0) for n in (-1, 0, 1)]
        return abs(a - np.clip(a, np.min(near, axis=0), np.max(near, axis=0)))

    def note(name, shares, where):
        row, sample = np.unravel_index(np.argmax(shares * where), shares.shape)
        place = f"{name} at {shown.x[sample]:.3f}, {row / len(shares):.3f}"
        found[place] = shares[row, sample] * where.any()

    # Detail must be within a row of its place; plain areas must be at their level.
    found, seen, wanted = {}, blurred(shown.y), blurred(y)
    misses = np.maximum(beyond_a_row(seen, wanted), beyond_a_row(wanted, seen))
    note("detail", misses / 0.2, far_from_unknown(shown.window(1, 1e-6)))
    window = shown.window(3, 1e-6)
    plain = far_from_unknown(window) & (
        np.max([spread(p, window) for p in (y, u, v)], axis=0) < 0.05
    )
    note("level", abs(seen - wanted) / 0.01, plain)
    if shown.video.colour:
        window = shown.window(5, 1.5e-6 if canvas.secam else 1e-6)
        plain = far_from_unknown(window) & (spread(y, window) < 0.15)
        plain &= spread(u, window) + spread(v, window) < 0.01
        if canvas.secam:
            u = secam_limited(u, shown.step, 4250, 230 * 1.505 / 0.493)
            v = secam_limited(v, shown.step, 4406.25, 280 * -1.902 / 0.877)
        chroma = np.hypot(blurred(shown.u) - u, blurred(shown.v) - v)
        note("colour", chroma / (0.04 if canvas.secam else 0.01), plain)

    swing = shown.video.raster.white - shown.video.black
    for at, left, right, megahertz, height in canvas.tones:
        if canvas.secam and megahertz > 2.9:
            continue  # under the notch and the subcarrier
        if canvas.secam and megahertz > 2.5:
            height *= 0.89  # the notch's skirt, 1 dB
        line = shown.video.lines[shown.video.lock.rows(shown.numbers[int(at * len(y))])[:1]]
        span = shown.left + left * shown.seconds, shown.left + right * shown.seconds
        hertz, peak = line.tone(*span, (0.7e6 * megahertz, 1.3e6 * megahertz))
        found[f"{megahertz:.2f} MHz"] = abs(hertz / 1e6 - megahertz) / (0.02 + 0.04 * megahertz)
        found[f"{megahertz:.2f} MHz height"] = abs(2 * peak / swing / height - 1) / 0.12
    return {name: round(float(share), 2) for name, share in found.items() if share > 1}


def test_every_pattern_is_described():
    assert {*DESCRIPTIONS, "sawtooth"} == set(PATTERNS)


@pytest.mark.parametrize("standard", ["pal", "secam", "ntsc"])
@pytest.mark.parametrize("pattern", DESCRIPTIONS)
def test_pattern_is_as_described(pattern, standard):
    assert not faults(Shown(tuned(pattern=pattern, standard=standard)), pattern)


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
    shown = Shown(tuned(pattern=pattern, standard=standard, aspect=aspect))
    assert not faults(shown, pattern, wide=aspect == "16:9")


@pytest.mark.parametrize(
    ("sent", "described"),
    [
        ({"pattern": "bars100"}, "bars75"),
        ({"pattern": "vlines"}, "crosshatch"),
        ({"pattern": "black"}, "dots"),
        ({"pattern": "black"}, "pluge"),
        ({"pattern": "circle", "aspect": "16:9"}, "circle"),
        ({"pattern": "red", "chroma_level": 90}, "red"),
        ({"pattern": "flat", "level": 50}, "sweep"),
    ],
)
def test_the_comparison_sees_a_wrong_pattern(sent, described):
    assert faults(Shown(tuned(**sent)), described)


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


def figures(pattern, **given):
    (section,) = measure_service_pattern(tuned(pattern=pattern, **given), pattern)
    return section


@pytest.mark.parametrize("standard", ["pal", "ntsc"])
@pytest.mark.parametrize("pattern", ["multiburst", "pulse-bar", "mod-staircase", "shallow-ramp"])
def test_figures_at_10_bits(pattern, standard):
    section = figures(pattern, standard=standard)
    assert any(each.low is not None for each in section.measurements)
    assert section.passed, section.measurements


def test_noise_at_8_bits_needs_the_shaping():
    assert figures("shallow-ramp", bits=8)["Signal to noise"].value >= 62
    assert not figures("shallow-ramp", bits=8, noise_shaping=False).passed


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
    assert not faults(Shown(tune(lock_to(card), standard)), "testcard")
