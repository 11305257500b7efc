"""The MAC receiver on hacktv's signals, as made and deliberately impaired."""

import functools
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.sim.receiver import Expected
from monoscope.sim.receiver.codes import CRC, GOLAY, corrected, syndrome, unpacked
from monoscope.sim.receiver.mac import receive_mac
from monoscope.sim.receiver.mac.layout import bits
from monoscope.sim.receiver.mac.packets import Packet
from monoscope.sim.receiver.mac.service import ServiceDirectory
from monoscope.sim.recording import Recording
from scipy import fft

from tests.judges import HACKTV_VOLTS_PER_CODE, hacktv, program

RATE, LINE, FRAME, ONE = 20_250_000, 1296, 810_000, 13107
LINEAR, SECOND = "--mac-audio-linear", "--mac-audio-l2-protection"
SIGNALS = [
    ("d2mac", (), "companded, first"),
    ("d2mac", (LINEAR, "--single-cut"), "linear, first"),
    ("d2mac", (SECOND, "--double-cut"), "companded, second"),
    ("d2mac", (LINEAR, SECOND), "linear, second"),
    ("dmac", (), "companded, first"),
]


def made(standard, *options, frames=5):
    return hacktv(standard, *options, frames=frames, rate=RATE)


def sections(result):
    return {section.title: section for section in result.sections}


def failures(result):
    return {check.name for part in result.sections for check in part.measurements if check.failed}


@functools.cache
def reference():
    return receive_mac(made("d2mac"))


@pytest.mark.parametrize(("standard", "options", "coding"), SIGNALS)
def test_hacktv_is_decoded(standard, options, coding):
    result = receive_mac(made(standard, *options))
    assert (result.standard, failures(result)) == (standard, set())
    directory = result.multiplex.directory
    assert directory.network == directory.service == "hacktv"
    assert list(result.multiplex.decoders) == directory.sounds
    (decoder,) = result.multiplex.decoders.values()
    assert f"stereo, 32 kHz, {coding}" in str(decoder.coding)
    assert not decoder.inferred
    assert sum(result.multiplex.statistics.counts.values()) == 5 * 82 * (1 + (standard == "dmac"))
    found = sections(result)
    assert found["MAC sound"]["Right tone"].value == pytest.approx(1000, abs=0.5)
    assert found["MAC sound"]["Right SINAD"].value > 55
    assert abs(found["Colour bars"]["Colour difference error"].value) < 1
    assert abs(result.picture().astype(int) - reference().picture())[:, :-16].mean() < 0.5


def test_the_picture_has_the_right_colours():
    bars = reference().picture()[200, 48::96]
    rgb = [[191 * (~bar >> bit & 1) for bit in (1, 2, 0)] for bar in range(1, 8)]
    assert abs(bars.astype(int) - [[255] * 3, *rgb]).max() <= 2


@pytest.mark.parametrize("options", [(), (LINEAR, SECOND), ("--mac-audio-medium-quality",)])
def test_mono_sound(options):
    result = receive_mac(made("d2mac", "--mac-audio-mono", *options))
    assert failures(result) == set()
    assert sections(result)["MAC sound"]["Mono tone"].value == pytest.approx(1000, abs=0.5)


@pytest.mark.parametrize(("standard", "options", "coding"), SIGNALS[:4])
def test_sound_is_found_with_no_service_data(standard, options, coding):
    whole = made(standard, *options)
    result = receive_mac(replace(whole, samples=whole.samples[FRAME + 5000 : 3 * FRAME]))
    assert failures(result) == set()
    (fact, _) = sections(result)["MAC sound"].facts.values()
    assert f"stereo, 32 kHz, {coding}" in fact
    assert "by trial" in fact and "not listed" in fact


@pytest.mark.parametrize("standard", ["d2mac", "dmac"])
@pytest.mark.parametrize(
    ("rate", "ppm", "gain", "skipped"),
    [(20.25e6, 100, -0.01, 123_456), (28.636e6, -100, 3, 777), (100e6, 200, -1, 500_000)],
)
def test_any_rate_gain_offset_polarity_and_clock(standard, rate, ppm, gain, skipped):
    clean = made(standard, "--double-cut").samples[: 2 * FRAME].astype(np.float32)
    size = round(len(clean) * rate / RATE)
    resampled = fft.irfft(fft.rfft(clean), size)[skipped:] * size / len(clean)
    time = np.arange(len(resampled)) / rate
    noise = np.random.default_rng(0).normal(0, 200, len(time))
    samples = gain * (resampled + noise + 1500 * np.sin(2 * np.pi * 50 * time) + 9000)
    result = receive_mac(Recording(samples, size / len(clean) * RATE * (1 + ppm * 1e-6)))
    assert (result.standard, failures(result)) == (standard, set())
    waveform = sections(result)["MAC waveform"]
    assert waveform["Line period error"].value == pytest.approx(-ppm, abs=1)
    assert waveform.facts["Polarity"] == ("inverted" if gain < 0 else "upright")
    assert abs(result.picture().astype(int) - reference().picture()).mean() < 5


@pytest.mark.parametrize("mode", ["pal", "secam", "ntsc", "819"])
def test_other_television_is_not_mac(mode):
    assert receive_mac(hacktv(mode, frames=0.3, rate=RATE)) is None


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(FRAME),
        np.random.default_rng(1).normal(size=FRAME),
        np.ones(1),
        np.arange(FRAME) % 3,
    ],
)
def test_nothing_is_not_mac(samples):
    assert receive_mac(Recording(samples, RATE)) is None


@pytest.mark.parametrize("lines", [7, 40, 400])
def test_a_few_lines_give_what_they_can(lines):
    whole = made("d2mac")
    result = receive_mac(Recording(whole.samples[99_999:][: lines * LINE], RATE))
    assert list(sections(result)) == ["MAC waveform"]
    assert failures(result) == set()
    assert result.sections[0]["Eye opening"].value > 95
    assert result.picture().shape == (576, 768, 3)


def test_the_lock_returns_after_lost_samples():
    samples = np.delete(made("d2mac").samples, slice(FRAME + 300_000, FRAME + 300_333))
    result = receive_mac(Recording(samples, RATE))
    assert "Lines not locked" in failures(result)
    assert result.frame_data.count == 5


def flipped(*places, options=()):
    """hacktv's D-MAC with the bits at these (line, sample) of the second frame inverted."""
    samples = made("dmac", *options).samples.copy()
    for line, sample in places:
        place = FRAME + (line - 1) * LINE + sample - 1
        samples[place] = 0 if samples[place] else ONE
    return receive_mac(Recording(samples, RATE, HACKTV_VOLTS_PER_CODE))


def in_packet(slot, *numbers):
    places = (751 * slot + 8 * (n % 94) + n // 94 for n in numbers)
    return [(1 + place // 99, 7 + place % 99) for place in places]


@pytest.mark.parametrize(
    ("places", "failure"),
    [
        ([(100, 3)], "Sync errors"),
        ([(624, 200)], "Sync errors"),
        ([(625, 50)], "Sync errors"),
        ([(625, 131)], "BCH errors"),
        ([(625, 1101)], "BCH errors"),
        (in_packet(5, 0, 10, 20), "Golay errors"),
        ([(line + 2 * 625, sample) for line, sample in in_packet(0, 200)], "CRC errors"),
        (in_packet(5, *np.flatnonzero(bits("00000000001010010011111"))), "Continuity errors"),
    ],
)
def test_one_fault_fails_one_check(places, failure):
    assert failures(flipped(*places)) == {failure}


@pytest.mark.parametrize(("options", "repaired"), [((), False), ((LINEAR, SECOND), True)])
def test_impaired_sound_fails_its_parity(options, repaired):
    bit = 23 + 8 + (36 + 19 * 3 + 12 if repaired else 16 + 11 * 3 + 8)
    result = flipped(
        *(place for slot in range(4) for place in in_packet(slot, bit)), options=options
    )
    assert failures(result) == {"Parity errors"}
    assert np.array_equal(result.audio, flipped(options=options).audio) == repaired


def test_missing_frames_are_noticed():
    samples = np.delete(made("dmac").samples, slice(FRAME, 3 * FRAME))
    assert "Frame count errors" in failures(receive_mac(Recording(samples, RATE)))


@pytest.mark.parametrize(
    ("span", "gain", "offset", "failure"),
    [
        (slice(20, 21), 0.85, 0, "Eye opening"),
        (slice(211, 212), 1, 3, "Clamp ripple"),
        (slice(770, 840), 1, 250, "Luminance error"),
        (slice(282, 318), 0.98, 0, "Colour difference error"),
    ],
)
def test_the_generator_s_limits_catch_small_faults(span, gain, offset, failure):
    whole, expected = made("dmac", frames=1), Expected(standard="dmac", pattern="bars75")
    assert failures(receive_mac(whole, expected)) == set()
    lines = whole.samples.reshape(-1, LINE).astype(np.float32)
    lines[:622, span] = lines[:622, span] * gain + offset
    assert failures(receive_mac(replace(whole, samples=lines.ravel()), expected)) == {failure}


def test_the_wrong_level_or_system_fails():
    whole = made("dmac", frames=1)
    low = receive_mac(replace(whole, samples=whole.samples * 0.9), Expected(standard="d2mac"))
    assert {"Data level", "White reference", "Black reference", "Is d2mac"} <= failures(low)


def test_what_was_asked_for_must_be_there():
    whole = made("dmac", frames=1)
    lines = whole.samples.reshape(-1, LINE).copy()
    lines[:622, 600:1280] = 0
    expected = Expected(standard="dmac", pattern="bars75", sound="dual", services=("teletext",))
    result = receive_mac(replace(whole, samples=lines.ravel()), expected)
    assert failures(result) == {"Colour bars found", "Sound is dual", "Teletext found"}


@given(st.integers(0, 2**32 - 1), st.sampled_from([0.1, 0.25, 0.4]))
@settings(max_examples=6)
def test_heavy_noise_gives_errors_and_no_exception(seed, noise):
    samples = made("d2mac").samples[: FRAME + 99_999].astype(np.float32)
    samples[50_000:] += np.random.default_rng(seed).normal(
        0, 2 * noise * ONE, len(samples) - 50_000
    )
    assert failures(receive_mac(Recording(samples, RATE)))


@given(st.sets(st.integers(0, 22), max_size=3))
def test_headers_are_corrected(wrong):
    header = bits("00000111001110011110011")
    assert np.array_equal(corrected(header ^ np.isin(range(23), list(wrong)), GOLAY, 3), header)


@given(st.binary(min_size=80, max_size=80), st.integers(0, 255))
def test_no_service_data_upsets_the_parser(content, used):
    hamming = bytes.fromhex("1502495E6473382FD0C78C9BA1B6FDEA")
    body = bytes(hamming[n] for n in (0, 0, 15, 0, 1, used >> 4, used & 15, 0)) + content
    check = int(f"{syndrome(unpacked(body + bytes(2)), CRC):016b}"[::-1], 2)
    directory = ServiceDirectory()
    directory.take(Packet((1, 0), 0, b"\xf8" + body + check.to_bytes(2, "little"), False))
    assert directory.crc_errors == 0
    assert (directory.service or "").isprintable()


@pytest.mark.long
@pytest.mark.parametrize(("standard", "options", "coding"), SIGNALS)
def test_hacktv_past_the_wrap_of_the_frame_count(standard, options, coding, tmp_path):
    command = [program("hacktv"), "-o", "-", "-m", standard, "-s", str(RATE), *options, "test"]
    path = tmp_path / "samples"
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        with path.open("wb") as file:
            for _ in range(260):
                file.write(process.stdout.read(2 * FRAME))
        process.kill()
    result = receive_mac(Recording.from_file(path, RATE))
    path.unlink()
    assert failures(result) == set()
    assert (result.frame_data.wraps, result.frame_data.count) == (1, 4)
    assert coding in str(next(iter(result.multiplex.decoders.values())).coding)
    assert len(result.audio) > 259 * 1280
    assert result.frame_data.time is not None
