"""Sound, service data, user data and teletext, from the DAC codes."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.gateware.mac.encoder import MacEncoder
from monoscope.gateware.mac.service import service_name
from monoscope.gateware.mac.settings import CODINGS, MacSettings, check_capacity
from monoscope.gateware.registers import SettingError
from monoscope.gateware.sound.settings import Mode
from monoscope.gateware.timing.beam import Scanning
from monoscope.sim.receiver import Expected
from monoscope.sim.receiver.mac import receive_mac
from monoscope.sim.receiver.mac.frames import frames
from monoscope.sim.receiver.mac.packets import packets
from monoscope.sim.receiver.mac.sync import acquire
from monoscope.sim.recording import Recording

from tests.gateware.mac.bench import (
    FRAME,
    LINE,
    START,
    USER_ADDRESS,
    assert_exact,
    record,
    started,
)


def faultless(recording, standard="d2mac", services=()):
    result = receive_mac(recording, Expected(standard=standard, services=services))
    failed = [
        measurement
        for part in result.sections
        for measurement in part.measurements
        if measurement.failed
    ]
    assert not failed
    assert result.multiplex.statistics.irregular == 0
    return result


def mix(codings, second):
    return {"mac_coding": codings[0], "mac_second_coding": codings[1], "mac_second_sound": second}


def assert_mix(result, codings, second, count):
    services = [[0, 1], *{"off": [], "mono": [[1]], "stereo": [[1, 0]]}[second]]
    for number, (decoder, channels) in enumerate(
        zip(result.multiplex.decoders.values(), services, strict=True)
    ):
        assert_exact(decoder, channels, codings[number], count)


def feed(model, port, octets, clocks):
    """Offer `octets` on a stream, as a source that is asked at most once in `clocks`.

    Yields the DAC's codes, a few at a time.
    """
    for octet in octets:
        model[port] = {"valid": 1, "payload": octet}
        taken = False
        while not taken:
            trace = model.run(clocks, ["dac", f"{port}.ready"])
            taken = trace[f"{port}.ready"].any()
            yield trace["dac"]
    model[f"{port}.valid"] = 0


def joined(parts):
    return Recording(np.concatenate(list(parts)).astype(np.int16), 40_500_000, 0.0056)


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize(("sound", "services"), [("stereo", [[0, 1]]), ("dual", [[0], [1]])])
def test_sound_is_bit_exact(sound, services, coding):
    result = faultless(record(started(sound=sound, mac_coding=coding), 3))
    assert result.multiplex.directory.sounds == [(1, 224), (1, 225)][: len(services)]
    for decoder, channels in zip(result.multiplex.decoders.values(), services, strict=True):
        assert not decoder.inferred
        assert decoder.coding.linear == ("linear" in coding)
        assert decoder.coding.second_level == ("2" in coding)
        assert_exact(decoder, channels, coding, 3)
    assert result.audio.shape[1] == 2


@pytest.mark.parametrize(
    ("standard", "codings", "second"),
    [
        ("d2mac", ("companded", "companded"), "stereo"),
        ("d2mac", ("linear", "companded-2"), "mono"),
        ("dmac", ("linear-2", "linear-2"), "stereo"),
        ("dmac", ("companded-2", "linear"), "stereo"),
    ],
)
def test_the_fullest_mixes_lose_nothing(standard, codings, second):
    check_capacity(MacSettings(**mix(codings, second)), "stereo", standard == "dmac")
    result = faultless(record(started(standard, **mix(codings, second)), 6), standard)
    channels = [(1, 128), (2, 129)] if standard == "dmac" else [(1, 224), (1, 225)]
    assert result.multiplex.directory.sounds == channels
    assert_mix(result, codings, second, 6)


def test_too_much_sound_is_refused_with_the_figures():
    settings = MacSettings(mac_coding="linear", mac_second_sound="stereo")
    with pytest.raises(SettingError, match=r"2697\.9 packets .*1333\.3 for stereo linear.* 2050"):
        check_capacity(settings, "stereo", double_rate=False)
    check_capacity(settings, "stereo", double_rate=True)
    check_capacity(settings, "off", double_rate=False)
    check_capacity(MacSettings(mac_coding="linear-2"), "dual", double_rate=False)


def test_no_sound_is_announced_when_it_is_off():
    result = faultless(record(started(sound="off"), 1))
    assert result.audio is None
    assert set(result.multiplex.statistics.counts) == {(1, 0), (1, 1023)}
    assert result.multiplex.directory.service == "Zlutoucky <TV>"


def test_a_change_of_coding_is_announced_at_once():
    model = started()
    before = model.run(2 * FRAME, "dac")["dac"]
    model["settings"] = MacSettings(mac_coding="linear-2").pack()
    model["sound"] = Mode.MONO
    result = receive_mac(joined([before, model.run(FRAME // 4, "dac")["dac"]]))
    assert str(result.multiplex.decoders[1, 224].coding) == (
        "mono, 32 kHz, linear, second-level protection"
    )
    assert result.multiplex.statistics.breaks == 0


@pytest.mark.parametrize("off", [False, True])
def test_changing_the_standard_at_run_time(off):
    model = started("dmac", mac_second_sound="stereo")
    model.run(FRAME)
    model.run(FRAME, drive={"enable": not off})
    model["enable"], model["double_rate"] = 1, 0
    model.run(FRAME)
    result = faultless(record(model, 2))
    assert result.multiplex.directory.sounds == [(1, 224), (1, 225)]


def test_date_and_time():
    assert receive_mac(record(started(sound="off"), 10)).frame_data.time == START


@pytest.mark.parametrize(("standard", "subframe"), [("d2mac", 1), ("dmac", 2)])
def test_user_data_waits_for_free_slots(standard, subframe):
    model = started(standard, mac_coding="linear-2")
    data = np.random.default_rng(3).bytes(91 * 6)

    def send():
        for octet in data:
            while not model["user.ready"]:
                yield model.run(200, "dac")["dac"]
            model["user.payload"] = octet
            yield model.run(2, "dac", {"user.valid": [1, 0]})["dac"]
        yield model.run(FRAME, "dac")["dac"]

    recording = joined(send())
    found = [packet for frame in frames(acquire(recording, 0)) for packet in packets(frame)]
    assert (
        b"".join(packet.data for packet in found if packet.channel == (subframe, USER_ADDRESS))
        == data
    )
    assert_exact(
        next(iter(faultless(recording, standard).multiplex.decoders.values())), [0, 1], "linear", 1
    )


@pytest.mark.parametrize("standard", ["d2mac", "dmac"])
def test_teletext(standard):
    model = started(standard)
    model["teletext_on"] = 1
    rows = [np.random.default_rng(row).bytes(42) for row in range(25)]
    codes = [*feed(model, "teletext", b"".join(rows), 24), model.run(4 * LINE, "dac")["dac"]]
    result = faultless(joined(codes), standard, ("teletext",))
    assert result.teletext == rows
    assert result.multiplex.directory.teletext


@given(st.text())
def test_any_name_can_be_sent(text):
    name = service_name(text)
    assert len(name) <= 32
    assert all(32 <= byte < 127 for byte in name)


@pytest.mark.parametrize("name", ["", "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"])
def test_the_shortest_and_longest_names(name):
    model = started(sound="dual", options={"name": name})
    model["teletext_on"] = 1
    directory = faultless(record(model, 0.2)).multiplex.directory
    assert (directory.network, directory.service) == (name[:32], name[:32])


@pytest.mark.parametrize(
    ("rate", "options", "message"),
    [
        (27_000_000, {}, "40500000 or 81000000"),
        (40_500_000, {"user_address": 224}, "not 128, 129, 224, 225"),
        (40_500_000, {"user_address": 1023}, "1 to 1022"),
        (40_500_000, {"channel_id": 65536}, "0 to 65535"),
    ],
)
def test_impossible_encoders_are_refused(rate, options, message):
    with pytest.raises(SettingError, match=message):
        MacEncoder(Scanning(sample_rate=rate), "", **options)


@pytest.mark.long
@pytest.mark.parametrize(
    ("standard", "scrambling", "codings", "second"),
    [
        ("d2mac", "off", ("companded", "companded"), "stereo"),
        ("dmac", "double-cut", ("linear-2", "linear"), "stereo"),
        ("d2mac", "single-cut", ("linear", "companded-2"), "mono"),
        ("d2mac", "double-cut", ("linear-2", "same"), "off"),
    ],
)
def test_past_the_wrap_of_the_frame_count(standard, scrambling, codings, second, tmp_path):
    model = started(standard, mac_scrambling=scrambling, **mix(codings, second))
    path = tmp_path / "codes"
    with path.open("wb") as file:
        for clocks in [4 * LINE, *[FRAME] * 260]:
            file.write(model.run(clocks, "dac")["dac"].astype(np.uint8).tobytes())
    result = faultless(Recording.from_file(path, 40_500_000, np.uint8, 0.0056), standard)
    path.unlink()
    assert (result.frame_data.wraps, result.frame_data.count) == (1, 260 - 256)
    assert result.frame_data.time == START + timedelta(seconds=10)
    assert_mix(result, codings, second, 260)
