"""The parser of flags and of the settings file behind them."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from ...gateware.registers import SettingError
from ...platforms.spelling import suggestion
from ..readers.config import read_config


class Parser(argparse.ArgumentParser):
    """Raises `SettingError` for bad input, and takes what no flag gives from `--config`.

    `configurable` lists the options that a settings file may give.
    """

    def __init__(self, **options: Any) -> None:
        self.configurable: list[argparse.Action] = []
        self._declarations: dict[str, dict[str, Any]] = {}
        self._flags: list[str] = []
        super().__init__(allow_abbrev=False, **options)  # which adds --help to `_flags`

    def add_argument(self, *names: str, **details: Any) -> argparse.Action:
        option = super().add_argument(*names, **details)
        self._flags += option.option_strings
        return option

    def add_configurable_group(self, title: str) -> Callable[..., None]:
        """Start a group of options that a settings file may give. Returns its `add_argument`."""
        group = self.add_argument_group(title)

        def add(flag: str, **details: Any) -> None:
            option = group.add_argument(flag, **details)
            self.configurable.append(option)
            self._declarations[flag] = details
            self._flags += option.option_strings

        return add

    def error(self, message: str) -> NoReturn:
        raise SettingError(f"{message}; see `{self.prog} --help`")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        given, extra = super().parse_known_args(args, namespace)
        if extra:
            hint = suggestion(extra[0].partition("=")[0], self._flags, f"see `{self.prog} --help`")
            raise SettingError(f"{self.prog} does not take {extra[0]!r}; {hint}")
        if not self.configurable or given.config is None:
            return given, extra
        return super().parse_known_args(args, self._from_file(given))

    def _from_file(self, given: argparse.Namespace) -> argparse.Namespace:
        reader = Parser(prog=self.prog, add_help=False)
        repeatable = set()
        for flag, details in self._declarations.items():
            reader.add_argument(flag, **details)
            if details.get("action") == "append":
                repeatable.add(flag)
        words = read_config(given.config, self.configurable, repeatable)
        try:
            stored = reader.parse_args(words)
        except SettingError as error:
            raise SettingError(f"{given.config}: {error}") from None
        # A repeated flag replaces the file's list instead of adding to it.
        for option in self.configurable:
            if getattr(given, option.dest) != option.default:
                vars(stored).pop(option.dest, None)
        return stored
