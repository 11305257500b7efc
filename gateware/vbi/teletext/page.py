"""A teletext page, and the packets that carry it (EN 300 706)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ...registers import SettingError
from ..parity import odd_parity

COLUMNS = 40
TITLE_COLUMNS = 24  # of the header, between the page number and the clock
LINKS_ROW = 27
ANY_SUBCODE = 0x3F7F
NO_PAGE = 0xFF

#: Hamming 8/4, by the value of the nibble (section 8.2).
HAMMING = bytes.fromhex("15 02 49 5E 64 73 38 2F D0 C7 8C 9B A1 B6 FD EA")
_SERIAL_MAGAZINES = 1 << (11 - 4)  # C11, in `Page.control`


@dataclass(frozen=True)
class Page:
    """One page, or one subpage of several that share a `number`, which runs from 0x100 to 0x8FF.

    `packets` are row numbers from 1 to 29, each with its 40 bytes as they are sent. `control`
    holds C4 in its lowest bit and goes up to C14. `title` is the header's 24 bytes, as sent, in
    place of the default. A subpage is shown for `seconds`. The time of day is written at `clock`,
    a row and a column.
    """

    number: int
    packets: tuple[tuple[int, bytes], ...] = ()
    subcode: int = 0
    control: int = 0
    title: bytes | None = None
    seconds: int = 8
    clock: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        sized = all(row in range(1, 30) and len(data) == COLUMNS for row, data in self.packets)
        if not sized or len(self.title or bytes(TITLE_COLUMNS)) != TITLE_COLUMNS:
            raise SettingError(
                f"teletext page {self.number:X} is misshapen; give it rows from 1 to 29 of "
                f"{COLUMNS} bytes each, and a title of {TITLE_COLUMNS} bytes or none"
            )

    def header(self) -> bytes:
        """Row 0 up to its clock. Pages are sent one at a time, so C11 is always set."""
        control = self.control | _SERIAL_MAGAZINES
        name = f"MONOSCOPE {self.number:03X}".ljust(TITLE_COLUMNS)
        return (
            address(self.number, 0)
            + page_address(self.number, self.subcode, control & 7)
            + hamming([control >> 3, control >> 7])
            + (self.title or odd_parity(name.encode()))
        )

    def rows(self) -> list[tuple[int, bytes]]:
        """`packets` with links and enhancements first (annex B), and the page check word set."""
        ordered = sorted(self.packets, key=lambda packet: (packet[0] < 26, packet[0] == 26))
        return [
            (
                row,
                data[:-2] + self._check_word()
                if (row, data[0]) == (LINKS_ROW, HAMMING[0])
                else data,
            )
            for row, data in ordered
        ]

    def _check_word(self) -> bytes:
        """The CRC of the title and rows 1 to 25 (section 9.6.1)."""
        rows = dict(self.packets)
        text = b"".join(rows.get(row, b" " * COLUMNS) for row in range(1, 26))
        register = 0
        for byte in self.header()[-TITLE_COLUMNS:] + text:
            # Bits 6, 8, 11 and 15 are fed back, so four steps can be taken at once.
            for nibble in (byte >> 4, byte):
                feedback = register >> 3 ^ register >> 5 ^ register >> 8 ^ register >> 12 ^ nibble
                register = (register << 4 | feedback & 15) & 0xFFFF
        return register.to_bytes(2)


def hamming(nibbles: Iterable[int]) -> bytes:
    """The Hamming 8/4 code of the low four bits of each value."""
    return bytes(HAMMING[nibble & 15] for nibble in nibbles)


def triplet(value: int) -> bytes:
    """The Hamming 24/18 code of `value` (section 8.3)."""
    places = [place for place in range(1, 24) if place.bit_count() > 1]
    word = sum((value >> bit & 1) << place for bit, place in enumerate(places))
    for check in (1, 2, 4, 8, 16):
        ones = sum(word >> place & 1 for place in places if place & check)
        word |= (~ones & 1) << check
    word |= (~word.bit_count() & 1) << 24
    return (word >> 1).to_bytes(3, "little")


def address(number: int, row: int) -> bytes:
    """The two bytes that open `row` of the magazine of page `number`."""
    return hamming([number >> 8 & 7 | row << 3, row >> 1])


def page_address(number: int, subcode: int, flags: int) -> bytes:
    """Page and subcode in six bytes, with three `flags` in the subcode's unused bits."""
    word = number & 0xFF | (subcode & ANY_SUBCODE | (flags & 1) << 7 | flags >> 1 << 14) << 8
    return hamming(word >> shift for shift in range(0, 24, 4))


def text_rows(rows: Mapping[int, bytes]) -> tuple[tuple[int, bytes], ...]:
    """The packets for rows of seven-bit text, which are filled up with spaces."""
    return tuple((row, odd_parity(text.ljust(COLUMNS))) for row, text in rows.items())


def links(number: int, targets: Sequence[int]) -> tuple[int, bytes]:
    """The packet that links page `number` to six `targets`: the colour keys, a spare and index."""
    linked = (page_address(target, ANY_SUBCODE, (target ^ number) >> 8 & 7) for target in targets)
    return LINKS_ROW, hamming([0]) + b"".join(linked) + hamming([15]) + bytes(2)
