"""The MRG .tti format, in which teletext editors save pages: one command on each line."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ....gateware.registers import SettingError
from ....gateware.vbi.teletext.page import (
    ANY_SUBCODE,
    COLUMNS,
    LINKS_ROW,
    NO_PAGE,
    Page,
    hamming,
    links,
    text_rows,
    triplet,
)
from ..text import marked_encoding

#: Commands that describe the file or steer an inserter, and change nothing that is sent.
_NOTES = {"DE", "DS", "SP", "MS", "RD", "RE", "DT", "RT"}
_FORMS = {
    "PN": (
        r"([1-8][0-9A-F]{2})([0-9A-F]{2})?",
        "a page from 100 to 8FF and a subpage, as in 10000",
    ),
    "SC": (r"([0-9A-F]{1,4})", "a subcode up to 3F7F"),
    "PS": (r"([0-9A-F]{1,4})", "four hexadecimal digits, as in 8000"),
    "CT": (r"([0-9]{1,4})(?:,[CT]?)?", "a cycle time, as in 8,T"),
    "PF": (r"0,0", "0,0, as only pages of text can be sent"),
    "FL": (",".join(6 * ["([0-8]?[0-9A-F]{1,2})"]), "six page numbers"),
}
#: What a Windows editor makes of high-bit control codes when it converts a file to Unicode.
_WINDOWS = {bytes([code]).decode("cp1252", "ignore"): code for code in range(0x80, 0xA0)}
_ESCAPE, _OLD_DOUBLE_HEIGHT, _DOUBLE_HEIGHT = 0x1B, 0x10, 0x0D
_LAST_TEXT_ROW, _LAST_ROW = 25, 29


class _LineError(Exception):
    """What is wrong with a line, and the remedy."""


def parse_tti(contents: bytes, name: str) -> list[Page]:
    """The pages and subpages in a file. A fault raises `SettingError` with `name` and the line."""
    # Commands before the first PN belong to its page.
    pages, numbered = [Page(0)], False
    text, unicode = _decode(contents)
    for place, line in enumerate(text.split("\n" if "\n" in text else "\r"), 1):
        command, _, rest = line.lstrip(" \t\ufeff").rstrip("\r").partition(",")
        command = command.strip().upper()
        try:
            if command == "OL":
                if not numbered:
                    raise _LineError("this row comes before any page; put a PN line above it")
                pages[-1] = _with_row(pages[-1], rest, unicode)
            elif command in _FORMS:
                if command == "PN" and numbered:
                    pages.append(Page(0, control=pages[-1].control, seconds=pages[-1].seconds))
                numbered |= command == "PN"
                pages[-1] = _with_command(pages[-1], command, rest)
            elif command not in _NOTES and line.strip(" \t\r\x00\x1a"):
                raise _LineError(
                    f"{line.strip()[:12]!r} is not a .tti command; correct or remove the line"
                )
        except _LineError as error:
            raise SettingError(f"{name}, line {place}: {error}") from None
    return _with_unique_subcodes(pages) if numbered else []


def _decode(contents: bytes) -> tuple[str, bool]:
    """The text, and whether it is Unicode. Otherwise it is Latin-1, a character for each byte."""
    if encoding := marked_encoding(contents):
        return contents.decode(encoding, "replace"), True
    # A description may be in another encoding than the rows, and the rows are what matters.
    contents = contents.removeprefix(codecs.BOM_UTF8)
    try:
        b"".join(re.findall(rb"(?i)OL,.*", contents)).decode()
    except UnicodeDecodeError:
        return contents.decode("latin-1"), False
    return contents.decode(errors="replace"), True


def _with_command(page: Page, command: str, rest: str) -> Page:
    form, wanted = _FORMS[command]
    match = re.fullmatch(form, "".join(rest.upper().split()))
    if not match or (command == "SC" and int(match[1], 16) & ~ANY_SUBCODE):
        raise _LineError(f"{command} cannot be {rest[:40]!r}; give {wanted}")
    values = [int(group or "0", 16) for group in match.groups()]
    match command:
        case "PN":
            return replace(page, number=values[0], subcode=page.subcode or values[1] & ANY_SUBCODE)
        case "SC":
            return replace(page, subcode=values[0])
        case "PS":
            # C4 is bit 14, and the rest lie from bit 0 in the order in which they are sent.
            return replace(page, control=values[0] >> 14 & 1 | (values[0] & 0x3FF) << 1)
        case "CT":
            return replace(page, seconds=max(1, int(match[1])))
        case "FL":
            if not page.number:
                raise _LineError("these links come before any page; put a PN line above them")
            targets = [target if target >= 0x100 else 0x800 | NO_PAGE for target in values]
            return _with_packet(page, *links(page.number, targets))
    return page


def _with_row(page: Page, rest: str, unicode: bool) -> Page:
    number, _, text = rest.partition(",")
    if not re.fullmatch(r"\s*[0-9]{1,2}\s*", number) or int(number) > _LAST_ROW:
        raise _LineError(f"the row cannot be {number[:12]!r}; give 0 to {_LAST_ROW}")
    row = int(number)
    if row == 0:
        return page  # the header row is generated, not taken from the file
    cells = bytes(_cells(text, unicode))
    if cells[COLUMNS:].strip(b" \t"):
        raise _LineError(f"row {row} has {len(cells)} characters; shorten it to {COLUMNS}")
    cells = cells[:COLUMNS]
    if row <= _LAST_TEXT_ROW:
        return _with_packet(page, *text_rows({row: cells})[0])
    if len(cells) < COLUMNS:
        raise _LineError(f"row {row} has {len(cells)} characters; it needs all {COLUMNS}")
    if row == LINKS_ROW and cells[0] & 15 < 4:
        return _with_packet(page, row, hamming(cells))
    # After the designation code, each character holds six bits of a triplet.
    values = (
        sum((cell & 0x3F) << 6 * place for place, cell in enumerate(cells[first : first + 3]))
        for first in range(1, COLUMNS, 3)
    )
    return _with_packet(page, row, hamming(cells[:1]) + b"".join(map(triplet, values)))


def _with_packet(page: Page, row: int, data: bytes) -> Page:
    """`page` with this packet in place of any with the same row and designation code."""
    others = (
        packet
        for packet in page.packets
        if packet[0] != row or (row > _LAST_TEXT_ROW and packet[1][0] != data[0])
    )
    return replace(page, packets=(*others, (row, data)))


def _cells(text: str, unicode: bool) -> Iterator[int]:
    """Seven-bit codes. A control code may be itself, have bit 7 set, or follow an escape."""
    characters = iter(text)
    for character in characters:
        code = _WINDOWS.get(character, ord(character))
        if unicode and code >= 0xA0:
            raise _LineError(
                f"teletext has no code for {character!r}; "
                "type the ASCII character that stands for it in the page's language"
            )
        if code == _ESCAPE:
            escaped = next(characters, "")
            if not "@" <= escaped <= "_":
                raise _LineError("an escape is not followed by a character from @ to _; add one")
            yield ord(escaped) & 0x1F
        else:
            yield _DOUBLE_HEIGHT if code == _OLD_DOUBLE_HEIGHT else code & 0x7F


def _with_unique_subcodes(pages: list[Page]) -> list[Page]:
    """`pages`, with the subpages of a page numbered from 1 if their subcodes do not differ."""
    counts = Counter((page.number, page.subcode) for page in pages)
    duplicated = {number for (number, _), count in counts.items() if count > 1}
    seen = Counter[int]()

    def renumbered(page: Page) -> Page:
        seen[page.number] += 1
        return replace(page, subcode=int(str(seen[page.number]), 16))

    return [renumbered(page) if page.number in duplicated else page for page in pages]
