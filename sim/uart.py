"""A host's serial port, on the pins of a simulated instrument."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gateware.control.protocol import PAUSE
from ..gateware.control.serial import SHORTEST_HALF_BIT
from .verilator import Model

__all__ = ["Uart"]

_CHARACTER_BITS = 10


class Uart:
    """Drives `uart_rx` of `model` and reads `uart_tx`.

    The model runs only during `send`, and until it has finished answering. To save clocks, the
    port's `half_bit` is shortened, unless it is None; a `PAUSE` still lasts as long as on a board.
    """

    def __init__(self, model: Model, half_bit: int | None = SHORTEST_HALF_BIT) -> None:
        half_bit = half_bit or model["uart_half_bit"]
        self.model = model
        self._pause = 2 * _CHARACTER_BITS * model["uart_half_bit"]
        self._bit = 2 * half_bit
        model["uart_half_bit"] = half_bit

    def send(self, data: bytes) -> bytes:
        """Gives all that the model answers."""
        rest = data.lstrip(PAUSE)
        self.model.run(self._pause * (len(data) - len(rest)))
        return self.exchange(levels(rest, self._bit))

    def exchange(self, line: NDArray[Any]) -> bytes:
        """Put `line` on the pin, a level for each clock, and give all that the model answers."""
        run = self.model.run
        quiet = (_CHARACTER_BITS + 2) * self._bit
        line = np.concatenate([line, np.ones(quiet, line.dtype)])
        parts = [run(len(line), "uart_tx", {"uart_rx": line})["uart_tx"]]
        while not parts[-1][-quiet:].all():
            parts.append(run(6 * quiet, "uart_tx")["uart_tx"])
        return characters(np.concatenate(parts), self._bit)


def levels(data: bytes, bit: float) -> NDArray[np.uint8]:
    """The line's level on each clock while it carries `data` at `bit` clocks a bit."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").reshape(-1, 8)
    framed = np.hstack([np.zeros_like(bits[:, :1]), bits, np.ones_like(bits[:, :1])]).ravel()
    return framed[(np.arange(int(len(framed) * bit)) / bit).astype(int)]


def characters(line: NDArray[Any], bit: float) -> bytes:
    """What `line` carries, less any character that has no stop bit."""
    middles = (bit * np.arange(1.5, _CHARACTER_BITS)).astype(int)
    found, free = bytearray(), 0
    for fall in np.flatnonzero(np.diff(line, prepend=1) < 0):
        if free <= fall < len(line) - middles[-1]:
            *bits, stop = line[fall + middles].tolist()
            found += bytes([sum(level << n for n, level in enumerate(bits))]) * stop
            free = fall + middles[-1]
    return bytes(found)
