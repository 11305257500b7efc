"""Reading the user's teletext files."""

import codecs
import contextlib
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.gateware.registers import SettingError
from monoscope.gateware.vbi import page_memory
from monoscope.gateware.vbi.teletext.builtin import BUILT_IN_PAGES
from monoscope.gateware.vbi.teletext.page import Page, address, text_rows, triplet
from monoscope.platforms.contents.teletext import read_pages
from monoscope.platforms.contents.teletext.t42 import parse_t42
from monoscope.platforms.contents.teletext.tti import parse_tti
from monoscope.sim.receiver.lock import lock_to
from monoscope.sim.receiver.vbi import teletext
from monoscope.sim.receiver.vbi.reception import find
from monoscope.sim.receiver.video import tune

from tests import judges
from tests.gateware.vbi import outside

ESCAPED = (
    "DE,two subpages\nPN,2A501\nSC,0001\nPS,C000\nCT,5,T\n"
    "OL,0,XXXXXXXXheader\nOL,1,\x1bM\x1bEbig, bold\x1bJ\nOL,24,\x1bP\x1bW\x7f\x1b[\n"
    "FL,101,102,8FF,345,0,100\n"
    "PN,2A502\nSC,0002\nOL,3,second\n"
)
HIGH_BIT = ESCAPED
for code in range(32):
    HIGH_BIT = HIGH_BIT.replace(f"\x1b{chr(0x40 + code)}", chr(0x80 + code))


def parse(text):
    return parse_tti(text.encode(), "x.tti")


def test_a_file_is_read():
    first, second = parse(ESCAPED)
    assert first.packets[:2] == text_rows({1: b"\r\x05big, bold\n", 24: b"\x10\x17\x7f\x1b"})
    assert replace(first, packets=()) == Page(0x2A5, subcode=1, control=1, seconds=5)
    assert second == Page(0x2A5, text_rows({3: b"second"}), subcode=2, control=1, seconds=5)


@pytest.mark.parametrize(
    "contents",
    [
        ESCAPED.replace("\n", "\r\n").encode(),
        ESCAPED.replace("\n", "\r").encode(),
        ESCAPED.replace("\n", "\n\n").encode() + b"\x1a",
        ESCAPED.replace("\x1bM", "\r").replace("\x1bE", "\x05").encode(),
        ESCAPED.replace("\x1bM", "\x10").encode(),
        ESCAPED.replace("two", "deux pagés").encode("latin-1"),
        ESCAPED.replace("PN,2A5", "pn, 2a5").encode(),
        ESCAPED.encode("utf-8-sig"),
        ESCAPED.encode("utf-16"),
        HIGH_BIT.replace("\n", "\r\n").encode("latin-1"),
        codecs.BOM_UTF8 + HIGH_BIT.encode("latin-1"),
        HIGH_BIT.encode(),
        HIGH_BIT.replace("\x85", "…").replace("\x97", "—").encode("utf-8-sig"),
        HIGH_BIT.encode("utf-16"),
    ],
    ids=lambda _: "",
)
def test_every_way_of_saving_gives_the_same_pages(contents):
    assert parse_tti(contents, "x.tti") == parse(ESCAPED)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("PN,900", "PN cannot be '900'"),
        ("SC,4000", "SC cannot be"),
        ("PS,zz", "PS cannot be"),
        ("CT,soon", "CT cannot be"),
        ("FL,100,101", "six page numbers"),
        ("PF,2,2", "only pages of text"),
        ("OL,30,x", "row cannot be '30'"),
        ("OL,x", "row cannot be 'x'"),
        ("OL,1," + 41 * "x", "41 characters"),
        ("OL,26,@", "needs all 40"),
        ("OL,1,x\x1b", "escape"),
        ("OL,1,£5", "no code for '£'"),
        ("hello", "'hello' is not a .tti command"),
    ],
)
def test_a_malformed_line_is_named(line, message):
    with pytest.raises(SettingError, match=f"^x.tti, line 3: .*{message}"):
        parse(f"PN,10000\r\n\r\n{line}\r\n")


def test_a_row_needs_a_page():
    with pytest.raises(SettingError, match=r"line 1: .*put a PN line above"):
        parse("OL,1,x")


def test_subpages_with_one_subcode_are_numbered():
    assert [page.subcode for page in parse(11 * "PN,100\nSC,0\nOL,1,x\n")][8:] == [9, 0x10, 0x11]


@given(
    st.lists(st.sampled_from([*ESCAPED.split("\n"), "OL,27," + 40 * "@"]) | st.text("OLPN,1\x1b"))
)
def test_any_text_gives_pages_or_a_message(lines):
    with contextlib.suppress(SettingError):
        assert page_memory(parse("\n".join(lines)))


@given(st.integers(0, 2**18 - 1))
def test_triplets_are_those_that_libzvbi_decodes(value):
    coded = triplet(value)
    assert judges.libzvbi().vbi_unham24p(coded) == value
    # With any check bit wrong, a further error could not be repaired.
    assert judges.libzvbi().vbi_unham24p(bytes([coded[0] ^ 4, *coded[1:]])) == value


def stream(pages):
    return [
        packet
        for page in pages
        for packet in (
            page.header() + 8 * b" ",
            *(address(page.number, row) + data for row, data in page.rows()),
        )
    ]


def test_language_and_enhancements_reach_libzvbi():
    # Go to row 2, put an "e" with an acute accent in column 1, and end.
    triplets = [42 | 0x04 << 6, 1 | 0x12 << 6 | ord("e") << 11, *11 * [63 | 0x1F << 6 | 7 << 11]]
    packet = "".join(chr(0x40 | value >> shift & 63) for value in triplets for shift in (0, 6, 12))
    pages = parse(f"PN,10000\nPS,8200\nOL,1,[\\]\nOL,2,xx\nOL,26,@{packet}\nPN,10100\n")
    lines = [outside.Sliced(outside.TELETEXT, 7, (*data,)) for data in stream(pages)]
    rows = outside.Television([lines]).page(0x100)
    assert (rows[1].strip(), rows[2].strip()) == ("ÄÖÜ", "xé")


def test_rows_links_and_check_word_are_those_of_hacktv(tmp_path):
    path = tmp_path / "page.tti"
    path.write_text("PN,20000\nPS,8000\nOL,1,\x1bAred\nOL,23,end\nFL,101,202,8FF,345,8FF,100\n")
    video = tune(lock_to(judges.hacktv("pal", "--teletext", str(path), frames=2)))
    words = find(video, [*range(7, 23), *range(320, 336)], teletext.FORMAT)
    (theirs,) = parse_t42(b"".join(map(teletext.packet, words)), "hacktv")
    (ours,) = read_pages(path)
    assert sorted(replace(ours, title=theirs.title).rows()) == sorted(theirs.packets)


def test_a_t42_stream_gives_its_pages(tmp_path):
    packets = stream(BUILT_IN_PAGES)
    damaged = bytes([packets[0][0] ^ 8]) + packets[0][1:]
    # It begins and ends in mid-page, and has an empty line and an error that can be repaired.
    path = tmp_path / "capture.T42"
    path.write_bytes(b"".join([*packets[3:], bytes(42), damaged, *packets[1:], *packets[:3]]))
    assert stream(read_pages(path)) == packets


def test_an_erased_page_loses_its_rows():
    old, new = (Page(0x100, text_rows({row: b"x"}), control=1) for row in (1, 2))
    (page,) = parse_t42(b"".join(stream([old, new, Page(0x1FF)])), "x.t42")
    assert page.packets == new.packets


def test_a_folder_gives_the_pages_of_its_files(tmp_path):
    for name, number in ("b.tti", 100), ("A.TTI", 200), ("._b.tti", 300), ("notes.txt", 400):
        (tmp_path / name).write_text(f"PN,{number}00\nOL,1,x\n")
    assert [page.number for page in read_pages(tmp_path)] == [0x100, 0x200]
    (tmp_path / "c.tti").write_text("PN,10000\n")
    with pytest.raises(SettingError, match=r"page 100 .* in both .*b\.tti and .*c\.tti"):
        read_pages(tmp_path)


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        ("x.tti", None, "cannot be read"),
        ("x.tti", b"", "holds no teletext pages"),
        ("x.tti", bytes(range(256)), "line 1: .* is not a .tti command"),
        ("x.tti", b"\n" * 2**21, "larger than 1 MB"),
        ("x.t42", bytes(50), "ends 8 bytes into packet 2"),
        ("x.t42", bytes(84), "holds no teletext pages"),
        ("x.t42", b"\x01" * 84, "no valid address in 2 of its 2 packets"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_are_refused(tmp_path, name, contents, message):
    if contents is not None:
        (tmp_path / name).write_bytes(contents)
    with pytest.raises(SettingError, match=f"{name}.* {message}"):
        read_pages(tmp_path / name)
