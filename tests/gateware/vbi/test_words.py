"""The bits of time code, WSS and captions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.gateware.registers import SettingError
from monoscope.gateware.vbi import caption_memory
from monoscope.gateware.vbi.captions import CaptionEncoder
from monoscope.gateware.vbi.settings import WSS_MODES
from monoscope.gateware.vbi.vitc import TimeCodeCounter, VitcEncoder
from monoscope.gateware.vbi.wss import WssEncoder
from monoscope.sim.receiver.vbi.captions import decode_captions
from monoscope.sim.testbench import exchange, run, simulate

from tests import judges
from tests.gateware.vbi.stored import WithMemory

CLOCKS = 4  # to a symbol


def timing(count, lines):
    """The inputs that take `count` symbols on each of some lines, with two idle ones first."""
    clock = np.tile(np.arange(-2 * CLOCKS, count * CLOCKS), lines)
    return {"o.active": clock >= 0, "o.advance": clock % CLOCKS == CLOCKS - 1}


def symbols(source, count, lines=1, **drive):
    """What a serial source gives on each line."""
    drive |= timing(count, lines)
    bits = run(source, len(drive["o.active"]), ["o.bit"], drive)["o.bit"][
        drive["o.active"] & drive["o.advance"]
    ]
    return ["".join(map(str, line)) for line in bits.reshape(lines, count)]


def time_codes(start, frames, drop_frame):
    time = dict(zip(("hour", "minute", "second"), bytes.fromhex(start), strict=True))
    clock = np.arange(8 * frames + 8)
    drive = {"time": time, "drop_frame": drop_frame, "run": clock > 1}
    drive["step"] = (clock % 8 == 0) & (clock > 0)
    fields = [f"code.{name}" for name in (*time, "frame")]
    trace = run(TimeCodeCounter(), len(clock), fields, drive)
    return [" ".join(f"{trace[name][at]:02x}" for name in fields) for at in clock[7::8]]


@pytest.mark.parametrize(
    ("start", "drop_frame", "following"),
    [
        ("12 34 09", 0, "12 34 10 00"),
        ("09 59 59", 0, "10 00 00 00"),
        ("23 59 59", 0, "00 00 00 00"),
        ("00 00 59", 0, "00 01 00 00"),
        ("00 00 59", 1, "00 01 00 02"),
        ("00 10 59", 1, "00 11 00 02"),
        ("00 19 59", 1, "00 20 00 00"),
        ("23 59 59", 1, "00 00 00 00"),
    ],
)
def test_frames_are_counted_through_a_second(start, drop_frame, following):
    rate = 30 if drop_frame else 25
    wanted = [f"{start} {frame:02}" for frame in range(rate)]
    assert time_codes(start, rate, drop_frame) == [*wanted, following]


def test_only_the_first_second_of_a_minute_drops_frames():
    codes = time_codes("00 01 00", 28, 1)
    assert (codes[0], codes[-1]) == ("00 01 00 02", "00 01 01 00")


@pytest.mark.parametrize(("drop_frame", "flags"), [(0, [75]), (1, [14, 35])])
def test_the_time_code_word(drop_frame, flags):
    code = {"hour": 0x21, "minute": 0x47, "second": 0x58, "frame": 0x19}
    (line,) = symbols(VitcEncoder(), 220, code=code, drop_frame=drop_frame, second_field=1)
    assert line[::2] == line[1::2]
    wanted = list("".join("10" + f"{int(digit):08b}"[::-1] for digit in "91857412") + "10")
    for flag in flags:
        wanted[flag] = "1"
    for bit in range(82, 90):
        wanted.append(str(wanted[bit % 8 :: 8].count("1") % 2))
    assert line[::2] == "".join(wanted) + 20 * "0"


@pytest.mark.parametrize(
    ("mode", "wide", "bits"),
    [
        ("on", 0, "0001"),
        ("on", 1, "1110"),
        ("auto", 1, "1110"),
        ("4:3", 1, "0001"),
        ("16:9", 0, "1110"),
        ("14:9", 0, "0111"),
        ("14:9-letterbox", 0, "1000"),
        ("14:9-top", 0, "0100"),
        ("16:9-letterbox", 0, "1101"),
        ("16:9-top", 0, "0010"),
        ("wider-letterbox", 0, "1011"),
    ],
)
def test_the_wss_word(mode, wide, bits):
    (line,) = symbols(WssEncoder(), 270, mode=WSS_MODES.index(mode), wide=wide)
    assert int(line[:53], 2) == 0x1F1C71C7_1E3C1F
    data = "".join("111000" if bit == "1" else "000111" for bit in bits.ljust(14, "0"))
    assert line[53:] == data.ljust(270 - 53, "0")


def test_a_caption_goes_round_and_round():
    stored = caption_memory("HI")
    assert stored.hex(" ", 2) == "9420 9420 94ae 94ae 9476 9476 9723 9723 c849 942f 942f 0000"
    lines = symbols(WithMemory(CaptionEncoder(), caption="HI"), 90, lines=13, enable=1)
    assert all(line[::5] == line[4::5] and line[0] + line[-1] == "10" for line in lines)
    pairs = [int(line[5:85:5][::-1], 2).to_bytes(2, "little") for line in lines]
    assert b"".join(pairs) == stored[:-2] + stored[:4]


def test_a_caption_can_be_written_while_running():
    stored = np.frombuffer(caption_memory("HI"), np.uint8)
    source = WithMemory(CaptionEncoder(), caption="a longer one")

    async def testbench(ctx):
        write = {"en": 1, "addr": np.arange(len(stored)), "data": stored}
        await exchange(ctx, source, len(stored), drive={"caption_write": write})
        drive = timing(90, 9) | {"enable": 1, "caption_write.en": 0}
        trace = await exchange(ctx, source, len(drive["o.active"]), ["o.bit"], drive)
        last = trace["o.bit"][drive["o.advance"]][-90:]
        assert np.packbits(last[5:85:5], bitorder="little").tobytes() == b"\xc8I"

    simulate(source, testbench)


def shown(text):
    stored = caption_memory(text)
    return decode_captions(stored[at : at + 2] for at in range(0, len(stored), 2))[0]


@given(st.lists(st.text("aZ9*_é♪Üß{", min_size=1, max_size=12), min_size=1, max_size=4))
def test_captions_survive_coding(rows):
    assert shown("\n".join(rows)) == ["\n".join(rows)]


def test_caption_characters_are_those_of_libzvbi():
    unicode = judges.libzvbi().vbi_caption_unicode
    codes = [*range(0x21, 0x7F), *range(0x1130, 0x1140), *range(0x1220, 0x1240)]
    # Decoders differ over the transparent space, the apostrophe and the dash.
    for code in {*codes, *range(0x1320, 0x1340)} - {0x1139, 0x1229, 0x122A}:
        character = chr(unicode(code, 0))
        sent = bytes(byte & 0x7F for byte in caption_memory(character))
        assert code.to_bytes(2).lstrip(b"\0") in sent[16:-6], character
        assert shown(character) == [character]


def test_a_long_caption_is_wrapped():
    assert shown("word " * 8) == ["word word word word word word\nword word"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x" * 129, "longer than 4 rows of 32"),
        ("x" * 10**7, "longer than 4 rows of 32"),
        ("Ж", "no character 'Ж'"),
        ("Ü" * 100, r"takes \d+ bytes and its memory holds 256"),
    ],
    ids=["long", "huge", "Cyrillic", "accented"],
)
def test_captions_that_cannot_be_sent_are_refused(text, message):
    with pytest.raises(SettingError, match=message):
        caption_memory(text)
