"""Reads text files, and a page of text from one."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from ...gateware.registers import SettingError
from ...gateware.text.lettering import PAGE_COLUMNS, Lettering

LARGEST = 1 << 20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_page(path: Path) -> Lettering:
    """The page that a text file holds, in 40 columns if it fits them and otherwise in 80."""
    # Normalise to NFC first, so that an accented letter counts as one column.
    text = unicodedata.normalize("NFC", read_text(path, "--page")).expandtabs().rstrip()
    if not text:
        raise SettingError(f"{path} is empty; write up to 16 rows of text in it")
    rows = tuple(row.rstrip() for row in text.split("\n"))
    narrow, wide = PAGE_COLUMNS
    try:
        return Lettering(page=rows, columns=narrow if max(map(len, rows)) <= narrow else wide)
    except SettingError as error:
        raise SettingError(f"{path}: {error}") from None


def read_text(path: Path, flag: str) -> str:
    """The text of the Unicode file that `flag` names, with plain newlines."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST + 1)
    except OSError as error:
        raise SettingError(f"cannot read {path}: {error.strerror}; check {flag}") from None
    if len(data) > LARGEST:
        raise SettingError(f"{path} is over 1 MiB, which is too long; check {flag}")
    try:
        text = data.decode(marked_encoding(data) or _guessed_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise SettingError(f"{path}: line {line} is not Unicode; save the file as UTF-8") from None
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def read_toml(path: Path, flag: str, remedy: str) -> dict[str, Any]:
    text = read_text(path, flag)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise SettingError(f"{path} is not TOML: {error}; {remedy}") from None


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if `data` starts with its byte-order mark."""
    return next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)


def _guessed_encoding(data: bytes) -> str:
    # Spaces and line ends are ASCII, so the places of zero bytes show UTF-16 with no mark.
    surplus = data[::2].count(0) - data[1::2].count(0)
    return "utf-8" if abs(surplus) < 2 else "utf-16-be" if surplus > 0 else "utf-16-le"
