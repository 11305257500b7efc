"""The client and `monoscope control`, on the serial pins of the controller alone."""

import os
import socket
import threading
import tomllib
from dataclasses import asdict, replace
from datetime import datetime

import pytest
from monoscope.gateware.control.identity import Identity
from monoscope.gateware.control.protocol import BLOCK, Space, frame
from monoscope.gateware.control.register_map import END, REGISTERS
from monoscope.gateware.registers import SettingError
from monoscope.gateware.settings import Settings
from monoscope.gateware.text.lettering import name_bytes
from monoscope.gateware.timing.wall_clock import time_bytes
from monoscope.gateware.vbi import caption_memory
from monoscope.platforms.boards import ICEBREAKER
from monoscope.platforms.client import ControlError, Monoscope, connection
from monoscope.scripts.cli import main

from tests.gateware.control.bench import Board, digest


class Cable:
    """A port on which `answer` makes the reply to whatever is written."""

    def __init__(self, answer):
        self.answer, self.unread, self.sent = answer, b"", []

    def write(self, data):
        self.sent.append(data)
        self.unread += self.answer(data)

    def read(self, size=1):
        data, self.unread = self.unread[:size], self.unread[size:]
        return data

    in_waiting = property(lambda self: len(self.unread))

    def close(self):
        pass


def recorded(identity, **codes):
    """A board that only ever shows these registers."""
    codes = Settings().pack() | codes
    settings = b"".join(register.to_bytes(codes[name]) for name, register in REGISTERS.items())
    return (identity.encode() + b"\0" + settings).ljust(BLOCK, b"\0")


def fixed_replies(block):
    def answer(data):
        first = data.lstrip(b"\xff")[0] >> 4
        return frame(first % 8, block * (first > 7))

    return Cable(answer)


@pytest.fixture
def board(monkeypatch):
    board = Board()
    monkeypatch.setattr(connection, "_open", lambda url: Cable(board.uart.send))
    return board


def control(*words):
    return main(["control", "--port", "cable", *map(str, words)])


def test_the_client_sets_and_gets_every_setting_that_the_image_has(board):
    client, done = Monoscope("cable"), set()
    contexts = [{}, {"standard": "ntsc"}, {"sound": "mono"}, {"picture_show": True}]
    for name, setting in Settings.declared().items():
        for context in contexts:
            for value in [
                value for value in setting.values[::-1] if value != getattr(Settings(), name)
            ]:
                if name not in done:
                    wanted = Settings(**context | {name: value})
                    try:
                        client.set(**asdict(wanted))
                    except SettingError:
                        continue
                    assert board.settle() == wanted.pack() and client.get() == wanted
                    done.add(name)
    assert set(REGISTERS) - done == {"droop_correction"}


def test_the_command_changes_only_what_is_named_and_prints_a_file_that_restores_it(
    board, capsys, tmp_path
):
    assert control("--standard", "405", "--no-colour") == control("--left-frequency", 440) == 0
    wanted = Settings(standard="405", colour=False, left_frequency=440)
    assert board.settle() == wanted.pack() and control() == 0
    (tmp_path / "saved.toml").write_text(text := capsys.readouterr().out)
    assert tomllib.loads(text)["version"] == 1
    assert control("--standard", "secam", "--hold") == 0 and board.settle() != wanted.pack()
    assert control("--config", tmp_path / "saved.toml") == 0 and board.settle() == wanted.pack()


def test_text_clock_and_captions_reach_their_memories(board):
    words = [
        "--text",
        "K7",
        "--clock",
        "2030-01-31T12:00",
        "--captions",
        "Hi",
        "--standard",
        "ntsc",
    ]
    assert control(*words) == 0
    ((address, name),) = name_bytes(("K7",)).items()
    total = digest(Space.TEXT, address, name) + digest(Space.CAPTIONS, 0, caption_memory("Hi"))
    total += digest(Space.CLOCK, 0, time_bytes(datetime(2030, 1, 31, 12)))
    wanted = Settings(standard="ntsc", text_date=True, text_time=True, send_captions=True)
    assert board.settle() == wanted.pack() and board.model["digest"] == total % 2**32


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--text", "far too long a name"], "shorten it"),
        (["--level", "101"], "0 to 100"),
        (["--picture", "missing.png"], "missing.png"),
        (["--teletext", "missing.tti"], "missing.tti"),
        (["--standard", "405", "--progressive"], "no progressive form"),
        (["--output", "rgb"], "lacks --output rgb; build --image default --board ulx3s"),
        (["--image", "mac"], "cannot boot 'mac'"),
        (["--patern", "white"], "did you mean --pattern"),
    ],
)
def test_a_bad_request_changes_nothing(board, capsys, words, message):
    assert control("--hold", "--clock", "now", *words) == 2
    assert message in capsys.readouterr().err
    assert board.settle() == Settings().pack() and not board.model["written"]


def test_names_for_an_image_without_text_change_nothing_else(monkeypatch, capsys):
    cable = fixed_replies(recorded(Identity(replace(ICEBREAKER.image(), text=False))))
    monkeypatch.setattr(connection, "_open", lambda url: cable)
    assert control("--hold", "--text", "K7") == 2 and "has no text" in capsys.readouterr().err
    assert all(data.lstrip(b"\xff")[0] >> 4 > 7 for data in cable.sent)  # reads


def test_a_missing_feature_names_the_image_of_the_same_board():
    client = Monoscope(fixed_replies(recorded(Identity(ICEBREAKER.image(), slots=4))))
    with pytest.raises(SettingError, match=r"lacks --standard d2mac; use --image mac$"):
        client.set(standard="d2mac")
    with pytest.raises(SettingError, match=r"lacks --output yc; build --image yc$"):
        client.set(output="yc")
    with pytest.raises(SettingError, match="cannot boot 'yc': it knows only default, "):
        client.boot("yc")
    with pytest.raises(ControlError, match="started its default image instead of mac"):
        client.boot("mac")
    with pytest.raises(SettingError, match=r"lacks --teletext; use --image \w+$"):
        client.upload_teletext()
    with pytest.raises(SettingError, match=r"build --image logo$"):
        client.upload_picture("logo.png", logo=True)
    with pytest.raises(SettingError, match="did you mean pattern"):
        client.set(patern="white")


def test_an_image_that_is_blank_until_it_has_a_picture_can_be_set():
    client = Monoscope(
        fixed_replies(recorded(Identity(replace(ICEBREAKER.image(), patterns=False))))
    )
    assert client.set(standard="secam").standard == "secam"
    with pytest.raises(SettingError, match="lacks --pattern"):
        client.set(pattern="white")


def test_lost_commands_and_spoilt_or_stale_replies_are_survived():
    board, late = Board(), [b""]

    def answer(data):
        phase = len(cable.sent) % 3
        reply = board.uart.send(data[:-2] if phase == 1 else data)
        late.append(reply)
        return late[-2] + (reply[:3] + reply[4:] if phase == 2 else reply)[: 999 * (phase != 1)]

    client = Monoscope(cable := Cable(answer), timeout=0.01)
    assert client.set(level=7) == client.get() == Settings(level=7)


def test_boards_of_other_releases():
    identity = Identity(ICEBREAKER.image())
    with pytest.raises(ControlError, match="version 9 of the protocol"):
        Monoscope(fixed_replies(b"M\x09" + recorded(identity)[2:]))
    with pytest.raises(ControlError, match="newer than this monoscope: pattern"):
        Monoscope(fixed_replies(recorded(identity, pattern=200))).get()
    newest = list(REGISTERS)[-1]
    old = Monoscope(fixed_replies(recorded(replace(identity, end=END - 1), **{newest: 9})))
    assert old.get() == Settings()
    with pytest.raises(SettingError, match="too old"):
        old.set(**{newest: not getattr(Settings(), newest)})


def test_silence_and_ports_that_cannot_be_opened(tmp_path, capsys):
    controller, terminal = os.openpty()
    assert main(["control", "--port", os.ttyname(terminal)]) == 1
    assert "no answer" in capsys.readouterr().err and os.read(controller, 99).startswith(b"\xff")
    os.close(controller), os.close(terminal)
    assert main(["control", "--port", str(tmp_path / "tty")]) == 1
    assert "No such file or directory; check --port" in capsys.readouterr().err
    assert main(["control", "--port", "nonsense://"]) == 2
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=lambda: listener.accept()[0].close()).start()
        assert main(["control", "--port", f"socket://127.0.0.1:{listener.getsockname()[1]}"]) == 1
    assert "lost socket://" in capsys.readouterr().err
