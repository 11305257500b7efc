"""A flag for each setting."""

import argparse
from pathlib import Path
from typing import Any

from ...gateware.registers import Setting
from ...gateware.settings import Settings
from ..messages import flag
from . import contents
from .parser import Parser


def add_settings(parser: Parser) -> None:
    """Add `--image`, `--config`, the flags for contents, and one for each field of `Settings`."""
    parser.usage = "%(prog)s [options] [contents] [settings]"
    parser.add_argument("--image", metavar="NAME", help="the set of features; see `monoscope list`")
    parser.add_argument(
        "--config", type=Path, metavar="FILE.toml", help="settings for what no flag gives"
    )
    contents.add_arguments(parser)
    add, defaults = parser.add_configurable_group("settings"), Settings()
    for name, setting in Settings.declared().items():
        details = _details(setting, getattr(defaults, name))
        add(flag(name), dest=name, **details)


def _details(setting: Setting, default: object) -> dict[str, Any]:
    values, text = setting.values, setting.help.replace("%", "%%").rstrip(".")
    if isinstance(default, bool):
        state = "on" if default else "off"
        return {"action": argparse.BooleanOptionalAction, "help": f"{text} (default: {state})"}
    if isinstance(values, range):
        text += f": {values[0]} to {values[-1]} (default: {default})"
        return {"type": int, "metavar": "N", "help": text}
    text += f": {', '.join(map(str, values))} (default: {default})"
    spellings = {str(value).lower(): value for value in values}
    return {"type": lambda word: spellings.get(word.lower(), word), "metavar": "NAME", "help": text}


def changes(args: argparse.Namespace) -> dict[str, Any]:
    """The fields of `Settings` that flags or the file give."""
    values = {name: getattr(args, name) for name in Settings.declared()}
    return {name: value for name, value in values.items() if value is not None}
