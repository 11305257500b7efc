"""Reads a settings file: TOML whose keys are the settings' flags without their dashes."""

import argparse
import json
from collections.abc import Collection, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...gateware.registers import Registers, SettingError
from ...platforms.contents.text import read_toml
from ...platforms.spelling import suggestion

VERSION = 1


def read_config(
    path: Path, options: Sequence[argparse.Action], repeatable: Collection[str]
) -> list[str]:
    """The command-line words that mean what the file says, for a parser with these `options`.

    Only the `repeatable` flags take a list. File names are relative to the file's own folder.
    """
    table = read_toml(path, "--config", 'write one setting a line, as in standard = "pal"')
    version = table.pop("version", VERSION)
    if type(version) is not int or version != VERSION:
        raise SettingError(
            f"{path} has version = {version!r}, and this monoscope reads version {VERSION}; "
            "correct it, or upgrade monoscope"
        )
    known = {_flag(option)[2:]: option for option in options}
    words, seen = [], set()
    for key, value in table.items():
        name = key.replace("_", "-")
        if isinstance(value, dict):
            raise SettingError(f"{path}: settings are not grouped; remove the heading [{key}]")
        if name not in known:
            hint = suggestion(name, known, "`monoscope simulate --help` lists them")
            raise SettingError(f"{path}: there is no setting {key!r}; {hint}")
        if name in seen:
            raise SettingError(f"{path}: {name} is given twice; remove one")
        seen.add(name)
        words += _words(path, known[name], value, f"--{name}" in repeatable)
    return words


def settings_file(settings: Registers) -> str:
    """The text of a file that gives all of `settings`."""
    table = {"version": VERSION, **asdict(settings)}
    return "".join(
        f"{key.replace('_', '-')} = {json.dumps(value)}\n" for key, value in table.items()
    )


def _flag(option: argparse.Action) -> str:
    return next(name for name in option.option_strings if name.startswith("--"))


def _words(path: Path, option: argparse.Action, value: Any, repeats: bool) -> list[str]:
    flag = _flag(option)
    if option.nargs == 0 or (option.nargs == "?" and isinstance(value, bool)):
        if not isinstance(value, bool):
            raise SettingError(f"{path}: {flag[2:]} cannot be {value!r}; use true or false")
        words = [flag if value else f"--no-{flag[2:]}"]
        return [word for word in words if word in option.option_strings]
    values = value if isinstance(value, list) and repeats else [value]
    if any(isinstance(item, bool | list | dict) for item in values):
        raise SettingError(
            f"{path}: {flag[2:]} cannot be {str(value).lower()}; give one value, as for {flag}"
        )
    texts = [str(path.parent / str(item) if option.type is Path else item) for item in values]
    return [f"{flag}={text}" for text in texts]
