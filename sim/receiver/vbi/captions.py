"""Line-21 captions (CTA-608): the first channel of the first field."""

import re
import unicodedata
from collections.abc import Iterable

from ...findings import Measurement, Section
from ..codes import parity_errors
from ..judging import exactly, holds, not_judged, within
from ..limits.services import ServiceLimits
from ..standards import US, Raster
from .slicer import Format, Word, level

#: In half bits: the run-in, two zeros and the start bit.
_PREAMBLE = 6 * "10" + "1" + "0000" + "11"

_LETTERS = str.maketrans("*\\^_`{|}~\x7f", "áéíóúç÷Ññ█")
_SPECIAL = "®°½¿™¢£♪à èâêîôû"
_EXTENDED = "ÁÉÓÚÜü\u2018¡*\u2019—©℠•“”ÀÂÇÈÊËëÎÏïÔÙùÛ«»ÃãÍÌìÒòÕõ{}\\^_|~ÄäÖöß¥¤│ÅåØø┌┐└┘"
_LOAD, _BACKSPACE, _ERASE_HIDDEN, _SWAP = ((0x14, code) for code in (0x20, 0x21, 0x2E, 0x2F))
_DIRECT = {(0x14, code) for code in (0x25, 0x26, 0x27, 0x29)}  # roll-up and paint-on
_ENDS_ROW = {(0x14, 0x2C), (0x14, 0x2D)}
_MOST_SHOWN = 500  # characters


def caption_format(raster: Raster) -> Format:
    return Format(_PREAMBLE + 32 * ".", [64 * raster.line_rate], (9.5 * US, 11.5 * US))


def decode_captions(pairs: Iterable[bytes]) -> tuple[list[str], str]:
    """The captions that were shown, with a new line between rows, and what is still loading."""
    displayed, text, popping, ours, last = list[str](), "", False, True, None
    for pair in pairs:
        code = first, second = pair[0] & 0x7F, pair[1] & 0x7F
        repeated, last = code == last, code
        if not 0x10 <= first < 0x20:
            text += ours * bytes(byte for byte in code if byte >= 0x20).decode().translate(_LETTERS)
            continue
        ours = first < 0x18
        if repeated:
            last = None
        elif code == _LOAD or code in _DIRECT:
            popping = code == _LOAD
        elif code == _ERASE_HIDDEN:
            text *= not popping
        elif code == _SWAP or (code in _ENDS_ROW and not popping):
            displayed.append(text.strip())
            text = ""
        elif code == _BACKSPACE:
            text = text[:-1]
        elif ours and second >= 0x40:
            text += "\n"
        elif first == 0x11 and second >= 0x20:
            text += _SPECIAL[second - 0x30] if second >= 0x30 else " "
        elif first in (0x12, 0x13) and second >= 0x20:
            text = text[:-1] + _EXTENDED[32 * (first - 0x12) + second - 0x20]
    return list(dict.fromkeys(filter(None, displayed))), text.strip()


def caption_section(
    words: list[Word], raster: Raster, limits: ServiceLimits, expected: str | None
) -> Section:
    pairs = [word.bytes(len(_PREAMBLE), 2) for word in words]
    displayed, loading = decode_captions(pairs)
    facts = {"Caption": " | ".join(displayed).replace("\n", " / ")[:_MOST_SHOWN]}
    if not displayed:
        begun = f", begun as {loading!r}" if loading else ""
        facts["Caption"] = f"none complete in {len(words)} frames of two bytes each{begun}"
    half, spread = raster.white / 2, raster.white * limits.caption_level
    start = [word.start for word in words]
    found = [
        within("Caption level", level(words, True), "mV", half, spread),
        within("Caption run-in start", start, "µs", 10.5 * US, limits.caption_start),
        exactly("Caption bytes in error", parity_errors(b"".join(pairs)), 0),
    ]
    if expected is not None:
        found.append(_as_set(displayed, loading, expected, len(words), raster))
    return Section("Captions", found, facts)


def _as_set(
    displayed: list[str], loading: str, expected: str, frames: int, raster: Raster
) -> Measurement:
    """Compares the captions with the text, which may wrap anywhere. The last letter loaded is
    ignored, as an extended character may yet replace it."""
    name, text = "Caption as set", " ".join(unicodedata.normalize("NFC", expected).split())

    def pattern(caption: str) -> str:
        return " ?".join(re.escape(" ".join(row.split())) for row in caption.split("\n"))

    if displayed or not re.search(pattern(loading[:-1]), text):
        return holds(
            name,
            bool(displayed) and all(re.fullmatch(pattern(caption), text) for caption in displayed),
        )
    # Every command is sent twice: three for the caption, two for each row, one for a rare letter.
    rows = min(4, len(expected.splitlines()) + len(text) // 16)
    rare = sum(char in _EXTENDED or char in _SPECIAL.replace(" ", "\xa0") for char in expected)
    needed = 6 + 5 * rows + len(expected) / 2 + 3 * rare
    if frames >= 2 * needed:  # the recording may have started within a caption
        return holds(name, not text)
    seconds = (needed if frames < needed else 2 * needed) * raster.lines * raster.period
    return not_judged(name, "the recording ends before the caption is shown", seconds=seconds)
