"""How names are written for the user: as flags, and in place of a misspelt one."""

import difflib
from collections.abc import Iterable

from ..gateware.registers import Option, SettingError


def as_flag(option: Option) -> str:
    """`option` as it is typed on the command line."""
    flag = "--" + option.name.replace("_", "-")
    return flag if option.value is None else f"{flag} {option.value}"


def user_message(error: Exception) -> str:
    """The message of `error`, with any settings that it names written as flags."""
    return error.worded(as_flag) if isinstance(error, SettingError) else str(error)


def suggestion(word: str, known: Iterable[str], otherwise: str) -> str:
    """A "did you mean" for the closest of `known` to `word`, or `otherwise` if none is close."""
    near = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"did you mean {near[0]}?" if near else otherwise
