"""A flag that will have no effect gets a warning."""

import wave
from dataclasses import replace

import pytest
from monoscope.gateware.control.identity import Identity
from monoscope.gateware.settings import Settings
from monoscope.platforms.boards import ULX3S
from monoscope.platforms.client import connection
from monoscope.scripts.cli import _parser, main
from monoscope.scripts.options.choice import choose
from monoscope.scripts.options.needs import NEEDS
from monoscope.scripts.options.parser import Parser
from monoscope.scripts.options.recording import open_from_args
from monoscope.scripts.options.settings import add_settings
from monoscope.scripts.options.simulation import Simulation
from monoscope.scripts.readers.config import settings_file

from tests.scripts.test_control import fixed_replies, recorded


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "page.txt").write_text("HELLO")


def parsed(line):
    return _parser(line.split()).parse_args(line.split())


def warnings(flags):
    notes = Simulation.from_args(parsed(f"simulate {flags}")).notes
    return [note for note in notes if "; using --board" not in note]


def test_every_setting_and_every_flag_for_contents_has_a_rule():
    parser = Parser()
    add_settings(parser)
    assert {option.dest for option in parser.configurable} == set(NEEDS) > set(Settings.declared())


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--channel E3", "--channel has no effect without --output rf"),
        (
            "--mac-coding linear --mac-scrambling double-cut",
            "--mac-coding and --mac-scrambling have no effect without --standard d2mac or dmac",
        ),
        ("--teletext --output rgb", "--teletext has no effect on --output rgb"),
        ("--sound stereo --output rgb", "--sound has no effect but on the audio pins"),
        ("--standard secam --no-burst", "--no-burst has no effect without a PAL or NTSC"),
        ("--text K7 --page page.txt", "--text has no effect with a page of text"),
        ("--picture-show", "--picture-show has no effect without --picture or --logo"),
        ("--teletext --no-send-teletext", "--no-send-teletext has no effect beside --teletext"),
        ("--no-dac-filter", "--no-dac-filter has no effect without --droop-correction"),
        ("--genlock", "no sync to lock to"),
        ("--sound mono --sound-source i2s", "nothing feeds the I2S pins"),
    ],
)
def test_one_line_names_the_flags_and_what_they_lack(flags, warning):
    (line,) = warnings(flags)
    assert warning in line


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--channel auto --level 100",
        "--channel E3 --output rf --system i",
        "--standard d2mac --mac-coding linear --left-level 10 --sound mono",
        "--standard d2mac --text K7 --page page.txt --board ulx3s",
        "--teletext --teletext-first-line 9 --output ypbpr",
        "--sound stereo --left-frequency 440 --sound-source ident",
        "--sound mono --audio any.wav",
        "--step patterns --level 50 --dwell 2",
        "--board ulx3s --dac-model precision --no-dac-filter",
    ],
)
def test_flags_that_take_effect_get_none(flags):
    assert warnings(flags) == []


@pytest.mark.parametrize(
    "flags", ["", "--standard d2mac", "--output rgb", "--teletext", "--pattern sawtooth"]
)
def test_a_saved_file_gets_none_for_its_defaults(tmp_path, flags):
    (tmp_path / "saved.toml").write_text(settings_file(Settings()))
    assert warnings(f"--config saved.toml {flags}") == []


def test_a_file_is_warned_of_like_its_flags(tmp_path):
    (tmp_path / "saved.toml").write_text(settings_file(Settings(channel="E3")))
    assert warnings("--config saved.toml") == warnings("--channel E3") != []


def test_a_build_keeps_what_may_take_effect_at_the_bench(capsys):
    flags = "--board ulx3s --channel E3 --genlock --sound mono --audio any.wav"
    _, _, settings = choose(parsed(f"build {flags}"), blank=True)
    assert (settings.channel, settings.genlock, settings.sound_source) == ("E3", True, "i2s")
    channel, audio = capsys.readouterr().err.splitlines()
    assert "--channel has no effect" in channel and "only chooses the I2S pins" in audio


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--channel E3", "monoscope: --channel has no effect without --output rf\n"),
        ("--no-text-upper --picture-show --picture-corner top-left", ""),
    ],
)
def test_control_warns_only_of_what_it_can_know(monkeypatch, capsys, flags, warning):
    cable = fixed_replies(recorded(Identity(replace(ULX3S.image(), calibrated_dac=False))))
    monkeypatch.setattr(connection, "_open", lambda url: cable)
    assert main(["control", "--port", "cable", *flags.split()]) == 0
    assert capsys.readouterr().err == warning


@pytest.mark.parametrize(("name", "warned"), [("sound.wav", True), ("samples.bin", False)])
def test_a_format_is_only_for_raw_samples(tmp_path, capsys, name, warned):
    with wave.open("sound.wav", "wb") as file:
        file.setparams((1, 2, 48_000, 0, "NONE", ""))
        file.writeframes(bytes(100))
    (tmp_path / "samples.bin").write_bytes(bytes(100))
    args = parsed(f"analyse {name} --format u8 --rate 1M")
    assert len(open_from_args(args.file, args)) == (50 if warned else 100)
    assert ("--format has no effect" in capsys.readouterr().err) == warned
