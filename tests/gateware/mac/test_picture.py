"""The picture in the time multiplex, on the samples themselves."""

import functools

import numpy as np
import pytest
from monoscope.gateware.formats import yuv
from monoscope.sim.receiver.mac import receive_mac

from tests.gateware.mac.bench import GREY_CODE, LINE, record, samples, started

LINES = 630
LSB = 0.0056


def pixels(y, u=0.0, v=0.0, lines=LINES, width=LINE):
    """A drive from planes that broadcast to [beam line - 1, clock]."""
    planes = zip("yuv", (y, u, v), (4096, 1024, 1024), strict=True)
    return {
        f"pixel.{name}": np.broadcast_to(np.rint(plane * one).astype(int), (lines, width)).ravel()
        for name, plane, one in planes
    }


def sent(drive, frames=1, rate=40_500_000, **settings):
    """Volts from grey as [line, sample], so that both count from 1."""
    recording = recorded(drive, frames, rate, **settings)
    return np.pad(samples(recording, int(625 * frames)), ((1, 0), (1, 0)))


def recorded(drive, frames=1, rate=40_500_000, **settings):
    clocks = round((frames * 625 + 3.5) * rate / 15625)
    drive = {name: values[:clocks] for name, values in drive.items()}
    return record(started(**settings), frames, drive, rate)


def mac_colour(u, v):
    return np.array([u * 0.733 / 0.493, v * 0.927 / 0.877])


@functools.cache
def flat():
    return sent(pixels(1.0, 0.2, -0.3))


def test_bars():
    rgb = np.array([[~bar >> bit & 1 for bar in range(8)] for bit in (1, 2, 0)]) * 191 / 255
    rgb[:, 0] = 1
    bar = np.clip((np.arange(LINE) - 425) * 8 // 2106, 0, 7)
    y, u, v = receive_mac(
        recorded(pixels(*(component[bar] for component in yuv(*rgb))))
    ).screen.planes()
    table = [
        [1, 0.6636, 0.5251, 0.4397, 0.3094, 0.2240, 0.0854, 0],
        [0, -0.4864, 0.1642, -0.3223, 0.3223, -0.1642, 0.4864, 0],
        [0, 0.0792, -0.4867, -0.4076, 0.4076, 0.4867, -0.0792, 0],
    ]
    for plane, due in zip((y, u, v), table, strict=True):
        bars = np.array([bar[:, 8:-8].mean(axis=1) for bar in np.array_split(plane, 8, axis=1)])
        assert abs(bars.T - due).max() < 0.0025  # on every row


def test_which_lines_carry_what():
    volts = flat()
    lines = np.arange(1, 624)
    in_field = np.where(lines > 312, lines - 312, lines)
    colour = np.where(lines % 2, *mac_colour(0.2, -0.3)) * ((in_field >= 23) & (in_field <= 309))
    luma = np.select([in_field == 23, (in_field > 23) & (in_field <= 310)], [-0.5, 0.5])
    assert abs(volts[1:624, 236:585] - colour[:, None]).max() < LSB + 0.0015
    assert abs(volts[1:624, 590:1287] - luma[:, None]).max() < LSB


def test_transitions():
    weights = np.array([0, 1, 4, 7, 8]) / 8
    volts, u = flat(), mac_colour(0.2, -0.3)[0]
    for line, centre, before, after in (
        (101, 233, 0, u),
        (101, 587, u, 0.5),
        (101, 1289, 0.5, 0),
        (23, 587, u, -0.5),
        (624, 372, 0, 0.5),
        (624, 534, 0.5, -0.5),
        (624, 696, -0.5, 0),
    ):
        due = before + weights * (after - before)
        assert volts[line, centre - 2 : centre + 3] == pytest.approx(due, abs=LSB + 0.0015)


@pytest.mark.parametrize("standard", ["d2mac", "dmac"])
@pytest.mark.parametrize("scrambling", ["off", "single-cut", "double-cut"])
def test_clamp_period_is_one_code(standard, scrambling):
    recording = recorded(pixels(1.0, 0.3, 0.4), 0.2, standard=standard, mac_scrambling=scrambling)
    assert not samples(recording, 125)[:, 210:225].any()
    lines = recording.samples[: 125 * LINE].reshape(125, LINE)[3:]
    assert (lines == GREY_CODE).all(axis=0)[440:490].sum() >= 29  # between the samples too


def test_luminance_and_colour_are_centred_and_compressed():
    def pulse(microseconds):
        return np.exp(-(((np.arange(LINE) / 40.5 - microseconds) / 0.5) ** 2))

    for time in (36.5, 16.5):
        volts = sent(pixels(0.5 + 0.4 * pulse(time), 0.3 * pulse(time)), 0.1)[31]
        for span, centre, rate in (((236, 585), 410, 6.75), ((590, 1287), 938, 13.5)):
            weights = volts[slice(*span)].clip(0) ** 2
            found = np.average(np.arange(*span), weights=weights)
            assert 36.5 + (found - centre) / rate == pytest.approx(time, abs=0.01)


def test_colour_is_filtered_vertically_and_leads_by_a_line():
    line = np.arange(1, LINES + 1)[:, None]
    marked = np.isin(line, (40, 51))
    volts = sent(pixels(0.5 + 0.4 * marked, 0.3 * marked, 0.3 * marked), 0.1)
    assert list(np.flatnonzero(volts[:, 900] > 0.2)) == [40, 51]
    u, v = mac_colour(0.3, 0.3)
    due = np.zeros(60)
    due[[38, 39, 40, 49, 50, 51]] = v / 4, u / 2, v / 4, u / 4, v / 2, u / 4
    assert volts[:60, 300:500].mean(axis=1) == pytest.approx(due, abs=LSB)


def test_strong_colours_are_limited_with_their_hue():
    u, v = np.random.default_rng(1).uniform(-0.999, 0.999, (2, 150))
    u[:4], v[:4] = (-1, -1, 0.999, 0.33), (-1, 0, 0.999, 0.47)
    rows = np.arange(LINES)[:, None] // 4 % 150
    screen = receive_mac(recorded(pixels(0.5, u[rows], v[rows]))).screen
    volts = screen.volts[:, 300:500].mean(axis=1)
    wanted = mac_colour(u, v)
    due = wanted / np.maximum(1, 2 * abs(wanted).max(axis=0))
    # Lines 4n + 2 and 4n + 3 have all their neighbours in one colour.
    shown = np.r_[6:76, 85:150]
    assert abs(np.array([volts[4 * shown + 1], volts[4 * shown + 2]]) - due[:, shown]).max() < LSB
    assert abs(volts[:624]).max() < 0.5005


@pytest.mark.parametrize("scrambling", ["single-cut", "double-cut"])
def test_scrambling_is_undone(scrambling):
    y, u, v = np.random.default_rng(2).uniform(-0.3, 0.3, (3, LINES, LINE // 48)).repeat(48, axis=2)
    drive = pixels(0.5 + y, u, v)
    clear, scrambled = recorded(drive), recorded(drive, mac_scrambling=scrambling)
    moved = abs(samples(clear, 625) - samples(scrambled, 625))[:624, 236:1286].max(axis=1) > 0.05
    assert list(np.flatnonzero(moved) + 1) == [*range(23, 311), *range(335, 623)]

    received = [receive_mac(recording).screen.planes() for recording in (clear, scrambled)]
    for before, after in zip(*received, strict=True):
        error = abs(before - after)[:, 3:-6]
        assert np.percentile(error, 99) < 2 * LSB
        assert error.mean(axis=1).max() < LSB


def test_81_mhz_gives_the_same_samples():
    def picture(width):
        wave = np.sin(np.arange(width) * 60 / width)
        return pixels(0.5 + 0.4 * wave, 0.2 * wave, -0.3 * wave, 70, width)

    options = {"sample_rate": 81_000_000}
    settings = {"mac_scrambling": "double-cut", "standard": "dmac"}
    fast = sent(picture(2 * LINE), 0.1, 81_000_000, options=options, **settings)
    assert abs(fast - sent(picture(LINE), 0.1, **settings)).max() < 3 * LSB
