"""Every service, from the whole generator's 8-bit DAC codes, before outside judges and our own."""

from dataclasses import replace

import numpy as np
import pytest
from monoscope.gateware.settings import Settings
from monoscope.gateware.standards import STANDARDS
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.rasters import RASTERS
from monoscope.gateware.timing.sync_generator import SyncGenerator
from monoscope.gateware.vbi import BlankingInterval, allocate
from monoscope.gateware.vbi.settings import VbiSettings
from monoscope.gateware.vbi.teletext.builtin import BUILT_IN_PAGES
from monoscope.sim.receiver import Expected, receive
from monoscope.sim.record import Recorder
from monoscope.sim.verilator import Model

from tests.fabric import Netlist
from tests.gateware.vbi import outside, signals
from tests.sim.receiver.vbi.reading import failures, read

pytestmark = signals.SHARED


def test_libzvbi_recovers_every_teletext_packet():
    lines = [line for frame in outside.sliced(signals.pal(), outside.TELETEXT) for line in frame]
    packets = [bytes(line.data[:42]) for line in lines]
    clock = bytes.fromhex("B0 31 BA B0 37 BA 31 B3")  # 01:07:13
    service = packets.pop(1)
    assert service[:9] == bytes.fromhex("15 EA 15 15 15 EA EA EA 5E")
    assert service[12:18] == bytes.fromhex("07 24 A5 12 18 24")
    for page in BUILT_IN_PAGES[:4]:
        assert packets.pop(0) == page.header() + clock
        for row, data in page.rows():
            if page.clock == (row, 16):
                data = data[:16] + clock + data[24:]
            assert packets.pop(0)[2:] == data
    assert packets[0] == BUILT_IN_PAGES[0].header() + clock


def test_libzvbi_shows_the_built_in_pages():
    television = outside.Television(outside.sliced(signals.pal(), outside.TELETEXT))
    index = television.page(0x100)
    assert index[0].split()[-3:] == ["MONOSCOPE", "100", "01:07:13"]
    assert index[5] == " Clock............................. 101 "
    assert television.page(0x101)[11].strip() == "01:07:13"
    assert "@ABCDEFGHIJKLMNOPQRSTUVWXYZ" in television.page(0x102)[6]
    assert television.page(0x103, 1)[11].strip() == "1 of 2"


def test_libzvbi_recovers_the_wss_word():
    found = outside.sliced(signals.pal(), outside.WSS)
    words = [(line.line, line.data[0], line.data[1] & 0x3F) for frame in found for line in frame]
    assert words == 5 * [(23, 0b0111, 0)]


def test_libzvbi_shows_the_caption_centred_on_the_last_row():
    found = outside.sliced(signals.ntsc(), outside.CAPTIONS)
    assert [[line.line for line in frame] for frame in found] == 13 * [[21]]
    assert all(byte.bit_count() % 2 for (line,) in found for byte in line.data[:2])
    *others, last = outside.Television(found).caption()
    assert last == f"{signals.CAPTION:^34}"
    assert not "".join(others).strip()


def test_ffmpeg_reads_the_caption_bytes():
    pairs = outside.ffmpeg_reads(signals.ntsc(), "readeia608=scan_min=11:scan_max=11", "cc")
    assert pairs[:3] == ["0x9420", "0x94AE", "0x94AE"]
    assert len(pairs) == 13


@pytest.mark.parametrize(("signal", "mark"), [(signals.pal, ":"), (signals.ntsc, ";")])
def test_ffmpeg_reads_consecutive_time_codes(signal, mark):
    codes = outside.ffmpeg_reads(signal(), "readvitc", "tc_str")
    count = len(outside.frames(signal()))
    assert codes == [f"01:07:13{mark}{frame:02}" for frame in range(1, count + 1)]


def test_the_625_line_services_meet_the_generators_limits():
    found = read(signals.pal(), Expected(), ["vits", "teletext", "wss", "vitc"])
    assert failures(found) == []
    assert found["Teletext"]["Teletext level"].value == pytest.approx(66, abs=2)
    assert found["Teletext"]["Teletext eye height"].value >= 90
    assert found["Teletext"].facts["Time in packet 8/30"] == "2026-12-20 01:07:13"
    assert found["Teletext"].figures[0].caption == "Teletext page 100"
    assert found["Time code"].facts["Lines"] == "19, 21, 332, 334"
    assert len(found["Test lines"].measurements) == 19


def test_secam_carries_teletext_beside_its_identification():
    recording = signals.record(1, standard="secam", send_teletext=True)
    (sliced,) = outside.sliced(recording, outside.TELETEXT)
    assert bytes(sliced[0].data[:10]) == BUILT_IN_PAGES[0].header()[:10]
    assert not {line.line for line in sliced} & {*range(7, 16), *range(320, 329)}
    reception = receive(
        recording, Expected(standard="secam", pattern="bars75", services=("teletext",))
    )
    assert not reception.failures
    assert reception["SECAM"]["Identification lines"].value == 18


def test_the_525_line_services_meet_the_generators_limits():
    found = read(signals.ntsc(), Expected(standard="ntsc"), ["vits", "vitc", "captions"])
    assert failures(found) == []
    assert found["Captions"].facts["Caption"] == signals.CAPTION
    assert found["Time code"].facts["Lines"] == "14, 16, 277, 279"
    assert len(found["Test lines"].measurements) == 19


def test_nothing_but_the_allocated_lines_changes():
    plain = outside.frames(signals.record(1))[0].astype(int)
    changed = abs(outside.frames(signals.pal())[0] - plain) > 4
    settings = Settings(vits=True, vitc=True, wss="16:9", send_teletext=True)
    assert set(np.flatnonzero(changed.any(axis=1)) + 1) <= set(allocate(settings, STANDARDS["pal"]))
    # Sync and burst stay, as does the picture in the second half of line 23.
    assert not changed[:, : round(9.7 * 40.5)].any()
    assert not changed[22, round(38.7 * 40.5) :].any()


def test_captions_replace_the_picture_and_its_set_up():
    line = outside.frames(signals.ntsc())[0, 20]
    assert line[round(24.5 * 40.5) : round(27 * 40.5)].mean() == pytest.approx(70, abs=0.3)


def test_wss_follows_a_wide_pattern_unless_told_otherwise():
    def signalled(**settings):
        found = read(signals.record(0.1, aspect="16:9", **settings))
        return [section.facts["Format"] for section in found.values()]

    assert signalled() == ["16:9 anamorphic"]
    assert signalled(wss="16:9-letterbox") == ["16:9 letterbox, centred"]
    assert signalled(wss="off") == []


@pytest.mark.long
@pytest.mark.parametrize("standard", ["pal", "ntsc"])
def test_the_synthesised_netlist_agrees(standard):
    scanning = Scanning()
    raster = {"raster": RASTERS.index(STANDARDS[standard].raster)}
    beam = Model(SyncGenerator(scanning)).run(1_700_000, ["beam"], raster)["beam"]
    wanted = VbiSettings(vits=True, vitc=True, wss="on", send_teletext=True, send_captions=True)
    drive = {"beam": beam, "settings": wanted.pack(), "standard": list(STANDARDS).index(standard)}
    ours, theirs = (
        kind(BlankingInterval(scanning, teletext_bytes=1280)).run(
            len(beam), ["luma", "u", "v"], drive
        )
        for kind in (Model, Netlist)
    )
    for name, levels in ours.items():
        assert levels.any()
        assert np.array_equal(levels, theirs[name])


@pytest.mark.long
@pytest.mark.parametrize(
    ("standard", "rate"),
    [
        *(
            (name, 40_500_000)
            for name in ("secam", "ntsc-j", "ntsc-443", "pal-m", "pal-n", "pal-60")
        ),
        *((name, rate) for name in ("pal", "ntsc") for rate in (27_000_000, 81_000_000)),
    ],
)
def test_other_standards_and_sample_rates(standard, rate):
    european = STANDARDS[standard].raster.lines == 625
    services = {"wss": "on", "send_teletext": True} if european else {"send_captions": True}
    settings = Settings(standard=standard, pattern="bars75", vits=True, vitc=True, **services)
    image = replace(signals.IMAGE, standards=tuple(STANDARDS)[:8])
    recording = Recorder(image, sample_rate=rate).record(settings)
    names = ["vits", "vitc", *(["wss", "teletext"] if european else ["captions"])]
    assert failures(read(recording, Expected(standard=standard), names)) == []
