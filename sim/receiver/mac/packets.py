"""Takes the packets out of a frame's data bursts, and counts them."""

from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..codes import GOLAY, corrected, number
from .frames import MacFrame
from .layout import W1

DUMMY = 1023
SOUND_TYPES = (0xC7, 0xF8)
INTERPRETATION_TYPE = 0x00

_BITS, _PACKETS, _HEADER = 751, 82, 23
_PLACES = 8 * (np.arange(_BITS) % 94) + np.arange(_BITS) // 94

#: A subframe, from 1, and an address in it.
PacketChannel = tuple[int, int]


@dataclass(frozen=True)
class Packet:
    """`data` is the packet type and 90 bytes. If `repaired`, the header had wrong bits."""

    channel: PacketChannel
    index: int
    data: bytes
    repaired: bool


@cache
def dispersal(bits_a_line: int) -> np.ndarray:
    """[line - 1, n]: the sequence that is added to each line's packet bits."""
    sequence = [1] * 15
    while len(sequence) < 15 + 32767:
        sequence.append(sequence[-1] ^ sequence[-15])
    return np.resize(np.array(sequence[15:], np.uint8), (623, bits_a_line))[:, :198].copy()


def packets(frame: MacFrame) -> list[Packet]:
    """The packets that lie wholly in the recorded lines, in each subframe's order."""
    lines = range(frame.lines.start, min(frame.lines.stop, 624))
    if not frame.numbered or not lines:
        return []
    count = frame.system.subframes
    bits = np.zeros((623, 99 * count), np.uint8)
    bits[lines.start - 1 : lines.stop - 1] = frame.sliced(frame.burst[: len(lines), len(W1) :])
    bits ^= dispersal(648 * count)[:, : 99 * count]
    slots = slice(-(-99 * (lines.start - 1) // _BITS), 99 * (lines.stop - 1) // _BITS)

    found = []
    for subframe, part in enumerate(np.hsplit(bits, count), start=1):
        rows = part.ravel()[: _PACKETS * _BITS].reshape(_PACKETS, _BITS)[slots][:, _PLACES]
        headers = corrected(rows[:, :_HEADER], GOLAY, 3)
        found += [
            Packet((subframe, int(address)), int(index), data.tobytes(), bool(repaired))
            for address, index, data, repaired in zip(
                number(headers[:, :10]),
                number(headers[:, 10:12]),
                np.packbits(rows[:, _HEADER:], axis=1, bitorder="little"),
                (headers != rows[:, :_HEADER]).any(axis=1),
                strict=True,
            )
        ]
    return found


class PacketStatistics:
    """Counts packets, and checks that each channel's continuity index steps by one.

    Two quirks of some encoders are counted as `irregular` and not as `breaks`: an index that stays
    0 at address 0, and interpretation packets that stand outside the count, two behind it.
    """

    def __init__(self) -> None:
        self.counts = Counter[PacketChannel]()
        self.repaired = self.breaks = self.irregular = 0
        self._next_index: dict[PacketChannel, int] = {}

    def take(self, packet: Packet) -> bool:
        """Count `packet`, and return whether it follows the one before in its channel."""
        channel, index = packet.channel, packet.index
        self.counts[channel] += 1
        self.repaired += packet.repaired
        next_index = self._next_index.get(channel)
        if channel[1] not in (0, DUMMY) and packet.data[0] == INTERPRETATION_TYPE:
            if next_index is None or index == (next_index - 2) % 4:
                self.irregular += next_index is not None
                return True
        self._next_index[channel] = (index + 1) % 4
        if next_index in (None, index):
            return True
        if channel[1] == index == 0 and next_index == 1:
            self.irregular += 1
            return True
        self.breaks += 1
        return False
