"""Each service in turn is removed, swapped, inverted or shifted, and the right check fails."""

import functools
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from monoscope.gateware.settings import Settings
from monoscope.gateware.text.lettering import Lettering
from monoscope.gateware.vbi.teletext.page import Page, text_rows
from monoscope.platforms.boards import ICEBREAKER, ULX3S
from monoscope.sim.receiver import receive
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.vbi import receive_vbi
from monoscope.sim.receiver.video import tune
from monoscope.sim.record import Recorder

from tests.gateware.vbi import signals
from tests.sabotage import impairments
from tests.sabotage.impairments import CASES, expected_signal, late, removed, scaled, warped

pytestmark = signals.SHARED

IMAGE, PAGES = signals.IMAGE, signals.IMAGE.pages
SETTINGS = {signals.pal: signals.PAL, signals.ntsc: signals.NTSC}
TELETEXT = [*range(7, 17), 20, 22, *range(320, 330), 333, 335]
VITC = [19, 21, 332, 334]
FRAME = 625 * 2592


def opening(signal, frames):
    """The first frames, with the lines before and after them."""
    frame = FRAME if signal is signals.pal else 525 * 2574
    return replace(signal(), samples=signal().samples[: frames * frame + 40 * 2574])


def pal(frames=1):
    return impairments.original(opening, signals.pal, frames)


def ntsc(frames=1):
    return impairments.original(opening, signals.ntsc, frames)


@functools.lru_cache(maxsize=2)
def tuned(recording):
    return tune(lock_to(recording))


def sections(recording, signal=signals.pal, image=None, case=None, **settings):
    """`image` and `settings` are what is asked for otherwise than in the `signal`."""
    asked = expected_signal(replace(IMAGE, **image or {}), Settings(**SETTINGS[signal] | settings))
    return receive_vbi(tuned(recording), replace(asked, case=case or asked.case)).sections


def failed(found):
    return [check.name for part in found for check in part.measurements if check.failed]


def unjudged(found):
    return {m.name: m.not_judged for part in found for m in part.measurements if m.not_judged}


def test_the_unimpaired_services_pass():
    european, american = sections(signals.pal()), sections(signals.ntsc(), signals.ntsc)
    assert failed(european) == failed(american) == []
    assert set(unjudged(european)) <= {"Teletext pages missing", "Teletext subpages missing"}
    assert not unjudged(american)
    assert all(check.result for part in european + american for check in part.measurements)


def inverted(volts, _):
    return volts.max() - volts


IMPAIRED = {
    "test lines removed": (
        lambda: pal().impaired([17, 18, 330, 331], 9, 63, removed),
        "Found vits",
    ),
    "test lines a line early": (lambda: pal().moved({17: 16, 18: 17}), "Found vits"),
    "lines 17 and 330 swapped": (lambda: pal().moved({17: 330, 330: 17}), "Chroma-luma gain"),
    "line 18 removed": (lambda: pal().impaired([18], 9, 63, removed), "Response at 1 MHz"),
    "line 330 removed": (lambda: pal().impaired([330], 9, 63, removed), "Test subcarrier phase"),
    "line 331 removed": (
        lambda: pal().impaired([331], 9, 63, removed),
        "Worst subcarrier error, of white",
    ),
    "test lines shifted": (lambda: pal().impaired([17], 9, 63, late(50e-9)), "Worst timing error"),
    "teletext removed": (lambda: pal().impaired(TELETEXT, 9, 63, removed), "Found teletext"),
    "teletext inverted": (lambda: pal().impaired(TELETEXT, 10, 62, inverted), "Found teletext"),
    "teletext on line 6": (lambda: pal(2).moved({7: 6}), "Teletext lines as set"),
    "a teletext row removed": (
        lambda: pal(2).impaired([9, 322], 9, 63, removed),
        "Teletext pages not as set",
    ),
    "teletext bits set": (
        lambda: pal(2).impaired([9, 322], 30, 40, lambda volts, _: 0 * volts + 0.46),
        "Teletext characters with bad parity",
    ),
    "WSS removed": (lambda: pal().impaired([23], 9, 40, removed), "Found wss"),
    "WSS a line early": (lambda: pal().moved({23: 22}, end=40), "Found wss"),
    "WSS's format inverted": (
        lambda: pal().impaired([23], 21.6, 26.4, lambda volts, _: 0.5 - volts),
        "WSS format as set",
    ),
    "a reserved bit of WSS set": (
        lambda: pal().impaired([23], 30, 31.2, lambda volts, _: 0.5 - volts),
        "WSS format as set",
    ),
    "time code removed": (lambda: pal().impaired(VITC, 9, 63, removed), "Found vitc"),
    "time code inverted": (lambda: pal().impaired(VITC, 11, 62, inverted), "Found vitc"),
    "time code in one field": (
        lambda: pal().impaired(VITC[2:], 9, 63, removed),
        "VITC lines as set",
    ),
    "time code a line late": (lambda: pal().moved({19: 20, 21: 22}), "VITC lines as set"),
    "time code a frame late": (lambda: pal(2).of(pal(2).volts[FRAME:]), "VITC time as set"),
    "time code held": (
        lambda: pal().of(np.tile(pal().volts[:FRAME], 2)),
        "VITC frames out of sequence",
    ),
}


@pytest.mark.parametrize("fault", IMPAIRED)
def test_an_impaired_service_fails(fault):
    recording, check = IMPAIRED[fault]
    assert check in failed(sections(recording()))


@pytest.mark.parametrize(
    ("impaired", "check"),
    [
        (lambda: ntsc().impaired([21], 9, 62, removed), "Found captions"),
        (lambda: ntsc().moved({21: 20}, end=62), "Found captions"),
        (lambda: ntsc().impaired([21], 10, 61, inverted), "Found captions"),
        (lambda: ntsc().impaired([280], 9, 62, removed), "Response at 2 MHz"),
    ],
    ids=["captions removed", "captions a line early", "captions inverted", "line 280 removed"],
)
def test_an_impaired_service_fails_at_525_lines(impaired, check):
    assert check in failed(sections(impaired(), signals.ntsc))


def edited(**changes):
    return {"image": {"pages": (replace(PAGES[0], **changes), *PAGES[1:])}}


ROWS = PAGES[0].packets
WRONG_PAGE = ["Teletext pages not as set"]
OTHERWISE = {
    "no test lines": ({"vits": False, "teletext_last_line": 16}, ["No vits"]),
    "no teletext": ({"send_teletext": False}, ["No teletext"]),
    "no WSS": ({"wss": "off"}, ["No wss"]),
    "WSS auto in 4:3": ({"wss": "auto"}, ["No wss"]),
    "WSS auto in 16:9": ({"wss": "auto", "aspect": "16:9"}, []),
    "WSS on in 4:3": ({"wss": "on"}, ["WSS format as set"]),
    "a letterbox": ({"wss": "16:9-letterbox"}, ["WSS format as set"]),
    "no time code": ({"vitc": False}, ["No vitc"]),
    "time code on line 20": ({"vitc_line": 20, "teletext_last_line": 16}, ["VITC lines as set"]),
    "teletext from line 9": (
        {"teletext_first_line": 9, "teletext_last_line": 16},
        ["Teletext lines as set"],
    ),
    "no subcarrier on the test lines": ({"colour": False}, ["Chroma-luma gain"]),
    "a later clock": (
        {"image": {"clock_start": IMAGE.clock_start + timedelta(seconds=1)}},
        ["Teletext clock as set", "VITC time as set"],
    ),
    "another date": (
        {"image": {"clock_start": IMAGE.clock_start + timedelta(days=1)}},
        ["Teletext clock as set"],
    ),
    "another page number": (edited(number=0x104), WRONG_PAGE),
    "another title": (edited(title=b" " * 24), WRONG_PAGE),
    "one more row": (edited(packets=ROWS + text_rows({20: b"more"})), WRONG_PAGE),
    "one row less": (edited(packets=ROWS[1:]), WRONG_PAGE),
    "two rows swapped": (
        edited(packets=((ROWS[0][0], ROWS[1][1]), (ROWS[1][0], ROWS[0][1]), *ROWS[2:])),
        WRONG_PAGE,
    ),
    "one page less": ({"image": {"pages": PAGES[1:]}}, WRONG_PAGE),
}


@pytest.mark.parametrize("asked", OTHERWISE)
def test_services_other_than_those_asked_for_fail(asked):
    changes, checks = OTHERWISE[asked]
    found = failed(sections(pal(3).recording, **changes))
    # Keeping teletext off another service's lines may leave it on too many.
    excused = {"Teletext lines as set"} if "teletext_last_line" in changes else set()
    assert set(checks) <= set(found) <= {*checks, *excused}


@pytest.mark.parametrize(
    ("changes", "checks"),
    [
        ({"image": {"captions": "Olé ♫"}}, ["Caption as set"]),
        ({"image": {"captions": "Olé♪"}}, ["Caption as set"]),
        ({"image": {"captions": "Olé ♪ and more"}}, ["Caption as set"]),
        ({"send_captions": False}, ["No captions"]),
    ],
    ids=["another letter", "no space", "more words", "none"],
)
def test_a_caption_other_than_the_one_asked_for_fails(changes, checks):
    assert failed(sections(signals.ntsc(), signals.ntsc, **changes)) == checks


def test_a_caption_that_is_still_loading_says_how_long_it_takes():
    why = unjudged(sections(ntsc(3).recording, signals.ntsc))["Caption as set"]
    assert 13 <= why.seconds * 29.97 <= 18, "it is shown in 13 frames"
    other = sections(ntsc(9).recording, signals.ntsc, image={"captions": "Hola"})
    assert failed(other) == ["Caption as set"]


@pytest.mark.long
def test_a_page_that_never_comes_fails_once_it_has_had_its_time():
    more = {"pages": (*PAGES, Page(0x104, text_rows({1: b"never sent"})))}
    why = unjudged(sections(signals.pal(), image=more))["Teletext pages missing"]
    assert why.seconds < 0.4
    longer = signals.record(11, **signals.PAL)
    assert failed(sections(longer, image=more)) == ["Teletext pages missing"]
    waiting = unjudged(sections(longer))
    assert list(waiting) == ["Teletext subpages missing"]
    assert 4 < waiting["Teletext subpages missing"].seconds < 6


@pytest.mark.long
def test_the_time_that_is_asked_for_brings_every_subpage():
    seconds = unjudged(sections(signals.pal()))["Teletext subpages missing"].seconds
    found = sections(signals.record(int(np.ceil(25 * seconds)), **signals.PAL))
    assert all(part.passed for part in found)


def test_lines_that_were_not_recorded_are_not_judged():
    picture = pal().of(pal().volts[60 * 2592 : 300 * 2592])
    assert set(unjudged(sections(picture))) == {
        *(f"Found {name}" for name in signals.SERVICES[signals.pal]),
        "No service unasked",
    }
    field = sections(pal().of(pal().volts[: 300 * 2592]))
    assert failed(field) == []
    assert {"Differential gain", "VITC frames out of sequence"} < set(unjudged(field))


def chroma(gain=0.0, seconds=0.0):
    """Changes the subcarrier on a line, or on a part of it that starts and ends without one."""

    def impairment(volts, _):
        hertz = np.fft.rfftfreq(len(volts), 1 / 40.5e6)
        change = (1 + gain) * np.exp(-2j * np.pi * (hertz - 4.43e6) * seconds)
        return np.fft.irfft(np.fft.rfft(volts) * np.where(hertz > 2e6, change, 1), len(volts))

    return impairment


def echo(part):
    return lambda volts, _: volts + part * np.roll(volts, 41)


#: The lines, the microseconds, and the impairment that gives an error.
JUST_PAST = {
    "Bar level": ([17], 11, 23, lambda volts: scaled(volts / 0.7)),
    "Worst level error, of white": ([18], 12.3, 15.7, lambda part: scaled(part / 0.8)),
    "Luminance non-linearity": ([17], 56, 63, lambda part: scaled(part, 0.56)),
    "Worst timing error": ([17], 10, 14, late),
    "2T pulse to bar": ([17], 25, 27, scaled),
    "2T pulse width": (
        [17],
        25,
        27,
        lambda seconds: warped(lambda time: 26 + (time - 26) / (1 + seconds / 200e-9)),
    ),
    "2T K-factor": ([17], 25, 28, echo),
    "Response at 2 MHz": ([18], 35, 41, lambda part: scaled(part, 0.35)),
    "Worst subcarrier error, of white": ([331], 21, 29, lambda part: scaled(part, 0.35)),
    "Chroma-luma gain": ([17], 28, 36, chroma),
    "Chroma-luma delay": ([17], 28, 36, lambda seconds: chroma(seconds=seconds)),
    "Differential gain": ([330], 48, 52, lambda part: scaled(part, 0.42)),
    "Differential phase": ([330], 48, 52, lambda degrees: late(degrees / 360 / 4.43e6)),
    "Teletext level": (TELETEXT, 9, 63, lambda part: scaled(part / 0.66)),
    "Teletext timing reference": (TELETEXT, 9, 63, late),
    "WSS level": ([23], 9, 40, lambda volts: scaled(volts / 0.5)),
    "WSS start": ([23], 9, 40, late),
    "VITC level": (VITC, 9, 63, lambda volts: scaled(volts / 0.55)),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("check", JUST_PAST)
def test_a_fault_just_past_a_limit_fails(check, case):
    *where, impairment = JUST_PAST[check]
    impairments.assert_fails_just_past(
        check, lambda error: sections(pal().impaired(*where, impairment(error)), case=case)
    )


@pytest.mark.parametrize("case", CASES)
def test_an_eye_just_past_its_limit_fails(case):
    def eye(closed):
        impaired = pal().impaired(TELETEXT, 40, 42, scaled(-closed, 0.231))
        return impairments.named(sections(impaired, case=case), "Teletext eye height")

    room = 1 - eye(0).low / eye(0).value
    assert eye(0.7 * room).passed and eye(1.3 * room).failed


MAC = {"standard": "d2mac", "pattern": "bars75", "aspect": "16:9", "mac_scrambling": "single-cut"}


@functools.cache
def mac(image_name, **settings):
    board = ICEBREAKER if image_name == "mac" else ULX3S
    image = board.image(image_name)
    return image, Recorder(image, board.dac_bits).record(Settings(**MAC | settings), 2)


@pytest.mark.parametrize(
    ("image", "settings", "checks"),
    [
        ({}, {}, []),
        ({}, {"standard": "dmac"}, ["Is dmac"]),
        ({}, {"aspect": "4:3"}, ["Aspect as set"]),
        ({}, {"mac_scrambling": "off"}, ["Scrambling as set"]),
        ({}, {"mac_scrambling": "double-cut"}, ["Scrambling as set"]),
        ({}, {"pattern": "bars100"}, ["Bars as set"]),
        ({}, {"send_teletext": True}, ["Teletext found"]),
        ({"lettering": Lettering(names=("OTHER",))}, {}, ["Name as set"]),
    ],
    ids=["as sent", "D-MAC", "4:3", "clear", "double cut", "bars100", "teletext", "another name"],
)
def test_mac_other_than_asked_for_fails(image, settings, checks):
    built, recording = mac("mac")
    reception = receive(
        recording, expected_signal(replace(built, **image), Settings(**MAC | settings))
    )
    assert reception.failures == checks
    assert reception["MAC waveform"].passed == (not checks)


@pytest.mark.long
@pytest.mark.parametrize(
    ("asked", "checks"),
    [
        ({}, []),
        ({"send_teletext": False}, ["No teletext"]),
        (edited(packets=ROWS[1:]), WRONG_PAGE),
    ],
    ids=["as sent", "none", "one row less"],
)
def test_macs_teletext_other_than_asked_for_fails(asked, checks):
    built, recording = mac("default", send_teletext=True)
    image = replace(built, **asked.get("image", {}))
    settings = Settings(**MAC, send_teletext=asked.get("send_teletext", True))
    assert receive(recording, expected_signal(image, settings, 10)).failures == checks
