"""The boards' pins against their makers' files, and the manual against the boards."""

import re
from dataclasses import replace
from itertools import chain, groupby
from pathlib import Path

import pytest
from monoscope.gateware.registers import SettingError
from monoscope.platforms.board import Wire
from monoscope.platforms.boards import BOARDS, ICEBREAKER, ULX3S

MANUAL = (Path(__file__).parents[2] / "docs/boards.md").read_text("utf-8")
#: Ports that may reach a part on the board instead of a connector.
ON_BOARD = re.compile(r"uart_.*|.*button|.*_led")

every_board = pytest.mark.parametrize("board", BOARDS.values(), ids=list(BOARDS))


def outside_wires(board):
    wires = {**board.wires, "reference": board.reference, "dac_clock": board.dac_clock}
    return {port: wire for port, wire in wires.items() if wire and not ON_BOARD.fullmatch(port)}


def pins_of(name, port):
    return BOARDS[name].header_pins(BOARDS[name].wires[port])


@every_board
def test_every_pin_that_leaves_a_board_is_described_with_its_source(board):
    connectors = dict(chain.from_iterable(board.platform().connectors.values()))
    if board.name == "icesugar-pro":
        connectors = {}  # Some of the module's contacts end at the carrier's HDMI socket.
    used = {pin for wire in outside_wires(board).values() for pin in board.package_pins(wire)}
    assert used | set(connectors.values()) <= set(board.headers)
    for pin in board.headers.values():
        assert re.fullmatch(r"[\w-]+/[\w.-]+, \S+: .*\d", pin.source)
        assert not pin.load or re.fullmatch(r"[A-Z].*; .*\.", pin.load)
    labels = [pin.label for pin in board.headers.values() if not pin.label.startswith("jack")]
    assert len(set(labels)) == len(labels)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("icebreaker", lambda pmod, n: f"PMOD {('1A', '1B', '2')[pmod]}: {n}"),
        ("ulx3s", lambda _, n: {"+": "GP", "-": "GN"}[n[-1]] + n[:-1]),
        ("icesugar", lambda pmod, n: f"PMOD {pmod + 1}: {int(n) + 6 * (pmod == 3)}"),
        ("orangecrab", lambda _, n: "pin " + {"cipo": "MISO", "copi": "MOSI"}.get(n, n.upper())),
    ],
)
def test_labels_agree_with_the_connectors_of_amaranth_boards(name, label):
    board = BOARDS[name]
    for (_, number), connector in board.platform().connectors.items():
        for contact, pin in connector.mapping.items():
            assert board.headers[pin].label == label(number, contact)


def test_the_icepi_zero_has_a_raspberry_pi_s_header():
    board = BOARDS["icepi-zero"]
    places = "27 28 3 5 7 29 31 26 24 21 19 23 32 33 8 10 36 11 12 35 38 40 15 16 18 22 37 13"
    by_gpio = board.header_pins(Wire(" ".join(map(str, range(28))), ("gpio", 0)))
    assert [pin.label for pin in by_gpio] == [f"header pin {n}" for n in places.split()]


def test_the_carrier_has_every_contact_of_the_icesugar_pro_but_those_for_hdmi():
    board = BOARDS["icesugar-pro"]
    contacts = board.platform().connectors["sodimm", 0].mapping
    assert set(board.headers) <= set(contacts.values())
    left = [int(n) for n, pin in contacts.items() if pin not in board.headers]
    assert left == [87, 91, 93, 97, 101, 103, 113, 115]


@pytest.mark.parametrize(
    ("name", "ohms"),
    [
        ("icebreaker", [33] * 8),
        ("ulx3s", [0] * 10),
        ("ulx3s-jack", [1100, 549, 270, 130]),
        ("icesugar", [22] * 8),
        ("upduino", [0] * 8),
        ("orangecrab", [0] * 7 + [51] * 3),
        ("icesugar-pro", [0] * 10),
        ("icepi-zero", [0] * 10),
        ("icepi-zero-rgb", [0] * 8),
    ],
)
def test_series_resistors_of_the_first_ladder(name, ohms):
    pins = pins_of(name, "dac")
    assert [pin.series_ohms for pin in pins] == ohms
    assert {pin.series_assumed for pin in pins} == {name == "icesugar"}


@pytest.mark.parametrize(
    ("name", "loaded"),
    [
        (
            "icebreaker",
            "dac_b dac_b_top field_trigger i2c_scl i2c_sda line_trigger reference",
        ),
        ("ulx3s", "reference"),
        ("icesugar", "i2c_scl i2c_sda reference"),
        *((name, "") for name in ("upduino", "orangecrab", "icesugar-pro", "icepi-zero")),
    ],
)
def test_ports_whose_loads_the_user_must_mind(name, loaded):
    board = BOARDS[name]
    found = [
        port
        for port, wire in outside_wires(board).items()
        if any(pin.load and "needs no action" not in pin.load for pin in board.header_pins(wire))
    ]
    assert sorted(found) == loaded.split()


@pytest.mark.parametrize("size", ["", "-12", "-45", "-85"])
def test_every_ulx3s_has_its_jack(size):
    board, plain = BOARDS[f"ulx3s{size}-jack"], BOARDS[f"ulx3s{size}"]
    assert (board.chip, board.platform) == (plain.chip, plain.platform)
    assert board.built_in_dac and not plain.built_in_dac
    assert board.wires["dac"].pins == "H5 F2 F5 E5"
    video = pins_of(board.name, "dac")
    assert {(pin.label, pin.series_tolerance) for pin in video} == {("jack: ring 2", 0.01)}
    # The maker's own figure, with 10 ohm for each pin.
    assert 1 / sum(1 / (pin.series_ohms + 10) for pin in video) == pytest.approx(74.6, abs=0.1)
    sound = pins_of(board.name, "audio_left") + pins_of(board.name, "audio_right")
    assert [(pin.label, pin.series_ohms) for pin in sound] == [
        ("jack: tip", 1100),
        ("jack: ring 1", 1100),
    ]


@every_board
def test_the_dac_clock_is_off_until_asked_for_and_takes_no_other_port_s_pin(board):
    assert "dac_clock" not in board.wires
    if board.built_in_dac or board.name == "icepi-zero-rgb":
        with pytest.raises(SettingError, match="has no DAC clock pin"):
            board.with_dac_clock()
        return
    clocked = board.with_dac_clock()
    assert clocked.with_dac_clock() == clocked
    displaced = {"dac_top"} if board.name in ("icebreaker", "upduino") else set()
    assert set(board.wires) - set(clocked.wires) == displaced


def test_a_pin_that_is_not_listed_is_a_bare_track_and_one_that_is_absent_is_refused():
    (pin,) = replace(ULX3S, headers={}).header_pins(Wire("0+", ("gpio", 0)))
    assert (pin.label, pin.series_ohms, pin.load) == ("pin B11", 0, "")
    with pytest.raises(SettingError, match="nonexistent connector pin"):
        ICEBREAKER.header_pins(Wire("5", ("pmod", 0)))


def cell(board, ports):
    """The pins of `ports` as the manual lists them, with each connector named once."""
    wires = outside_wires(board)
    labels = [
        pin.label for port in ports if port in wires for pin in board.header_pins(wires[port])
    ]
    runs = groupby((label.rpartition(" ") for label in labels), key=lambda parts: parts[0])
    listed = (f"{start} {', '.join(parts[2] for parts in run)}".strip() for start, run in runs)
    return re.sub(r"(header )?pin ", "", "; ".join(listed)) or "none"


def test_the_manual_s_tables_give_the_pins_of_every_port():
    seen = set()
    for table in re.findall(r"(?m)^\| Port \|.*\n(?:\|.*\n)+", MANUAL):
        head, _, *rows = (line.strip("| ").split(" | ") for line in table.splitlines())
        for column, name in enumerate(head[1:], 1):
            board, listed = BOARDS[name.strip("`")], set()
            for row in rows:
                ports = re.findall(r"`(\w+)`", row[0])
                assert row[column] == cell(board, ports), (name, ports)
                listed |= set(ports)
            assert set(outside_wires(board)) <= listed, name
            seen.add(board.name)
    assert seen == {name for name in BOARDS if not re.match(r"ulx3s-(\d|jack)", name)}


@every_board
def test_the_manual_names_every_board_and_its_sources(board):
    assert f"`{board.name}`" in MANUAL
    for pin in board.headers.values():
        for repository, file in re.findall(r"(\S+/\S+), (\S+):", pin.source):
            assert repository in MANUAL and file in MANUAL
