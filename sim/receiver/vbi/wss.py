"""Wide-screen signalling (EN 300 294)."""

from collections import Counter

import numpy as np

from ...findings import Section
from ..judging import exactly, within
from ..standards import NS, US
from .slicer import Format, Word, level

_OPENING = "11111000111000111000111000111" + "000111100011110000011111"
FORMAT = Format(_OPENING + 84 * ".", [5e6], (10 * US, 12 * US))

ANAMORPHIC = "16:9 anamorphic"
#: By bits b0 to b3. The other eight words have the wrong parity.
_FORMATS = {
    "0001": "4:3 full frame",
    "1000": "14:9 letterbox, centred",
    "0100": "14:9 letterbox, top",
    "1101": "16:9 letterbox, centred",
    "0010": "16:9 letterbox, top",
    "1011": "letterbox wider than 16:9",
    "0111": "14:9 full frame",
    "1110": ANAMORPHIC,
}


def _bits(word: Word) -> str | None:
    """b0 to b13, unless the bi-phase code or the parity is broken."""
    first, second = word.bits[len(_OPENING) + 1 :: 3].reshape(-1, 2).T
    bits = "".join(np.where(first, "1", "0"))
    return bits if (first != second).all() and bits[:4] in _FORMATS else None


def wss_section(words: list[Word], strict: bool) -> Section:
    read = Counter(map(_bits, words))
    errors = read.pop(None, 0)
    facts = {}
    for bits, _ in read.most_common(1):
        facts = {"Format": _FORMATS[str(bits)[:4]], "Bits b0 to b13": str(bits)}
    start = [word.start for word in words]
    return Section(
        "Wide-screen signalling",
        [
            within("WSS level", level(words, True), "mV", 0.5, 0.005 if strict else 0.025),
            within("WSS start", start, "µs", 11 * US, 20 * NS if strict else 250 * NS),
            exactly("WSS words in error", errors, 0),
        ],
        facts,
    )
