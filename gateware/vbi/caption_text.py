"""Turns text into the byte pairs of a pop-on caption on channel 1 (CTA-608)."""

import textwrap
import unicodedata

from ..registers import SettingError
from .parity import odd_parity

CAPTION_BYTES = 256
DEFAULT_CAPTION = "MONOSCOPE CAPTION TEST"

_COLUMNS = 32
#: The codes that put the cursor at the left of rows 12 to 15.
_ROWS = (b"\x13\x50", b"\x13\x70", b"\x14\x50", b"\x14\x70")
_LOAD, _ERASE_HIDDEN, _SWAP = b"\x14\x20", b"\x14\x2e", b"\x14\x2f"

_NOT_ASCII = dict(zip(b"*\\^_`{|}~\x7f", "áéíóúç÷Ññ█", strict=True))
_BASIC = {_NOT_ASCII.get(code, chr(code)): code for code in range(0x20, 0x80)}
_SPECIAL = {
    character: bytes([0x11, code]) for code, character in enumerate("®°½¿™¢£♪à\xa0èâêîôû", 0x30)
}
#: An extended character overwrites the one before it, which is the fallback for older decoders.
_EXTENDED = {
    character: bytes([first, code])
    for first, characters in (
        (0x12, "ÁÉÓÚÜü\u2018¡*\u2019—©℠•“”ÀÂÇÈÊËëÎÏïÔÙùÛ«»"),
        (0x13, "ÃãÍÌìÒòÕõ{}\\^_|~ÄäÖöß¥¤│ÅåØø┌┐└┘"),
    )
    for code, character in enumerate(characters, 0x20)
}


def caption_memory(text: str) -> bytes:
    """What to store from address 0 of `caption_write` to show `text` centred at the bottom.

    Lines are wrapped at 32 columns. Raises `SettingError` for more than four of them, and for a
    character that captions lack.
    """
    rows = [
        row
        for line in unicodedata.normalize("NFC", text[:CAPTION_BYTES]).splitlines()
        for row in textwrap.wrap(line, _COLUMNS)
    ]
    if len(rows) > len(_ROWS) or len(text) > CAPTION_BYTES:
        raise SettingError(
            f"the caption is longer than {len(_ROWS)} rows of {_COLUMNS} characters; shorten it"
        )
    stream = bytearray()

    def control(pair: bytes) -> None:
        """A control code starts a pair of bytes, and is sent twice."""
        stream.extend(bytes(len(stream) % 2) + 2 * pair)

    control(_LOAD)
    control(_ERASE_HIDDEN)
    for row, (first, second) in zip(rows, _ROWS[len(_ROWS) - len(rows) :], strict=True):
        indent, tab = divmod((_COLUMNS - len(row)) // 2, 4)
        control(bytes([first, second + 2 * indent]))
        if tab:
            control(bytes([0x17, 0x20 + tab]))
        for character in row:
            if character in _BASIC:
                stream.append(_BASIC[character])
            elif character in _SPECIAL:
                control(_SPECIAL[character])
            elif character in _EXTENDED:
                fallback = unicodedata.normalize("NFD", character)[0]
                stream.append(_BASIC.get(fallback, ord("-")))
                control(_EXTENDED[character])
            else:
                raise SettingError(f"captions have no character {character!r}; leave it out")
    control(_SWAP)
    if len(stream) + 2 > CAPTION_BYTES:
        raise SettingError(
            f"the caption takes {len(stream) + 2} bytes and its memory holds {CAPTION_BYTES}; "
            "use fewer accented letters and symbols"
        )
    return odd_parity(bytes(stream)) + bytes(2)
