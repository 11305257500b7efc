"""The .t42 format: 42-byte packets as they were sent, without run-in and framing code."""

from dataclasses import replace

from ....gateware.registers import SettingError
from ....gateware.vbi.teletext.page import ANY_SUBCODE, HAMMING, NO_PAGE, TITLE_COLUMNS, Page

_PACKET = 42
_LAST_DISPLAY_ROW, _LAST_PAGE_ROW = 25, 28
_ERASE = 1

#: A page's packets, by row and designation code. That code is 0 for the display rows.
_Rows = dict[tuple[int, int], bytes]

#: Each byte that is at most one bit from a Hamming 8/4 code, and the value of that code.
_NIBBLES = {
    code ^ error: value
    for value, code in enumerate(HAMMING)
    for error in (0, *(1 << bit for bit in range(8)))
}


def parse_t42(stream: bytes, name: str) -> list[Page]:
    """The latest version of each page and subpage in `stream`.

    As in a decoder, a packet is skipped if it belongs to no page or its address has an
    uncorrectable error, as that of an empty line has.
    """
    if len(stream) % _PACKET:
        raise SettingError(
            f"{name} ends {len(stream) % _PACKET} bytes into packet {len(stream) // _PACKET + 1}; "
            f"a .t42 file is made of whole {_PACKET}-byte packets"
        )
    pages: dict[tuple[int, int], tuple[Page, _Rows]] = {}
    receiving: dict[int, _Rows] = {}
    replaced: dict[int, _Rows] = {}
    used = damaged = 0
    for start in range(0, len(stream), _PACKET):
        packet = stream[start : start + _PACKET]
        address, data = _number(packet[:2]), packet[2:]
        used += any(packet)
        if address is None:
            damaged += any(packet)
            continue
        magazine, row = address & 7 or 8, address >> 3
        if row == 0:
            receiving.pop(magazine, None)
            if page := _header(magazine, data):
                _, rows = pages.get((page.number, page.subcode), (page, {}))
                receiving[magazine] = {} if page.control & _ERASE else rows
                pages[page.number, page.subcode] = page, receiving[magazine]
                replaced[magazine] = rows
        elif row <= _LAST_PAGE_ROW and magazine in receiving:
            receiving[magazine][row, data[0] if row > _LAST_DISPLAY_ROW else 0] = data
    # A page that the end of the file may have cut short keeps its other rows from its previous
    # transmission.
    for magazine, rows in receiving.items():
        rows.update(replaced[magazine] | rows)
    if damaged > used / 4:
        raise SettingError(
            f"{name} has no valid address in {damaged} of its {used} packets; "
            f"a .t42 file is made of {_PACKET}-byte packets with no run-in"
        )
    return [
        replace(page, packets=tuple((row, data) for (row, _), data in rows.items()))
        for _, (page, rows) in sorted(pages.items())
        if rows
    ]


def _header(magazine: int, data: bytes) -> Page | None:
    word = _number(data[:8])
    if word is None or word & NO_PAGE == NO_PAGE:
        return None
    return Page(
        magazine << 8 | word & NO_PAGE,
        subcode=word >> 8 & ANY_SUBCODE,
        control=word >> 15 & 1 | word >> 22 << 1,
        title=data[8 : 8 + TITLE_COLUMNS],
    )


def _number(coded: bytes) -> int | None:
    """The value of Hamming 8/4 bytes, the lowest nibble first."""
    try:
        return sum(_NIBBLES[byte] << 4 * place for place, byte in enumerate(coded))
    except KeyError:
        return None
