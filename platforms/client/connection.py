"""Exchanges commands for replies with a board, over its serial port."""

import random
import time
from dataclasses import replace
from math import ceil

from ...gateware.control.protocol import BAUD, PAUSE, SEQUENCES, Command, Reply
from .bridges import ControlError, Port, find_port
from .bridges import open_port as _open

_ATTEMPTS = 3
#: Seconds to wait for each reply. A virtual board may be busy decoding, or compiling an image.
_TIMEOUT, _VIRTUAL_TIMEOUT = 0.5, 60.0
_LONGEST_REPLY = 1024


class Connection:
    """A serial link that retries unanswered commands. That is safe, as commands are idempotent."""

    def __init__(self, port: str | Port | None, timeout: float | None) -> None:
        port = find_port() if port is None else port
        self.name = port if isinstance(port, str) else "the port"
        virtual = self.name.startswith("socket://")
        self._timeout = timeout or (_VIRTUAL_TIMEOUT if virtual else _TIMEOUT)
        self._port: Port = _open(port) if isinstance(port, str) else port
        # Start at random, so that a stale reply to an earlier program is unlikely to match.
        self._sequence = random.randrange(SEQUENCES)

    def close(self) -> None:
        self._port.close()

    def send(self, command: Command, attempts: int = _ATTEMPTS) -> bytes:
        """Send `command`, and return the data of its reply."""
        refused = False
        for _ in range(attempts):
            self._sequence = (self._sequence + 1) % SEQUENCES
            self._write(PAUSE + replace(command, sequence=self._sequence).encode())
            if reply := self._reply():
                if not (refused := reply.refused):
                    return reply.data
        if refused:
            raise ControlError(
                f"the board refused a write to address {command.address:#x}; "
                "build its image with this version of monoscope"
            )
        raise ControlError(
            f"no answer on {self.name}; check the port, and load the board with `monoscope program`"
        )

    def wait(self, seconds: float) -> None:
        """Wait for `seconds` of the board's time by sending idle characters, which unlike a sleep
        also works on a simulated board and through the host's buffers."""
        self._write(PAUSE * ceil(seconds * BAUD / 10))

    def _write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._lost(error) from None

    def _reply(self) -> Reply | None:
        received, deadline = b"", time.monotonic() + self._timeout
        while True:
            try:
                more = self._port.read(max(self._port.in_waiting, 1))
            except OSError as error:
                raise self._lost(error) from None
            for byte in more:
                received = received[-_LONGEST_REPLY:] + bytes([byte])
                reply = Reply.decode(received)
                if reply and reply.sequence == self._sequence:
                    return reply
            if time.monotonic() > deadline:
                return None

    def _lost(self, error: OSError) -> ControlError:
        return ControlError(f"lost {self.name}: {error}; check the cable and try again")
