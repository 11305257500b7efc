"""Teletext (EN 300 706): from packets to pages, and the quality of the data signal."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ...findings import Figure, Measurement, Section
from ..codes import HAMMING, julian_time, parity_errors
from ..judging import exactly, within
from ..standards import NS, US
from .display import draw_page
from .slicer import Format, Word, eye_height, level, lines_of

_OPENING = 8 * "10" + "11100100"
FORMAT = Format(_OPENING + 42 * 8 * ".", [444 * 15625], (9 * US, 11.2 * US))

_MOST_PAGES = 2000
_PAGES_NAMED, _PAGES_DRAWN = 40, 4


_CORRECTED = {
    byte: value
    for value, code in enumerate(HAMMING)
    for byte in range(256)
    if (byte ^ code).bit_count() < 2
}


@dataclass
class Page:
    """The 40 bytes of each row received, and C12 to C14 as a number with C12 highest."""

    language: int
    rows: dict[int, bytes] = field(default_factory=dict)


@dataclass
class Decoder:
    """`pages` are by number and subcode. `time` is the last one sent in packet 8/30."""

    pages: dict[tuple[int, int], Page] = field(default_factory=dict)
    time: str | None = None
    address_errors: int = 0
    parity_errors: int = 0
    _open: dict[int, Page] = field(default_factory=dict)

    def take(self, packet: bytes) -> None:
        address = self._number(packet[:2])
        if address is None:
            return
        magazine, row = address & 7 or 8, address >> 3
        if row == 0:
            self._header(magazine, packet)
        elif row <= 24:
            self.parity_errors += parity_errors(packet[2:])
            if magazine in self._open:
                self._open[magazine].rows[row] = packet[2:]
        elif (magazine, row) == (8, 30) and packet[2] in HAMMING[:2]:
            self.time = _service_time(packet[12:18]) or self.time

    def _header(self, magazine: int, packet: bytes) -> None:
        self._open.pop(magazine, None)
        self.parity_errors += parity_errors(packet[10:])
        word = self._number(packet[2:10])
        if word is None or word & 0xFF == 0xFF or len(self.pages) >= _MOST_PAGES:
            return
        number = magazine << 8 | word & 0xFF
        language = int(f"{word >> 29:03b}"[::-1], 2)
        page = self.pages.setdefault((number, word >> 8 & 0x3F7F), Page(language))
        page.rows[0] = f" P{number:X}   ".encode() + packet[10:]
        self._open[magazine] = page

    def _number(self, coded: bytes) -> int | None:
        self.address_errors += sum(byte not in HAMMING for byte in coded)
        if not all(byte in _CORRECTED for byte in coded):
            return None
        return sum(_CORRECTED[byte] << 4 * place for place, byte in enumerate(coded))


def _service_time(coded: bytes) -> str | None:
    """The Modified Julian Date and UTC of packet 8/30, each of whose digits has 1 added."""
    digits = "".join(str(int(digit, 16) - 1) for digit in coded.hex()[1:])
    time = julian_time(digits) if len(digits) == 11 and digits.isdigit() else None
    return str(time) if time else None


def teletext_section(packets: Iterable[bytes], signal: Sequence[Measurement] = ()) -> Section:
    """The pages in 42-byte `packets`, however they were carried, after any `signal` figures."""
    decoder, count = Decoder(), 0
    for packet in packets:
        decoder.take(packet)
        count += 1
    pages = {key: page for key, page in sorted(decoder.pages.items()) if len(page.rows) > 1}
    names = [f"{number:X}" + f"/{sub:X}" * (sub not in (0, 0x3F7F)) for number, sub in pages]
    listed = ", ".join(names[:_PAGES_NAMED]) + " and more" * (len(names) > _PAGES_NAMED)
    facts = {"Packets": str(count), "Pages": listed or "none yet"}
    if decoder.time:
        facts["Time in packet 8/30"] = decoder.time
    return Section(
        "Teletext",
        [
            *signal,
            exactly("Teletext address bytes in error", decoder.address_errors, 0),
            # Pages of data, and recovered pages, may be sent with any parity.
            Measurement("Teletext characters with bad parity", decoder.parity_errors, ""),
        ],
        facts,
        [
            Figure(f"Teletext page {name}", draw_page(page.rows, page.language))
            for name, page in list(zip(names, pages.values(), strict=True))[:_PAGES_DRAWN]
        ],
    )


def packet(word: Word) -> bytes:
    return word.bytes(len(_OPENING))


def sliced_teletext_section(words: list[Word], white: float, strict: bool, whole: bool) -> Section:
    """`whole` says that the signal's upper band is there, without which the eye only informs."""
    middles = [word.start + 12.5 / word.rate for word in words]
    section = teletext_section(
        map(packet, words),
        [
            within(
                "Teletext level", level(words, True) / white, "%", 0.66, 0.02 if strict else 0.06
            ),
            Measurement(
                "Teletext eye height",
                100 * eye_height(words),
                "%",
                90 if strict and whole else None,
            ),
            within("Teletext timing reference", middles, "µs", 12 * US, 20 * NS if strict else US),
        ],
    )
    section.facts["Lines"] = lines_of(words)
    return section
