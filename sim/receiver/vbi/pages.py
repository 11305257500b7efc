"""Compares teletext packets with the pages that were asked for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import ceil

from ...findings import Measurement
from ..expected import ExpectedData, ExpectedPage
from ..judging import exactly, holds, not_judged
from .teletext_decoder import Decoder, corrected

_FIELD = 0.02  # seconds
_CLOCK = 8  # bytes
_LINKS, _LAST_ROW = 27, 29
_BLANK = b" " * 40
#: The generator may stretch a carousel's cycle by this factor, to fit it to the others.
_STRETCH = 1.2


@dataclass
class _Transmission:
    """A page as it was sent once. It is `whole` if another header has followed."""

    number: int
    header: bytes
    packets: list[tuple[int, bytes]] = field(default_factory=list)
    whole: bool = False


def pages_as_expected(
    packets: Sequence[bytes], expected: ExpectedData, seconds: float, lines: int, longest: float
) -> list[Measurement]:
    """`packets` came in so many `seconds`, on up to so many `lines` of each field. No more than
    the `longest` time is ever read."""
    sent, found = _transmissions(packets), []
    if expected.pages is not None:
        found += _contents(sent, expected.pages, seconds, lines, longest)
    if expected.clock and sent:
        found.append(holds("Teletext clock as set", _on_time(packets, sent, expected, seconds)))
    return found


def _transmissions(packets: Iterable[bytes]) -> list[_Transmission]:
    sent: list[_Transmission] = []
    for packet in packets:
        if (address := corrected(packet[:2])) is None:
            continue
        magazine, row = address & 7 or 8, address >> 3
        if row == 0:
            for previous in sent[-1:]:
                previous.whole = True
            sent.append(_Transmission(magazine << 8 | (corrected(packet[2:4]) or 0), packet[2:]))
        elif sent and row <= _LAST_ROW and sent[-1].number >> 8 == magazine:
            sent[-1].packets.append((row, packet[2:]))
    # Page FF of a magazine only ends the one before it.
    return [page for page in sent if page.number & 0xFF != 0xFF]


def _contents(
    sent: list[_Transmission],
    pages: Sequence[ExpectedPage],
    seconds: float,
    lines: int,
    longest: float,
) -> list[Measurement]:
    pages = [page for page in pages if page.number & 0xFF != 0xFF]
    wrong, seen = 0, set[ExpectedPage]()
    for transmission in sent:
        alike = [
            page
            for page in pages
            if page.number == transmission.number and _matches(transmission, page)
        ]
        wrong += not alike
        seen.update(alike * transmission.whole)

    numbers = Counter(page.number for page in pages)
    # A page takes a field for its header, and the next starts in a new one.
    fields = Counter[int]()
    for page in pages:
        rows = {row for other in pages if other.number == page.number for row, _ in other.packets}
        count = max(len(rows), len(page.packets)) + 2
        fields[page.number] = max(fields[page.number], 1 + ceil(count / lines))
    cycle = _FIELD * (fields.total() + 4)

    def arrived(name: str, missing: int, needed: float) -> Measurement:
        # A recording may start just after a page has.
        if not missing or seconds >= needed + _FIELD * max(fields.values()):
            return exactly(name, missing, 0)
        reason = f"{missing} had not been sent when the reading ended"
        if needed > longest:
            return not_judged(name, reason, f"send only what takes up to {longest:.0f} s")
        return not_judged(name, reason, seconds=needed if seconds < needed else needed + cycle)

    found = [
        exactly("Teletext pages not as set", wrong, 0),
        arrived("Teletext pages missing", len(numbers.keys() - {p.number for p in seen}), cycle),
    ]
    if subpages := [page for page in pages if numbers[page.number] > 1]:
        last_begins = max(
            sum([page.seconds for page in subpages if page.number == number][:-1])
            for number in numbers
        )
        missing = len(set(subpages) - seen)
        found.append(arrived("Teletext subpages missing", missing, _STRETCH * last_begins + cycle))
    return found


def _matches(sent: _Transmission, page: ExpectedPage) -> bool:
    """Whether `sent` has the content of `page`. Blank rows are ignored, since a subpage sends them
    to erase those of the others."""

    def content(packets: Iterable[tuple[int, bytes]]) -> set[tuple[int, bytes]]:
        """Without the running time, or the check word that ends the links."""
        kept = set()
        for row, data in packets:
            if page.clock and page.clock[0] == row:
                data = data[: page.clock[1]] + data[page.clock[1] + _CLOCK :]
            if data != _BLANK:
                kept.add((row, data[:-2] if row == _LINKS else data))
        return kept

    found, expected = content(sent.packets), content(page.packets)
    return sent.header[:-_CLOCK] == page.header and (
        found == expected if sent.whole else found <= expected
    )


def _on_time(
    packets: Sequence[bytes], sent: list[_Transmission], expected: ExpectedData, span: float
) -> bool:
    """Whether the first header has the time at which the recording starts, and the last header and
    packet 8/30 that at which it ends, to the second."""
    assert expected.clock
    start = expected.clock.replace(microsecond=0, tzinfo=None)
    lags = []
    for header, elapsed in ((sent[0].header, 0), (sent[-1].header, span)):
        text = bytes(byte & 0x7F for byte in header[-_CLOCK:]).decode()
        try:
            shown = datetime.combine(start, datetime.strptime(text, "%H:%M:%S").time())
        except ValueError:
            return False
        lags.append((shown - start).total_seconds() % 86400 - elapsed)
    decoder = Decoder()
    for packet in packets:
        decoder.take(packet)
    if decoder.time:
        lags.append((datetime.fromisoformat(decoder.time) - start).total_seconds() - span)
    return all(-1.5 < lag < 0.5 for lag in lags)
