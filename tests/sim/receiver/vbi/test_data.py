"""The data services, on hacktv's signals and on damaged copies of ours."""

import io
from dataclasses import replace

import numpy as np
import pytest
from monoscope.sim.receiver import Expected
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.vbi import receive_vbi
from monoscope.sim.receiver.vbi.captions import decode_captions
from monoscope.sim.receiver.vbi.display import HEIGHT, WIDTH, cells
from monoscope.sim.receiver.video import tune
from PIL import Image

from tests import judges
from tests.gateware.vbi import signals
from tests.sim.receiver.vbi.reading import failures, read

pytestmark = signals.SHARED

PAGE = (
    b"PN,10000\r\nPS,8000\r\nOL,1,\x1bA\x1b]\x1bW\x7f\x21\r\nOL,2,\x1bM\x1bR\x23\r\nOL,3,hidden\r\n"
)


@pytest.mark.parametrize("rate", [13_500_000, 17_734_475, 40_500_000])
def test_hacktvs_teletext_and_wss(tmp_path, rate):
    (tmp_path / "page.tti").write_bytes(PAGE)
    arguments = "--teletext", str(tmp_path / "page.tti"), "--wss", "16:9"
    recording = judges.hacktv("pal", *arguments, frames=2, rate=rate)
    found = receive_vbi(tune(lock_to(recording)))
    teletext, wss = found.sections
    assert teletext.passed and wss.passed and found.wide
    assert teletext.facts["Pages"] == "100"
    assert teletext["Teletext level"].value == pytest.approx(66, abs=0.5)
    assert teletext["Teletext eye height"].value > 95
    assert wss.facts["Bits b0 to b13"] == "11100000000000"

    screen = np.asarray(Image.open(io.BytesIO(teletext.figures[0].png)))

    def colour(row, column):
        return screen[round(row * HEIGHT), round(column * WIDTH)].tolist()

    assert colour(1.5, 0.5) == [0, 0, 0]
    assert colour(1.5, 1.5) == colour(1.5, 4.2) == colour(1.5, 39.5) == [255, 0, 0]
    assert colour(1.5, 3.5) == colour(1.1, 4.2) == [255, 255, 255]
    assert colour(2.5, 2.5) == [0, 255, 0]
    assert not screen[3 * HEIGHT :].any(), "double height covers the row below"


@pytest.mark.parametrize("mode", ["pal", "ntsc", "secam", "405"])
def test_a_plain_signal_has_no_services(mode):
    assert read(judges.hacktv(mode, frames=0.6)) == {}


def test_a_service_that_was_asked_for_must_be_there():
    found = read(judges.hacktv("pal", frames=0.6), Expected(), ["vits", "vitc"])
    assert failures(found) == ["Found vits", "Found vitc"]


def damaged(signal, number, start, end, impairment):
    """What fails with `impairment` applied to a line of each frame, from `start` to `end` µs."""
    recording = signal()
    lock = lock_to(replace(recording, samples=recording.samples[:3_500_000]))
    codes = lock.recording.samples.astype(float) - 70
    for frame, row in enumerate(lock.rows(number)):
        span = slice(*(round(lock.starts[row] + 40.5 * time) for time in (start, end)))
        codes[span] = impairment(codes[span], frame)
    expected = Expected(standard="pal" if signal is signals.pal else "ntsc")
    return failures(read(replace(recording, samples=codes), expected, signals.SERVICES[signal]))


def weaker(codes, _):
    return 0.6 * codes


def later(codes, _):
    return np.roll(codes, 3)


def raised_once(codes, frame):
    return codes if frame else 0 * codes + 80


def lowered_once(codes, frame):
    return codes if frame else 0 * codes


@pytest.mark.parametrize(
    ("signal", "line", "start", "end", "impairment", "failure"),
    [
        (signals.pal, 321, 9, 63, weaker, "Teletext level"),
        (signals.pal, 321, 40, 45, lambda codes, _: 0.85 * codes, "Teletext eye height"),
        (signals.pal, 321, 9, 63, later, "Teletext timing reference"),
        (signals.pal, 321, 13.8, 14.8, raised_once, "Teletext address bytes in error"),
        (signals.pal, 23, 9, 40, weaker, "WSS level"),
        (signals.pal, 23, 9, 40, later, "WSS start"),
        (signals.pal, 23, 21.6, 22.8, raised_once, "WSS words in error"),
        (signals.pal, 19, 9, 63, weaker, "VITC level"),
        (signals.pal, 19, 15, 15.5, raised_once, "VITC words in error"),
        (signals.ntsc, 21, 9, 62, weaker, "Caption level"),
        (signals.ntsc, 21, 9, 62, later, "Caption run-in start"),
        (signals.ntsc, 21, 33.3, 35.4, lowered_once, "Caption bytes in error"),
    ],
)
def test_damage_fails(signal, line, start, end, impairment, failure):
    assert failure in damaged(signal, line, start, end, impairment)


@pytest.mark.parametrize("order", [(0, 2), (0, 0), (1, 0)], ids=["skipped", "held", "back"])
def test_time_code_out_of_sequence_fails(order):
    recording = signals.pal()
    frames = [recording.samples[1_620_000 * frame :][:1_620_000] for frame in order]
    found = read(replace(recording, samples=np.concatenate(frames)), Expected())
    assert "VITC frames out of sequence" in failures(found)


def test_roll_up_captions_and_the_other_channel():
    stream = b"\x14\x25\x14\x25ONE\0\x14\x2d\x14\x2d\x1c\x25NO\x14\x25TWX\0\x14\x21O\0"
    assert decode_captions(stream[at : at + 2] for at in range(0, len(stream), 2)) == (
        ["ONE"],
        "TWO",
    )


def test_held_mosaics_fill_the_cells_of_control_codes():
    row = [(cell.code, cell.ink) for cell in cells(b"\x11\x35\x1e\x12\x1f\x13")]
    assert row == [(0x20, 7), (0x35, 1), (0x35, 1), (0x35, 1), (0x35, 2), (0x20, 2)]
