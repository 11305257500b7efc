"""Lock, lines and decoders, on synthetic signals whose content is known exactly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.receiver.lines import Lines
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.standards import RASTERS
from monoscope.sim.recording import Recording

from tests.sim.receiver.synthetic import RATE, US, Source, gate


@pytest.mark.parametrize(
    ("standard", "lines", "first_field"), [("pal", 625, 313), ("ntsc", 525, 263)]
)
def test_every_line_gets_its_0h_number_and_field(standard, lines, first_field):
    volts = Source(standard).volts()
    lock = lock_to(Recording(3 - 2 * volts.ravel(), RATE, 0.5))
    rows = np.arange(len(lock))
    np.testing.assert_allclose(lock.starts, rows * volts.shape[1] + 27, atol=0.02)
    np.testing.assert_array_equal(lock.numbers, (rows - 20) % lines + 1)
    np.testing.assert_array_equal(lock.fields, 1 + (lock.numbers > first_field))
    line = lock.lines([100], RATE)
    nominal = np.interp(line.time, np.arange(volts.shape[1]) / RATE - US, volts[100])
    inside = (line.time > 0) & (line.time < 62 * US)
    np.testing.assert_allclose(line.volts[0, inside], nominal[inside], atol=0.004)


@given(st.floats(3.7e6, 4.9e6), st.floats(0.02, 0.5), st.floats(-3, 3), st.floats(-0.3, 0.7))
def test_a_tone_is_measured_whatever_it_rides_on(frequency, amplitude, phase, level):
    time = np.arange(200) / 20.25e6
    lines = Lines(level + amplitude * np.sin(2 * np.pi * frequency * time + phase)[None], time)
    span = (2 * US, 6 * US)
    assert lines.tone(*span, (3.5e6, 5e6)) == pytest.approx((frequency, amplitude), rel=2e-4)
    assert lines.phasor(frequency, *span)[0] == pytest.approx(amplitude * np.exp(1j * phase), 1e-3)
    assert lines.level(*span)[0] == pytest.approx(level, abs=1e-4)


@pytest.mark.parametrize(("standard", "frequency"), [("pal", 4.4e6), ("ntsc", 3.6e6)])
def test_a_grating_at_the_subcarrier_stays_grey_and_keeps_its_depth(standard, frequency):
    volts = Source(standard, chroma=0).volts()
    time = np.arange(volts.shape[1]) / RATE - US
    volts[60:250] += 0.15 * np.sin(2 * np.pi * frequency * time) * gate(time, 25 * US, 35 * US, US)
    frame = receive(Recording(volts.ravel(), RATE, 1.0)).frame
    assert np.hypot(frame.u, frame.v)[60:200, frame.time > 10 * US][:, :1000].max() < 0.005
    _, depth = Lines(frame.y[60:200], frame.time).tone(31 * US, 34 * US, (3e6, 5e6))
    assert depth == pytest.approx(0.15 / (0.7 if standard == "pal" else 0.6607), rel=0.02)


def test_the_delay_line_turns_a_phase_error_into_a_loss_of_saturation():
    volts = Source().volts()
    skewed = np.roll(volts, 1, axis=1)  # 59 degrees late
    volts[:, 280:1700] = skewed[:, 280:1700]

    def red(**options):
        frame = receive(Recording(volts.ravel(), RATE, 1.0), **options).frame
        return (frame.u + 1j * frame.v)[100:102, frame.time.searchsorted(46 * US)]

    nominal, error = 0.474 * np.exp(1j * np.radians(103.5)), 2 * np.pi * 4.43361875e6 / RATE
    np.testing.assert_allclose(red(), nominal * np.cos(error), atol=0.005)
    np.testing.assert_allclose(abs(np.angle(red(delay_line=False) / nominal)), error, atol=0.02)


@pytest.mark.parametrize(
    ("standard", "carriers"),
    [("pal", (352, 367.5)), ("secam", (352, 367.5)), ("ntsc", (286, 300.25))],
)
def test_sound_carriers_fail_nothing_and_stay_out_of_the_picture(standard, carriers):
    volts = Source(standard).volts()
    clean = receive(Recording(volts.ravel(), RATE, 1.0)).picture
    lines = np.arange(volts.size) / volts.shape[1]
    first, second = (np.sin(2 * np.pi * lines * carrier) for carrier in carriers)
    recording = Recording(volts.ravel() + 0.059 * first + 0.026 * second, RATE, 1.0)
    reception = receive(recording, Expected(standard=standard, pattern="bars75"))
    assert not {"Signal", "Sync", "Burst", "SECAM", "Colour bars"} & {
        section.title for section in reception.sections if not section.passed
    }
    centres = np.linspace(0, clean.shape[1], 17).astype(int)[1::2]  # the trap softens the edges
    assert abs(reception.picture.astype(int) - clean)[:, centres].mean() < 1


def test_text_over_the_bars_is_left_out_of_their_measurement():
    volts = Source().volts()
    volts[80:140, 500:900] = 0
    volts[200:260, 995:1020] = 0.7  # only on the edge from green to magenta
    expected = Expected(pattern="bars75")
    assert receive(Recording(volts.ravel(), RATE, 1.0), expected).failures == []


def test_a_wide_picture_has_square_pixels():
    assert receive(Source().recording(), wide=True).picture.shape == (576, 1024, 3)


def test_stripes_in_a_long_line_at_either_end_of_a_recording_are_not_sync():
    """Some of a 405-line picture is further from its own sync than from the next line's."""
    raster = RASTERS[405]
    time = np.arange(round(RATE * raster.period)) / RATE
    stripes = sum(gate(time, at * US, (at + 5) * US, 0.2 * US) for at in range(17, 97, 10))
    line = 0.7 * stripes - raster.sync * gate(time, 0, raster.sync_width, raster.sync_edge)
    volts = np.tile(line, 20)[round(12 * US * RATE) : -round(2 * US * RATE)]
    widths = lock_to(Recording(volts, RATE, 1.0)).widths
    assert widths == pytest.approx(np.full(19, raster.sync_width), rel=0.02)
