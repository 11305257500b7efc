"""The character set: the glyphs of font.txt, and the codes that draw spaces and clock digits."""

import unicodedata
from collections.abc import Iterator
from importlib.resources import files

from ..registers import SettingError

#: A character is five dots and a blank one wide, and a blank row and seven dots high.
PITCH = 6
GLYPH_ROWS = 8
FONT_WORDS = 256 * GLYPH_ROWS
#: In a row of the font memory, this bit asks for a black background. Bit 4 is the leftmost dot.
BOXED = 5

#: `DIGIT + 2 n` shows the units of the clock's byte n, and the next code its tens.
DIGIT = 0x00
#: `GAP + n` is a transparent space of n + 1 dots, up to `WIDEST_SPACE`; `MARGIN + n` is black.
GAP = 0x10
MARGIN = 0x18
WIDEST_SPACE = 8


def _glyphs() -> Iterator[tuple[str, list[int]]]:
    """The characters that each glyph draws, and its rows."""
    yield " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}", [0] * 7
    table = (files(__package__ or "") / "font.txt").read_text(encoding="utf-8")
    for block in table.split("\n\n")[1:]:
        for characters, *rows in zip(*map(str.split, block.splitlines()), strict=True):
            yield characters, [int(row.replace("#", "1").replace(".", "0"), 2) for row in rows]


_GLYPHS = dict(enumerate(_glyphs(), ord(" ")))
_CODES = {character: code for code, (characters, _) in _GLYPHS.items() for character in characters}


def encode(text: str) -> bytes:
    """The code of each character of `text`. Printable ASCII has its usual codes."""
    text = unicodedata.normalize("NFC", text)
    missing = [character for character in dict.fromkeys(text) if character not in _CODES]
    if missing:
        more = f" and {len(missing) - 3} more" if len(missing) > 3 else ""
        raise SettingError(
            f"the font cannot draw {', '.join(map(_name, missing[:3]))}{more}; "
            "use ASCII or Czech, Hungarian, German, French, Russian or Ukrainian letters"
        )
    return bytes(_CODES[character] for character in text)


def _name(character: str) -> str:
    return f"{character!r} (U+{ord(character):04X} {unicodedata.name(character, 'unnamed')})"


def font_memory() -> list[int]:
    """`GLYPH_ROWS` words for each code."""
    words = [0] * (MARGIN * GLYPH_ROWS) + [1 << BOXED] * (WIDEST_SPACE * GLYPH_ROWS)
    for _, rows in _GLYPHS.values():
        words += [row | 1 << BOXED for row in (0, *rows)]
    return words
