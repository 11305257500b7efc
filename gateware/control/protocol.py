"""The serial protocol's frames, and the blocks of bytes that they address. docs/control.md has
both in prose. The framing is the same in every version, so a host can always read `VERSION`.
"""

from dataclasses import dataclass
from enum import IntEnum

from amaranth.lib.crc.catalog import CRC16_IBM_SDLC

#: Raised when an address or a value changes its meaning, and not when some are added.
VERSION = 1
BAUD = 115_200
I2C_ADDRESS = 0x4D

#: HDLC's frame check sequence (RFC 1662), which runs in the order of the bits on the wire.
CRC = CRC16_IBM_SDLC
#: The bytes in a block. One command reaches only one block.
BLOCK = 128
#: The bits of a block's number that count within its space.
BLOCK_BITS = 12
#: How many sequence numbers there are.
SEQUENCES = 8
#: A byte with no valid tag. Its only low bit is its start bit, so it leaves a receiver idle even
#: if noise had started that in the wrong place.
PAUSE = b"\xff"


class Space(IntEnum):
    """The top four bits of a block's number."""

    REGISTERS = 0
    CLOCK = 1
    TEXT = 2
    PICTURE = 3
    TELETEXT = 4
    CAPTIONS = 5
    CALIBRATION = 6
    HOLD = 7


class Tag(IntEnum):
    """The low half of a character, which says what the high half is. No two differ in one bit."""

    START = 0b0011
    DATA = 0b0101
    CHECK = 0b0110
    END = 0b1001


@dataclass(frozen=True)
class Command:
    """Writes `data` from `address` or, if that is None, reads to the end of the registers."""

    space: int
    address: int
    data: bytes | None = None
    sequence: int = 0

    def encode(self) -> bytes:
        block, offset = divmod(self.address, BLOCK)
        header = (self.space << BLOCK_BITS | block).to_bytes(2, "big") + bytes([offset])
        return frame(self.sequence + SEQUENCES * (self.data is None), header + (self.data or b""))


@dataclass(frozen=True)
class Reply:
    """The board's answer to the undamaged command that had this `sequence`."""

    sequence: int
    refused: bool
    data: bytes

    @classmethod
    def decode(cls, received: bytes) -> "Reply | None":
        """The reply with which `received` ends, if it is whole."""
        if not received or received[-1] & 15 != Tag.END:
            return None
        starts = [n for n, byte in enumerate(received) if byte & 15 == Tag.START]
        if not starts:
            return None
        characters = received[starts[-1] :]
        first, *rest = (byte >> 4 for byte in characters)
        data = bytes(low | high << 4 for low, high in zip(rest[:-4:2], rest[1:-4:2], strict=False))
        if frame(first, data) != characters:
            return None
        return cls(first % SEQUENCES, first >= SEQUENCES, data)


def frame(first: int, data: bytes) -> bytes:
    """The characters of a frame: the nibble `first`, then `data` and the CRC of both."""
    nibbles = [first, *_nibbles(data)]
    check = _nibbles(CRC(data_width=4).compute(nibbles).to_bytes(2, "little"))
    tags = [Tag.START, *[Tag.DATA] * 2 * len(data), *[Tag.CHECK] * 3, Tag.END]
    return bytes(tag | nibble << 4 for tag, nibble in zip(tags, nibbles + check, strict=True))


def _nibbles(data: bytes) -> list[int]:
    return [half for byte in data for half in (byte & 15, byte >> 4)]
