"""The pages that are sent when the user gives none: an index, a clock and two tests."""

from .page import Page, links, text_rows

# Spacing attributes (EN 300 706, section 12.2).
_RED, _GREEN, _YELLOW, _BLUE, _MAGENTA, _CYAN, _WHITE = map(chr, range(1, 8))
_COLOURS = (_WHITE, _YELLOW, _CYAN, _GREEN, _MAGENTA, _RED, _BLUE)
_FLASH, _STEADY, _NORMAL, _DOUBLE, _CONCEAL = "\x08", "\x09", "\x0c", "\x0d", "\x18"
_MOSAICS, _SEPARATED, _ON_BLACK, _BACKGROUND = "\x17", "\x1a", "\x1c", "\x1d"

_CONTENTS = {0x101: "Clock", 0x102: "Characters and colours", 0x103: "Subpages"}


def _rows(heading: str, rows: dict[int, str]) -> tuple[tuple[int, bytes], ...]:
    banner = {2: f"{_BLUE}{_BACKGROUND}{_YELLOW}{_DOUBLE}{heading}"}
    return text_rows({row: text.encode() for row, text in (banner | rows).items()})


def _codes(first: int) -> str:
    return "".join(map(chr, range(first, first + 32)))


_INDEX = {
    **{
        5 + 2 * place: f"{_CYAN}{name:.<34}{_WHITE}{number:X}"
        for place, (number, name) in enumerate(_CONTENTS.items())
    },
    13: "".join(colour + _BACKGROUND + "   " for colour in _COLOURS) + _ON_BLACK,
    24: f"{_RED}Clock    {_GREEN}Test     {_YELLOW}Subpages   {_CYAN}Index",
}
_TEST = {
    **{5 + place: "    " + _codes(first) for place, first in enumerate((0x20, 0x40, 0x60))},
    9: f"   {_MOSAICS}{_codes(0x20)}",
    10: f"   {_MOSAICS}{_codes(0x60)}",
    12: f"  {_MOSAICS}{_SEPARATED}{_codes(0x60)}",
    14: "".join(
        colour + name
        for colour, name in zip(
            _COLOURS, "White Yellow Cyan Green Mag Red Blue".split(), strict=True
        )
    ),
    16: "".join(chr(ord(colour) + 0x10) + "\x7f" * 4 for colour in _COLOURS),
    18: f"{_DOUBLE}Double{_NORMAL}{_FLASH}Flash{_STEADY}Reveal:{_CONCEAL}hidden",
    # Sent with parity these are 0x7F and 0xFE, whose long runs are hardest on a decoder's clock.
    21: "\x7f\x7e" * 20,
}

BUILT_IN_PAGES = (
    Page(0x100, (*_rows("Monoscope", _INDEX), links(0x100, [*_CONTENTS, 0x100, 0x8FF, 0x100]))),
    Page(0x101, _rows("Clock", {11: f"{_GREEN}{_DOUBLE}"}), clock=(11, 16)),
    Page(0x102, _rows("Characters and colours", _TEST)),
    *(
        Page(
            0x103,
            _rows("Subpages", {11: f"{_DOUBLE}{subcode:>16} of 2"}),
            subcode=subcode,
            seconds=4,
        )
        for subcode in (1, 2)
    ),
)
