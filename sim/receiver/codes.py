"""The error-control codes of MAC/packet and teletext. Arrays of bits are in sending order."""

from datetime import datetime, timedelta
from functools import cache
from itertools import combinations

import numpy as np

#: Generator polynomials, by the powers of x that they have.
GOLAY = (11, 10, 6, 5, 4, 2, 0)
BCH = (14, 9, 8, 6, 5, 4, 2, 1, 0)
CRC = (16, 12, 5, 0)


def _hamming(value: int) -> int:
    d1, d2, d3, d4 = (value >> bit & 1 for bit in range(4))
    bits = [1 ^ d1 ^ d3 ^ d4, d1, 1 ^ d1 ^ d2 ^ d4, d2, 1 ^ d1 ^ d2 ^ d3, d3, 0, d4]
    bits[6] = 1 ^ sum(bits) % 2
    return sum(bit << place for place, bit in enumerate(bits))


#: The byte for each value in the Hamming 8/4 code.
HAMMING = [_hamming(value) for value in range(16)]


def number(bits: np.ndarray) -> np.ndarray:
    """The value of the bits along the last axis, least significant first."""
    return bits @ (1 << np.arange(bits.shape[-1]))


def unpacked(octets: bytes) -> np.ndarray:
    return np.unpackbits(np.frombuffer(octets, np.uint8), bitorder="little")


@cache
def _remainders(generator: tuple[int, ...], length: int) -> np.ndarray:
    polynomial = sum(1 << power for power in generator)
    remainders = [1]
    while len(remainders) < length:
        doubled = remainders[-1] << 1
        remainders.append(min(doubled, doubled ^ polynomial))
    return np.array(remainders[::-1])


def syndrome(words: np.ndarray, generator: tuple[int, ...]) -> np.ndarray:
    """The remainder of each word, along the last axis, divided by `generator`: 0 if it is valid."""
    return np.bitwise_xor.reduce(words * _remainders(generator, words.shape[-1]), axis=-1)


@cache
def _patterns(generator: tuple[int, ...], length: int, errors: int) -> np.ndarray:
    table = np.zeros((1 << generator[0], length), np.uint8)
    remainders = _remainders(generator, length)
    for count in range(1, errors + 1):
        places = np.array(list(combinations(range(length), count)))
        table[np.bitwise_xor.reduce(remainders[places], axis=1)[:, None], places] = 1
    return table


def corrected(words: np.ndarray, generator: tuple[int, ...], errors: int) -> np.ndarray:
    """`words` with up to `errors` wrong bits in each put right."""
    return words ^ _patterns(generator, words.shape[-1], errors)[syndrome(words, generator)]


def nibbles(octets: bytes) -> list[int]:
    """The nearest values in the Hamming 8/4 code."""
    return [min(range(16), key=lambda n: (HAMMING[n] ^ octet).bit_count()) for octet in octets]


def parity_errors(octets: bytes) -> int:
    """How many of `octets` lack odd parity."""
    return sum(octet.bit_count() % 2 == 0 for octet in octets)


def julian_time(digits: str) -> datetime | None:
    """Parses five digits of Modified Julian Date and six of time; None if they are invalid."""
    try:
        day = datetime(1858, 11, 17) + timedelta(int(digits[:5]))
        return datetime.combine(day, datetime.strptime(digits[5:], "%H%M%S").time())
    except ValueError:
        return None
