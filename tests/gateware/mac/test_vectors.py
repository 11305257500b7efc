"""The gateware against published bit patterns, and against hacktv's bits."""

import functools

import numpy as np
import pytest
from monoscope.gateware.mac.duobinary import DuobinaryEncoder
from monoscope.gateware.mac.framer import PacketFramer
from monoscope.gateware.mac.scrambler import CutPointGenerator
from monoscope.gateware.mac.sound import SoundCoder
from monoscope.gateware.mac.special_lines import SpecialLines
from monoscope.sim.receiver.mac.frames import frames
from monoscope.sim.receiver.mac.packets import packets
from monoscope.sim.receiver.mac.sync import acquire
from monoscope.sim.testbench import run
from monoscope.sim.verilator import Model

from tests.gateware.mac.bench import record, samples, started
from tests.judges import hacktv

W1, W2 = "001011", "110100"
DUMMY_ONES = [*range(0, 73, 8), 96, 104, 112, 144, 160, 176]


def text(bits):
    return "".join(str(int(bit)) for bit in bits)


def squeezed(vector):
    return vector.replace(" ", "")


@functools.cache
def silent(standard, **settings):
    return samples(record(started(standard, "off", **settings), 5), 5 * 625)


def line_bits(frame, line, **settings):
    """Bits 1 to 648 of a D2-MAC line in the frame whose FCNT is `frame`, as text."""
    centres = ((frame - 1) * 625 + line - 1) * 1296 + 2 * np.arange(1, 649) - 5
    return text(abs(silent("d2mac", **settings).ravel()[centres]) > 0.2)


def all_packets(recording):
    return [packet for frame in frames(acquire(recording, 0)) for packet in packets(frame)]


def test_duobinary_example_and_pulse_shape():
    bits = np.repeat([0, 0, 1, 0, 1, 1, 0, 0, 0], 4)
    drive = {"bit": bits, "tick": np.tile([1, 0], 18), "valid": np.tile([1, 0, 0, 0], 9)}
    shaped = run(DuobinaryEncoder(), 36, "o", drive)["o"][
        DuobinaryEncoder.latency + 2 * DuobinaryEncoder.DELAY[0] :: 2
    ]
    assert list(shaped[:12:2]) == [0, 0, -16, 0, 16, 16]
    assert list(shaped[1:12:2]) == [1, -9, -10, 9, 18, 8]


@pytest.mark.parametrize(
    ("line", "even"),
    [(1, W1), (2, W2), (3, W1), (621, W1), (622, W2), (623, W2), (624, W1), (625, W1)],
)
def test_line_sync_words(line, even):
    assert line_bits(2, line)[:6] == even
    assert line_bits(3, line)[:6] == {W1: W2, W2: W1}[even]


def test_frame_sync_words():
    assert int(line_bits(2, 625)[6:102], 2) == 0xAAAAAAAA_9A510CEAC0BE3DB9
    assert int(line_bits(3, 625)[6:102], 2) == 0x55555555_65AEF3153F41C246


def test_energy_dispersal():
    dummy = np.isin(np.arange(751), DUMMY_ONES)
    vectors = {
        1: "01010101 01010100 11001100 11001110",
        2: "10110001 10100110 01000010 01110111",
        623: "01101000 10111011 01100001 10100100",
    }
    for line, vector in vectors.items():
        packet = text(dummy[99 * (line - 1) :][:32]) or "0"
        assert int(line_bits(1, line)[6:38], 2) ^ int(packet, 2) == int(squeezed(vector), 2)


def test_line_624():
    assert line_bits(1, 624)[6:105] == "10" * 33 + "1" + f"{0xEAF3927F:032b}"


def test_date_and_time_groups():
    model = Model(SpecialLines())
    model["time"] = {"mjd": 0x61394, "hour": 0x23, "minute": 0x58, "second": 0x07}
    clock = np.arange(440)
    drive = {
        "start_625": clock == 0,
        "send": (clock % 4 == 3) & (clock < 404),
        "frame": clock == 430,
    }
    groups = [
        text(model.run(440, "bit", drive)["bit"][3 + SpecialLines.latency :: 4][96:101])
        for _ in range(50)
    ]
    assert "".join(group[0] for group in groups) == "0000101011101100011111001" * 2
    assert "".join(str(int(group[1:], 2)) for group in groups) == "61394235807".ljust(25, "0") * 2


def test_static_and_repeated_data_frames():
    static = "1010110100010111 00000000 11111100" + "0" * 20 + "11110 11100111001111"
    repeated = (
        "01000000 0 00001000 0110100000 1010110010 0111001010 1011011001 "
        "11010111000 11100010010 1 10011111100000"
    )
    assert line_bits(2, 625)[107:] == squeezed(static + repeated * 5)


@pytest.mark.parametrize(
    ("settings", "mvscg"),
    [
        ({"mac_scrambling": "double-cut"}, 0x1F),
        ({"mac_scrambling": "single-cut"}, 0x5F),
        ({"wide": True}, 0x37),
    ],
)
def test_multiplex_and_scrambling_group(settings, mvscg):
    volts = samples(record(started(**settings), 1), 625)[-1]
    assert int(text(abs(volts[2 * np.arange(132, 140) - 5]) > 0.2)[::-1], 2) == mvscg


@pytest.mark.parametrize(("standard", "step"), [("d2mac", 2), ("dmac", 1)])
def test_lines_624_and_625_are_hacktv_s_but_for_the_time(standard, step):
    theirs = hacktv(standard, frames=5, rate=20_250_000).samples.reshape(5, 625, 1296) / 32767
    ours = silent(standard).reshape(5, 625, 1296)
    differ = ((abs(ours) > 0.2) != (abs(theirs) > 0.2))[..., step - 1 :: step]
    time = slice(100, 105) if step == 2 else slice(102, 112, 2)
    differ[:, 624, time] = False
    assert not differ[:, 624].any()
    assert not differ[:, 623, : 300 // step].any()
    # Every line has the same sync word, and in D-MAC the same run-in and spare bits.
    assert not differ[..., : 6 // step].any()
    assert not differ[:, :22, 204 // step + step - 1 :].any()


def test_headers_interleaving_and_arbitration():
    model = Model(PacketFramer(sources=2))
    model["packets.1"] = {"valid": 1, "payload": {"address": 224, "bit": 1}}
    model.run(2000, drive={"frame": np.arange(2000) == 1990})
    slot = np.arange(7 * 751 * 4) / (751 * 4)
    # Each packet is chosen as the one before it starts.
    drive = {"packets.0.valid": (slot > 2.9) & (slot < 3.9), "packets.1.valid": slot < 3.9}
    drive["send"] = np.arange(len(slot)) % 4 == 0
    sent = model.run(len(slot), "bit", drive)["bit"][PacketFramer.latency :: 4].reshape(7, 751)
    order = [8 * (i % 94) + i // 94 for i in range(751)]
    assert [text(packet[order][:23]) for packet in sent] == [
        squeezed(header)
        for header in (
            "0000011100 00 10000011001",
            "0000011100 10 00010000110",
            "0000011100 01 00001101100",
            "0000011100 11 10011110011",
            "0000000000 00 00000000000",
            "1111111111 00 11100010101",
            "1111111111 10 01110001010",
        )
    ]
    assert sent[0][order][23:].all()
    assert list(np.flatnonzero(sent[5])) == DUMMY_ONES


@pytest.mark.parametrize(
    ("left", "right", "opening"),
    [
        (0, 0, "C7 00 00 00 00 00 00 00 00 40 00 02 00"),
        (1000, -3000, "C7 00 00 F4 4D 34 7D 12 4D 9F 44 D1 37"),
    ],
)
def test_sound_blocks(left, right, opening):
    model = Model(SoundCoder())
    model["services.0"] = {"on": 1, "stereo": 1}
    model["audio"] = {"left": left, "right": right}
    model["packets.ready"] = 1
    drive = {"audio.valid": np.arange(4000) % 8 == 0}
    trace = model.run(4000, ["packets.valid", "packets.payload.bit"], drive)
    bits = trace["packets.payload.bit"][trace["packets.valid"] == 1]
    assert np.packbits(bits, bitorder="little")[:13].tobytes() == bytes.fromhex(opening)


@pytest.mark.parametrize(
    ("sound", "coding", "pair"),
    [
        ("stereo", "companded", "09 44"),
        ("stereo", "linear", "08 04"),
        ("stereo", "companded-2", "08 C4"),
        ("stereo", "linear-2", "09 84"),
        ("mono", "companded", "08 40"),
    ],
)
def test_interpretation_and_service_identification(sound, coding, pair):
    found = all_packets(record(started(sound=sound, mac_coding=coding), 0.1))
    network, television, interpretation = (packet.data for packet in found[1:4])
    assert interpretation == bytes.fromhex("00 15 02 15 A1 02 8C" + pair * 5).ljust(91, b"\0")
    assert network.startswith(bytes.fromhex("F8 15 15 EA 15 02"))
    assert bytes.fromhex("18 04 01 01 E0 34") in network
    assert television.startswith(bytes.fromhex("F8 5E 15 EA 15 02"))
    assert bytes.fromhex("90 01 21 A4 03 09 E0 04") in television


@pytest.mark.parametrize(
    ("count", "words"),
    [(0, "61FE 6DB1 DFE5 9103 3C0C"), (2, "71DE DE6B 3F6A 5680 27E3")],
)
def test_cut_points(count, words):
    model = Model(CutPointGenerator())
    model.run(4, drive={"frame.count": count, "frame.strobe": [1, 0, 0, 0]})
    trace = model.run(335 * 48, "word", {"step": np.arange(335 * 48) % 3 == 0})["word"]
    assert " ".join(f"{trace[48 * line - 1]:04X}" for line in (1, 2, 23, 24, 335)) == words
