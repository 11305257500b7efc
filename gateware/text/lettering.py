"""What the text says, and how it lies in the character memory."""

from dataclasses import dataclass

from ..registers import SettingError
from ..timing import wall_clock
from .font import DIGIT, GAP, MARGIN, PITCH, WIDEST_SPACE, encode

__all__ = ["Lettering", "label_bytes", "name_bytes", "page_bytes"]

#: The memory has 16 rows. The first `CAPTION_PLACES` of four of them are the captions, which are
#: centred on the picture; the page's columns follow. An address is `ROW_STRIDE * row + place`.
ROWS = 16
ROW_STRIDE = 128
CAPTION_PLACES = 32
UPPER_ROW, CLOCK_ROW, LOWER_ROW, LABEL_ROW = range(11, 15)
PAGE_COLUMNS = (40, 80)

#: The test card's upper box is at least this many dots wide, and the lower half as wide again.
UPPER_BOX_DOTS = 67
#: The code that leaves a character's place transparent.
CLEAR = GAP + PITCH - 1

_NAMES = (("upper", UPPER_ROW, UPPER_BOX_DOTS), ("lower", LOWER_ROW, UPPER_BOX_DOTS * 3 // 2))
_MARGIN_DOTS = 3
_CLOCK_OFFSET_DOTS = 63


@dataclass(frozen=True)
class Lettering:
    """The text at power-on.

    Parameters
    ----------
    names: for the upper box, up to 11 characters, and the lower box, up to 16.
    page: up to 16 rows.
    columns: 40 or 80, the width of the page memory; 0 builds none.
    """

    names: tuple[str, ...] = ()
    page: tuple[str, ...] = ()
    columns: int = 0

    def __post_init__(self) -> None:
        if self.columns not in (0, *PAGE_COLUMNS):
            raise SettingError(f"a page cannot have {self.columns} columns; use 40 or 80")
        self.memory()

    def memory(self) -> list[int]:
        """The character memory. It is stored column by column, so unused columns take no room."""
        runs = _clock_bytes() | label_bytes("") | name_bytes(self.names)
        runs |= page_bytes(self.page, self.columns)
        codes = {start + n: code for start, run in runs.items() for n, code in enumerate(run)}
        places = range(CAPTION_PLACES + self.columns)
        return [
            codes.get(ROW_STRIDE * row + place, CLEAR) for place in places for row in range(ROWS)
        ]


def name_bytes(names: tuple[str, ...]) -> dict[int, bytes]:
    """What to write to `Text.characters`, by first address, to set the first one or both names."""
    if len(names) > len(_NAMES):
        raise SettingError(f"there are two name boxes but {len(names)} names; give one or two")
    runs = {}
    for name, (box, row, dots) in zip(names, _NAMES, strict=False):
        codes = encode(name)
        _check_fits(f"the {box} name {name!r}", len(codes), (dots - 1) // PITCH)
        margin = min(_MARGIN_DOTS, (dots + 1 - PITCH * len(codes)) // 2)
        runs |= _caption(row, {0: codes}, margin)
    return runs


def label_bytes(label: str) -> dict[int, bytes]:
    """What to write to `Text.characters` to set the label.

    Gateware may instead write plain ASCII, and `CLEAR` around it, to the places of `LABEL_ROW`.
    """
    codes = encode(f" {label} " if label else "")
    _check_fits(f"the label {label!r}", len(codes) - 2, CAPTION_PLACES - 2)
    return {ROW_STRIDE * LABEL_ROW: codes.center(CAPTION_PLACES, bytes([CLEAR]))}


def page_bytes(page: tuple[str, ...], columns: int) -> dict[int, bytes]:
    """What to write to `Text.characters` to replace a page memory that is `columns` wide."""
    if len(page) > ROWS:
        raise SettingError(f"the page has {len(page)} rows but {ROWS} fit; shorten it")
    runs = {}
    for row, line in enumerate((*page, *[""] * (ROWS - len(page)))):
        try:
            codes = encode(line)
        except SettingError as error:
            raise SettingError(f"row {row + 1} of the page: {error}") from None
        _check_fits(f"row {row + 1} of the page", len(codes), columns)
        runs[ROW_STRIDE * row + CAPTION_PLACES] = codes.ljust(columns)
    return runs


def _check_fits(what: str, length: int, room: int) -> None:
    if length > room:
        raise SettingError(f"{what} has {length} characters but {room} fit; shorten it")


def _clock_bytes() -> dict[int, bytes]:
    """The date, within the first half of the places, and the time within the second."""

    def digits(separator: bytes, *fields: int) -> bytes:
        return separator.join(bytes([DIGIT + 2 * field + 1, DIGIT + 2 * field]) for field in fields)

    date = digits(b".", wall_clock.DAY, wall_clock.MONTH, wall_clock.YEAR)
    time = digits(b":", wall_clock.HOUR, wall_clock.MINUTE, wall_clock.SECOND)
    return _caption(CLOCK_ROW, {-_CLOCK_OFFSET_DOTS: date, _CLOCK_OFFSET_DOTS: time}, _MARGIN_DOTS)


def _caption(row: int, texts: dict[int, bytes], margin: int) -> dict[int, bytes]:
    """`texts`, each in a box and keyed by the dots from the picture's centre to its own."""
    run, position = b"", -CAPTION_PLACES * PITCH // 2
    for centre, codes in texts.items():
        if codes:
            reach = PITCH * len(codes) // 2 + margin
            # The last character's blank dot is part of the right margin.
            run += _space(GAP, centre - reach - position) + _space(MARGIN, margin)
            run += codes + _space(MARGIN, margin - 1)
            position = centre + reach - 1
    return {ROW_STRIDE * row: run.ljust(CAPTION_PLACES, bytes([GAP]))}


def _space(kind: int, dots: int) -> bytes:
    return bytes(kind + min(left, WIDEST_SPACE) - 1 for left in range(dots, 0, -WIDEST_SPACE))
