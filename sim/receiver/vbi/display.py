"""Draws a teletext page as a level 1 decoder shows it (EN 300 706, sections 12.2 and 15.6)."""

import functools
import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT = 18, 24  # of a cell, in pixels

_NATIONAL_CODES = "#$@[\\]^_`{|}~"
#: By C12 to C14: English, German, Swedish, Italian, French, Spanish and Czech.
_NATIONAL = (
    "£$@←½→↑#—¼‖¾÷",
    "#$§ÄÖÜ^_°äöüß",
    "#¤ÉÄÖÅÜ_éäöåü",
    "£$é°ç→↑#ùàòèì",
    "éïàëêùî#èâôûç",
    "ç$¡áéíóú¿üñèà",
    "#ůčťžýířéáěúš",
    _NATIONAL_CODES,
)


@dataclass(frozen=True)
class Cell:
    """Colours have red in the lowest bit, then green and blue."""

    code: int = 0x20
    ink: int = 7
    paper: int = 0
    mosaic: bool = False
    separated: bool = False
    double: bool = False
    concealed: bool = False


def cells(row: bytes) -> Iterator[Cell]:
    """The cells of a row of seven-bit codes. Some attributes act at once, the rest after it."""
    state, held, holding = Cell(), Cell(), False
    for code in row:
        if code == 0x0C and state.double:
            held = Cell()
        holding |= code == 0x1E
        state = replace(state, **_SET_AT.get(code, {}))
        if code == 0x1D:
            state = replace(state, paper=state.ink)

        if code >= 0x20:
            cell = replace(state, code=code, mosaic=state.mosaic and bool(code & 0x20))
            held = cell if cell.mosaic else held
        elif holding and state.mosaic:
            cell = replace(state, code=held.code, separated=held.separated)
        else:
            cell = state
        yield cell

        holding &= code != 0x1F
        before = state
        if 1 <= code & ~0x10 <= 7:
            state = replace(state, ink=code & 7, mosaic=code > 0x10, concealed=False)
        elif code == 0x0D:
            state = replace(state, double=True)
        if (before.mosaic, before.double) != (state.mosaic, state.double):
            held = Cell()


_SET_AT = {
    0x0C: {"double": False},
    0x18: {"concealed": True},
    0x19: {"separated": False},
    0x1A: {"separated": True},
    0x1C: {"paper": 0},
}


def draw_page(rows: Mapping[int, bytes], language: int) -> bytes:
    """A PNG of rows 0 to 24. A character with bad parity is left blank, as on a set."""
    letters = str.maketrans(_NATIONAL_CODES + "\x7f", _NATIONAL[language] + "■")
    screen = np.zeros((26 * HEIGHT, 40 * WIDTH, 3), np.uint8)
    number = 0
    while number <= 24:
        row = list(cells(_checked(rows.get(number, b""), 8 if number == 0 else 0)))
        tall = 2 if 0 < number < 23 and any(cell.double for cell in row) else 1
        for column, cell in enumerate(row):
            shape = _mosaic(cell) if cell.mosaic else _letter(chr(cell.code).translate(letters))
            cover = np.zeros((tall * HEIGHT, WIDTH, 1))
            shape = shape.repeat(tall if cell.double else 1, axis=0)
            cover[: len(shape), :, 0] = shape * (not cell.concealed)
            ink, paper = (255 * (colour >> np.arange(3) & 1) for colour in (cell.ink, cell.paper))
            place = screen[number * HEIGHT :, column * WIDTH :]
            place[: len(cover), :WIDTH] = paper + (ink - paper) * cover
        number += tall
    png = io.BytesIO()
    Image.fromarray(screen[: 25 * HEIGHT]).save(png, "PNG")
    return png.getvalue()


def _checked(row: bytes, own: int) -> bytes:
    """Seven-bit codes. The first `own` are the decoder's, and have no parity."""
    return row[:own] + bytes(byte & 0x7F if byte.bit_count() % 2 else 0x20 for byte in row[own:])


def _mosaic(cell: Cell) -> np.ndarray:
    block = np.ones((HEIGHT // 3, WIDTH // 2))
    if cell.separated:
        block[-2:], block[:, :2] = 0, 0
    return np.kron(cell.code >> np.array([[0, 1], [2, 3], [4, 6]]) & 1, block)


@functools.cache
def _letter(character: str) -> np.ndarray:
    glyph = Image.new("L", (2 * 13, 2 * HEIGHT))
    ImageDraw.Draw(glyph).text((0, 37), character, 255, _font(), "ls")
    return np.asarray(glyph.resize((WIDTH, HEIGHT), Image.Resampling.BOX)) / 255


@functools.cache
def _font() -> ImageFont.FreeTypeFont:
    import matplotlib  # slow to import, and needed only for its font

    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSansMono.ttf"), 42)
