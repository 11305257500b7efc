"""Decodes a sound service's packets."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..codes import nibbles, number, unpacked
from ..sound.companding import expand

#: Packets that are decoded together, and samples that are kept: a minute of stereo.
_BATCH = 256
_KEPT = 60 * 64_000

#: [d, check]: which of a word's top 11 bits each second-level check bit covers.
_SECOND_LEVEL = np.array(
    [
        np.isin(np.arange(11), covered)
        for covered in (
            (0, 3, 4, 6, 7, 8, 10),
            (0, 1, 3, 5, 6, 8, 9),
            (0, 1, 2, 4, 6, 7, 9),
            (1, 2, 4, 5, 6, 8, 10),
            (2, 3, 5, 6, 7, 9, 10),
        )
    ],
    np.uint8,
).T


@dataclass(frozen=True)
class Coding:
    stereo: bool
    linear: bool
    second_level: bool
    rate: int = 32_000
    scrambled: bool = False

    @classmethod
    def interpreted(cls, data: bytes) -> "Coding | None":
        """From an interpretation packet, by a majority of its five copies; None if it is
        invalid."""
        bits = unpacked(data[7:17]).reshape(5, 16).sum(axis=0) >= 3
        if nibbles(data[5:7]) != [1, 10] or bits.sum() % 2:
            return None
        _, half_rate, stereo, _, scrambled, _, companded, second_level = bits[8:].tolist()
        return cls(stereo, not companded, second_level, 16_000 if half_rate else 32_000, scrambled)

    def __str__(self) -> str:
        return (
            f"{'stereo' if self.stereo else 'mono'}, {self.rate // 1000} kHz, "
            f"{'linear' if self.linear else 'companded'}, "
            f"{'second' if self.second_level else 'first'}-level protection"
            + ", scrambled and not decoded"
            * self.scrambled
        )

    @property
    def name(self) -> str:
        """As on the command line, which has only plain sound at 32 kHz."""
        if self.scrambled or self.rate != 32_000:
            return str(self)
        return ("linear" if self.linear else "companded") + "-2" * self.second_level

    @property
    def block_bits(self) -> int:
        return 960 if self.linear != self.second_level else 720

    def decode(self, bits: np.ndarray) -> tuple[np.ndarray, int]:
        """The 14-bit samples of the whole blocks in `bits`, and how many words had errors."""
        width, checks = (14 if self.linear else 10), (5 if self.second_level else 1)
        short = self.linear and self.second_level
        count, marks = (36, 18) if short else (64, 27)
        blocks = bits[: len(bits) - len(bits) % self.block_bits].reshape(-1, self.block_bits)
        words = blocks[:, -count * (width + checks) :].reshape(-1, count, width + checks)
        covered = 11 if self.linear else 6
        matrix = (_SECOND_LEVEL if self.second_level else np.ones((11, 1), np.uint8))[-covered:]
        values = words[..., :width].copy()
        syndromes = values[..., -covered:] @ matrix % 2 ^ words[..., width:]

        order = np.arange(count)
        halves = order % 2 if self.stereo else order // (count // 2)
        marked = (
            order[: 2 * marks].reshape(-1, 2).T
            if self.stereo
            else order[: 2 * marks].reshape(2, -1)
        )
        votes = syndromes[:, marked, -1].reshape(len(blocks), 2, marks // 3, 3)
        factors = (votes.mean(axis=2) > 0.5).astype(np.uint8)
        syndromes[:, marked, -1] ^= np.tile(factors, marks // 3)
        errors = np.count_nonzero(syndromes.any(axis=2)) + np.count_nonzero(~factors.any(axis=2))
        if short:
            errors += np.count_nonzero(blocks[:, 18:36].reshape(-1, 2, 9) != np.tile(factors, 3))
        if self.second_level:
            values[..., -covered:] ^= number(syndromes)[..., None] == number(matrix)

        if self.linear:
            samples = number(values) - (values[..., -1].astype(int) << width)
        else:
            samples = expand(number(values), number(factors[..., ::-1])[:, halves])
        return samples.astype(np.int16).ravel(), int(errors)

    def best_start(self, bits: np.ndarray) -> tuple[float, int]:
        """The lowest word error rate over the possible starts of a block, and that start."""
        starts = range(0, self.block_bits, 240) if self.block_bits > 720 else (0,)
        trials = ((self.decode(bits[start:]), start) for start in starts)
        return min(
            (errors / len(words) if len(words) else 1, start) for (words, errors), start in trials
        )


class SoundDecoder:
    """Gathers a service's samples. With no interpretation packet, the `coding` is `inferred`."""

    def __init__(self, coding: Coding | None) -> None:
        self.coding, self.inferred = coding, coding is None
        self.errors = 0
        self._waiting: list[bytes] = []
        self._rest: np.ndarray | None = None  # of a block; None until blocks are found
        self._parts: list[np.ndarray] = []
        self._kept = 0

    @property
    def samples(self) -> np.ndarray:
        """[sample, channel] for the first minute or more, before de-emphasis."""
        if not self._parts:
            return np.zeros((0, 1), np.int16)
        channels = max(part.shape[1] for part in self._parts)
        return np.concatenate(
            [np.broadcast_to(part, (len(part), channels)) for part in self._parts]
        )

    def interpret(self, data: bytes) -> None:
        coding = Coding.interpreted(data)
        self.errors += coding is None
        if coding and coding != self.coding:
            self.interrupt()
            self.coding, self.inferred = coding, False

    def take(self, data: bytes) -> None:
        self._waiting.append(data[1:])
        if len(self._waiting) == _BATCH:
            self._decode()

    def interrupt(self) -> None:
        """Finish with the packets so far, as the next does not follow on."""
        self._decode()
        self._rest = None

    def _decode(self) -> None:
        bits, self._waiting = unpacked(b"".join(self._waiting)), []
        if not len(bits):
            return
        head = bits[: 16 * 720]
        if not self.coding:
            candidates = (Coding(*flags) for flags in product((True, False), repeat=3))
            self.coding = min(candidates, key=lambda candidate: candidate.best_start(head)[0])
        coding = self.coding
        if coding.scrambled:
            return
        if self._rest is None:
            bits = bits[coding.best_start(head)[1] :]
        else:
            bits = np.append(self._rest, bits)
        self._rest = bits[len(bits) - len(bits) % coding.block_bits :]
        samples, errors = coding.decode(bits)
        self.errors += errors
        if self._kept < _KEPT:
            self._parts.append(samples.reshape(-1, 1 + coding.stereo))
            self._kept += len(samples)
