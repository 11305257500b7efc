"""`monoscope list`."""

import argparse
import textwrap

from ...gateware.settings import Settings
from ...platforms.boards import BOARDS
from ..messages import flag


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> int:
    print("Boards (--board) and their images (--image), the default first:")
    described = set()
    for board in BOARDS.values():
        images = {(image.name, image.description) for image in board.images}
        summary = f"{board.title}, {board.dac_bits}-bit ladder"
        if images <= described:
            _entry(board.name, f"{summary}: {', '.join(image.name for image in board.images)}")
            continue
        described |= images
        _entry(board.name, summary)
        for image in board.images:
            _entry(f"  {image.name}", image.description or "-")
    print("\nSettings that take a name, with * at the default:")
    defaults = Settings()
    for name, setting in Settings.declared().items():
        default = getattr(defaults, name)
        if isinstance(default, str):
            values = (f"{value}{'*' * (value == default)}" for value in setting.values)
            _entry(flag(name), ", ".join(values))
    return 0


def _entry(name: str, text: str) -> None:
    first = f"  {name:<20} "
    lines = textwrap.wrap(
        text, 100, initial_indent=first, subsequent_indent=" " * 23, break_on_hyphens=False
    )
    print(*lines, sep="\n")
