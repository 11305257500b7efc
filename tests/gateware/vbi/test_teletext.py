"""The pages' bytecode, and the interpreter that runs it."""

import functools
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.gateware.registers import SettingError
from monoscope.gateware.vbi import page_memory
from monoscope.gateware.vbi.teletext.builtin import BUILT_IN_PAGES
from monoscope.gateware.vbi.teletext.interpreter import PageInterpreter
from monoscope.gateware.vbi.teletext.page import HAMMING, Page, address, text_rows
from monoscope.sim.verilator import Model

from tests.gateware.vbi.stored import WithMemory

SIZE, FIELD, PACE = 4096, 4000, 8  # a byte is taken every PACE clocks, which is all that MAC allows
SERVICE = bytes.fromhex("15 EA")
CLOCK = bytes.fromhex("32 B3 BA B5 B9 BA B0 38")  # 23:59:08


@functools.cache
def interpreter():
    return Model(WithMemory(PageInterpreter(SIZE), teletext_bytes=SIZE))


def sent(pages, fields, fields_a_second=1000):
    """Uploads `pages` into the running interpreter, and gives each packet with its field."""
    model, bytecode = interpreter(), np.frombuffer(page_memory(pages, SIZE), np.uint8)
    model["time"] = {"hour": 0x23, "minute": 0x59, "second": 0x08, "mjd": 0x60999}
    write = {"en": 1, "addr": np.arange(len(bytecode)), "data": bytecode}
    model.run(len(bytecode), drive={"enable": 0, "second_field": 0, "page_write": write})

    clock = np.arange((fields + 2) * FIELD)
    drive = {"enable": 1, "page_write.en": 0, "second_field": clock // FIELD % 2}
    drive["time.tick"] = clock % (fields_a_second * FIELD) == fields_a_second * FIELD - 1
    drive["packets.ready"] = clock % PACE == 0
    trace = model.run(len(clock), ["packets.valid", "packets.payload.byte"], drive)
    taken = np.flatnonzero(trace["packets.valid"] & drive["packets.ready"])
    taken = taken[: len(taken) // 42 * 42].reshape(-1, 42)
    assert (np.diff(taken) == PACE).all(), "a byte came late"
    return [(at[0] // FIELD - 2, bytes(trace["packets.payload.byte"][at].tolist())) for at in taken]


def page(number, **more):
    return Page(number, text_rows({1: b"text"}), **more)


ROW = st.one_of(
    st.binary(min_size=40, max_size=40),
    st.lists(st.sampled_from(b" \x00\xff\xe2"), min_size=40, max_size=40).map(bytes),
    st.integers(0, 255).map(lambda byte: bytes([byte]) * 40),
)


@settings(max_examples=30)
@given(st.dictionaries(st.integers(1, 25), ROW, max_size=6), st.integers(1, 8))
def test_any_bytes_come_out_as_they_went_in(rows, magazine):
    original = Page(magazine << 8 | 0x42, tuple(rows.items()))
    packets = [packet for _, packet in sent([original], 2) if packet[:2] != SERVICE]
    assert packets[0] == original.header() + CLOCK
    assert packets[1:-1] == [address(original.number, row) + data for row, data in rows.items()]
    assert packets[-1][:4] == packets[0][:2] + bytes.fromhex("EA EA"), "page FF closes a lone page"


def test_the_header_codes():
    header = Page(0x100, subcode=0x3F7F, control=1).header()
    assert header[:10] == bytes.fromhex("02 15 15 15 EA EA EA 5E 15 02")


def test_rows_follow_a_whole_field_after_their_header():
    fields = [
        field for field, packet in sent([page(0x100), page(0x101)], 4) if packet[:2] != SERVICE
    ]
    assert fields == [0, 1, 2, 3]


def test_packet_8_30_comes_once_a_second():
    found = [entry for entry in sent(BUILT_IN_PAGES, 33, 10) if entry[1][:2] == SERVICE]
    assert [(field + 2) // 10 for field, _ in found] == [0, 1, 2, 3]
    assert {packet[12:18].hex(" ") for _, packet in found} == {"07 1a aa 34 6a 19"}


def test_subpages_keep_their_own_cycle_times():
    pages = [page(0x100, subcode=code, seconds=seconds) for code, seconds in ((1, 2), (2, 4))]
    pages += [page(0x101, subcode=code, seconds=1) for code in (1, 2, 3)]
    packets = sent(pages, 13 * 8 - 3, fields_a_second=8)

    def seconds_shown(units):
        headers = [
            (at, packet) for at, packet in packets if packet[:3] == address(0x100, 0) + units
        ]
        runs = groupby(headers, key=lambda header: HAMMING.index(header[1][4]))
        return [(code, (next(run)[0] + 2) // 8) for code, run in runs]

    assert seconds_shown(HAMMING[:1]) == [(1, 0), (2, 2), (1, 6), (2, 8), (1, 12)]
    assert seconds_shown(HAMMING[1:2]) == [(second % 3 + 1, second) for second in range(13)]


def test_a_subpage_blanks_the_rows_of_the_others():
    pages = [page(0x100, subcode=1), Page(0x100, text_rows({9: b"other"}), subcode=2)]
    assert address(0x100, 9) + 40 * b" " in [packet for _, packet in sent(pages, 2)]


def test_pages_that_do_not_fit_are_refused_with_the_sizes():
    size = len(page_memory(BUILT_IN_PAGES))
    assert len(page_memory(BUILT_IN_PAGES, size)) == size
    with pytest.raises(SettingError, match=f"5 teletext pages.* {size} bytes.* holds {size - 1}"):
        page_memory(BUILT_IN_PAGES, size - 1)
    with pytest.raises(SettingError, match="holds 65536"):
        page_memory([replace(BUILT_IN_PAGES[2], number=number) for number in range(0x100, 0x200)])


def test_a_carousel_too_long_to_show_is_refused():
    with pytest.raises(SettingError, match="page 100 cannot all be shown in 240 seconds"):
        page_memory([page(0x100, subcode=1, seconds=1), page(0x100, subcode=2, seconds=999)])


def test_a_row_of_the_wrong_length_is_refused():
    with pytest.raises(SettingError, match="page 100 is misshapen"):
        Page(0x100, text_rows({1: 41 * b"x"}))
