"""Lines for the user."""

import difflib
import sys
from collections.abc import Iterable


def note(text: str) -> None:
    """Tell the user one line, whatever it quotes, on standard error."""
    line = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
    print(f"monoscope: {line}", file=sys.stderr)


def suggestion(word: str, known: Iterable[str], otherwise: str) -> str:
    """A question that names the nearest of `known`, if one is near."""
    near = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"did you mean {near[0]}?" if near else otherwise


def flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")
