"""The parser of flags and of the settings file behind them."""

import argparse
from typing import Any, NoReturn

from ...gateware.registers import SettingError
from ...platforms.spelling import suggestion
from ..readers.config import read_config


class Parser(argparse.ArgumentParser):
    """Raises `SettingError` for bad input, and takes what no flag gives from `--config`."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self.configurable: list[argparse.Action] = []

    def error(self, message: str) -> NoReturn:
        raise SettingError(f"{message}; see `{self.prog} --help`")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        given, extra = super().parse_known_args(args, namespace)
        if extra:
            flags = [each for option in self._actions for each in option.option_strings]
            hint = suggestion(extra[0].partition("=")[0], flags, f"see `{self.prog} --help`")
            raise SettingError(f"{self.prog} does not take {extra[0]!r}; {hint}")
        if not self.configurable or given.config is None:
            return given, extra
        return super().parse_known_args(args, self._from_file(given))

    def _from_file(self, given: argparse.Namespace) -> argparse.Namespace:
        reader = Parser(prog=self.prog, add_help=False)
        for option in self.configurable:
            reader._add_action(option)
        words = read_config(given.config, self.configurable)
        try:
            stored = reader.parse_args(words)
        except SettingError as error:
            raise SettingError(f"{given.config}: {error}") from None
        # A repeated flag replaces the file's list instead of adding to it.
        for option in self.configurable:
            if getattr(given, option.dest) != option.default:
                vars(stored).pop(option.dest, None)
        return stored
