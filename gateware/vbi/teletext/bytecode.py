"""Compiles pages into the bytecode that `PageInterpreter` runs.

A byte below 0x80 is sent with odd parity, which suits text and Hamming 8/4 alike. The others are
the codes of `Op`. The bytecode opens with a jump to the first page. After that jump comes the
subroutine that sends packet 8/30, the broadcast service data.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import accumulate, groupby

from ...registers import SettingError
from ..parity import odd_parity
from .page import ANY_SUBCODE, COLUMNS, NO_PAGE, Page, address, hamming, page_address

MOST_TELETEXT_BYTES = 2**16


class Op(IntEnum):
    """The opcodes. The first three have an operand added to them."""

    REPEAT = 0x80  #: + n: send the last byte n + 1 more times
    DIGIT = 0xC0  #: + 2 i + 1 for the tens: send a digit of byte i of `CLOCK_BYTES` as text
    PAIR = 0xD0  #: + 2 i: send byte i of `CLOCK_BYTES` with 1 added to both digits, as in 8/30
    RAW = 0xE0  #: send the next byte as it is
    WAIT = 0xE1  #: until the next field
    JUMP = 0xE2  #: then a limit and an address, low byte first: taken if the timer is below it
    RESTART = 0xE3  #: clear the timer, which counts seconds
    RETURN = 0xE4  #: from packet 8/30


CLOCK_BYTES = ("mjd_high", "mjd_middle", "mjd_low", "hour", "minute", "second")
SERVICE_DATA_AT = 4

_ALWAYS = 255
_LONGEST_PERIOD = 240  # seconds, which leaves the 8-bit timer room to overrun
#: A period that changes no carousel's cycle time by more than this fraction is good enough.
_STRETCH = 0.2


def page_memory(pages: Sequence[Page], size: int = MOST_TELETEXT_BYTES) -> bytes:
    """What to write to the page memory, from address 0. Raises `SettingError` past `size` bytes."""
    if not pages:
        raise SettingError("there are no teletext pages; give at least one")
    carousels = {
        number: list(subpages)
        for number, subpages in groupby(sorted(pages, key=_number), key=_number)
    }
    period = _period([subpages for subpages in carousels.values() if len(subpages) > 1])

    service_data = _service_data(next(iter(carousels)))
    code = bytearray(_jump(SERVICE_DATA_AT + len(service_data)) + service_data)
    # The first page is held back for a frame, so that a receiver has time to lock.
    code += bytes([Op.WAIT, Op.WAIT])
    start = len(code)
    for number, subpages in carousels.items():
        code += _carousel(subpages, period, len(code))
        # A page ends only at a header for another page of its magazine, so a magazine's only
        # page is followed by a header for the filler page FF.
        only_page = sum(other >> 8 == number >> 8 for other in carousels) == 1
        if only_page and number & NO_PAGE != NO_PAGE:
            title = subpages[0].header()[10:]
            code += _header(Page(number | NO_PAGE, subcode=ANY_SUBCODE, title=title))
        code.append(Op.WAIT)
    code += _jump(start, period) + bytes([Op.RESTART]) + _jump(start)

    size = min(size, MOST_TELETEXT_BYTES)
    if len(code) > size:
        raise SettingError(
            f"the {len(pages)} teletext pages and subpages take {len(code)} bytes and the page "
            f"memory holds {size}; leave some out or use a larger image"
        )
    return bytes(code)


def _number(page: Page) -> int:
    return page.number


def _period(carousels: Sequence[Sequence[Page]]) -> int:
    """The timer's period in seconds: a whole number of every carousel's cycles, or nearly so."""
    cycle_times = [sum(page.seconds for page in subpages) for subpages in carousels]

    def stretch(period: int) -> float:
        parts = (period / seconds for seconds in cycle_times)
        return max([_STRETCH, *(abs(part / max(1, round(part)) - 1) for part in parts)])

    shortest = min(max(cycle_times, default=1), _LONGEST_PERIOD)
    return min(range(shortest, _LONGEST_PERIOD + 1), key=stretch)


def _carousel(subpages: Sequence[Page], period: int, origin: int) -> bytes:
    """The code, for address `origin`, that sends whichever of `subpages` is due by the timer."""
    if len(subpages) == 1:
        return _page(subpages[0], set())
    shown = {row for page in subpages for row, _ in page.packets if row <= 24}
    bodies = [_page(page, shown) for page in subpages]

    ends = list(accumulate(page.seconds for page in subpages))
    cycles = max(1, round(period / ends[-1]))
    limits = [
        round(period * (cycle + end / ends[-1]) / cycles) for cycle in range(cycles) for end in ends
    ]
    if len({0, *limits}) <= len(limits):
        raise SettingError(
            f"the subpages of teletext page {subpages[0].number:X} cannot all be shown in "
            f"{_LONGEST_PERIOD} seconds; shorten their cycle times or leave some out"
        )
    limits[-1] = _ALWAYS

    jump = len(_jump(0))
    *starts, end = accumulate(
        (len(body) + jump for body in bodies), initial=origin + jump * len(limits)
    )
    choices = (_jump(starts[index % len(starts)], limit) for index, limit in enumerate(limits))
    return b"".join([*choices, *(body + _jump(end) for body in bodies)])


def _page(page: Page, shown: set[int]) -> bytes:
    """A page, with blanks for the `shown` rows that it lacks.

    Its rows wait for the field after its header, to give decoders time to clear the page.
    """
    blanks = [(row, b" " * COLUMNS) for row in sorted(shown - dict(page.packets).keys())]
    code = _header(page) + bytes([Op.WAIT])
    for row, data in page.rows() + blanks:
        if page.clock and page.clock[0] == row:
            column = page.clock[1]
            code += _pack(address(page.number, row) + data[:column])
            code += _CLOCK + _pack(data[column + len(_CLOCK) :])
        else:
            code += _pack(address(page.number, row) + data)
    return code


def _header(page: Page) -> bytes:
    return _pack(page.header()) + _CLOCK


def _service_data(initial: int) -> bytes:
    """Packet 8/30, format 1, with no network code and the clock as UTC (section 9.8.1)."""
    opening = (
        address(0x800, 30) + hamming([0]) + page_address(initial, ANY_SUBCODE, initial >> 8 & 7)
    )
    time = bytes(Op.PAIR + 2 * index for index in range(len(CLOCK_BYTES)))
    status = odd_parity(b"MONOSCOPE".ljust(20))
    return _pack(opening + bytes(3)) + time + _pack(bytes(4) + status) + bytes([Op.RETURN])


def _jump(target: int, limit: int = _ALWAYS) -> bytes:
    # The address wraps only in bytecode that is too long, which `page_memory` then refuses.
    return bytes([Op.JUMP, limit]) + (target % MOST_TELETEXT_BYTES).to_bytes(2, "little")


def _pack(data: bytes) -> bytes:
    def codes() -> Iterator[int]:
        for byte, run in groupby(data):
            yield from [byte & 0x7F] if byte.bit_count() % 2 else [Op.RAW, byte]
            if more := len(list(run)) - 1:
                yield Op.REPEAT + more - 1

    return bytes(codes())


_CLOCK = b":".join(
    bytes(Op.DIGIT + 2 * CLOCK_BYTES.index(name) + tens for tens in (1, 0))
    for name in ("hour", "minute", "second")
)
