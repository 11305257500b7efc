import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from monoscope.gateware.registers import SettingError
from monoscope.gateware.standards import STANDARDS
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.rasters import RASTERS
from monoscope.gateware.vbi import allocate
from monoscope.gateware.vbi.allocation import Service
from monoscope.gateware.vbi.allocator import Allocator
from monoscope.gateware.vbi.settings import VbiSettings
from monoscope.sim.testbench import run


def lines(owners, service):
    return [line for line, owner in owners.items() if owner is service]


def test_teletext_takes_what_the_others_leave():
    everything = VbiSettings(vits=True, vitc=True, wss="on", send_teletext=True)
    owners = allocate(everything, STANDARDS["secam"])
    assert lines(owners, Service.SECAM_IDENT) == [*range(7, 16), *range(320, 329)]
    assert lines(owners, Service.VITS) == [17, 18, 330, 331]
    assert lines(owners, Service.VITC) == [19, 21, 332, 334]
    assert lines(owners, Service.WSS) == [23]
    assert lines(owners, Service.TELETEXT) == [16, 20, 22, 329, 333, 335]


@pytest.mark.parametrize("name", STANDARDS)
def test_the_defaults_suit_every_standard(name):
    owners = allocate(VbiSettings(), STANDARDS[name], secam_ident=False, wide=True)
    assert owners == ({23: Service.WSS} if name in ("pal", "secam", "pal-n") else {})


@pytest.mark.parametrize(
    ("standard", "wanted", "message"),
    [
        ("secam", {"vitc": True, "vitc_line": 14}, "line 14 .* SECAM identification and time code"),
        ("ntsc", {"vits": True, "vitc": True, "vitc_line": 15}, "line 17 .*test lines.* time code"),
        ("secam", {"send_teletext": True, "teletext_last_line": 9}, "7 .*SECAM.* and teletext"),
        (
            "pal",
            {"vitc": True, "send_teletext": True, "teletext_first_line": 20},
            "line 21 .*time code.* and teletext.*teletext_first_line",
        ),
        ("ntsc", {"vitc": True, "vitc_line": 19}, "19 to line 21; keep within 10 to 20"),
        ("pal", {"send_teletext": True, "teletext_last_line": 3}, "keep within 7 to 22"),
        ("ntsc", {"send_teletext": True}, "ntsc cannot carry teletext.* 625-line"),
        ("pal", {"send_captions": True}, "pal cannot carry captions.* 525-line"),
        ("405", {"vits": True}, "405 cannot carry the test lines"),
        ("d2mac", {"wss": "16:9"}, "d2mac cannot carry wide-screen"),
    ],
)
def test_refusals_name_the_claimants(standard, wanted, message):
    with pytest.raises(SettingError, match=message):
        allocate(VbiSettings(**wanted), STANDARDS[standard])


def test_progressive_rasters_have_no_services():
    with pytest.raises(SettingError, match="progressive pal cannot carry time code"):
        allocate(VbiSettings(vitc=True), STANDARDS["pal"], progressive=True)


def allocated_in_hardware(wanted, standard, wide):
    """Visits the first lines of each field, and some far ones, in a few clocks each."""
    raster = standard.raster
    numbers = [
        first + line for first in (2, raster.lines // 2 + 2) for line in (*range(35), 48, 144)
    ]
    halves = np.repeat([2 * line - 3 for line in numbers], 6)  # the half line before each
    second_field, half_line = np.divmod(halves, raster.half_lines)
    beam = {
        "raster": RASTERS.index(raster),
        "half_line": half_line,
        "second_field": second_field,
        "line_start": np.arange(len(halves)) % 6 == 4,
    }
    drive = {"beam": beam, "settings": wanted.pack(), "wide": int(wide), "mac": int(standard.mac)}
    drive["secam_ident"] = int(standard.secam)
    found = run(Allocator(Scanning()), len(halves), ["service"], drive)["service"][5::6]
    return {line: Service(code) for line, code in zip(numbers, found, strict=True) if code}


@settings(max_examples=25)
@given(
    st.builds(
        VbiSettings,
        vits=st.booleans(),
        vitc=st.booleans(),
        vitc_line=st.sampled_from([0, 0, 6, 10, 18, 20]),
        wss=st.sampled_from(["auto", "auto", "off", "14:9"]),
        send_teletext=st.booleans(),
        teletext_first_line=st.sampled_from([0, 0, 11]),
        teletext_last_line=st.sampled_from([0, 0, 13]),
    ),
    st.sampled_from(["pal", "secam", "ntsc", "819", "d2mac"]),
    st.booleans(),
)
@example(VbiSettings(vits=True, vitc=True, send_captions=True), "ntsc", True)
@example(VbiSettings(vits=True, vitc=True, send_teletext=True), "secam", True)
@example(VbiSettings(send_teletext=True), "d2mac", True)
def test_the_hardware_agrees(wanted, name, wide):
    try:
        owners = allocate(wanted, STANDARDS[name], wide=wide)
    except SettingError:
        assume(False)
    assert allocated_in_hardware(wanted, STANDARDS[name], wide) == owners


def test_the_hardware_settles_a_clash_by_priority():
    clashing = VbiSettings(vits=True, vitc=True, vitc_line=15, send_captions=True)
    owners = allocated_in_hardware(clashing, STANDARDS["secam"], False)
    assert set(owners.values()) == {Service.SECAM_IDENT, Service.VITS}
