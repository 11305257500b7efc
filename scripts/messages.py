"""Lines for the user."""

import sys


def note(text: str) -> None:
    """Tell the user one line, whatever it quotes, on standard error."""
    line = "".join(
        character if character.isprintable() else repr(character)[1:-1] for character in text
    )
    print(f"monoscope: {line}", file=sys.stderr)


def flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")
