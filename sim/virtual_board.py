"""The simulated instrument behind a loopback socket, for a client that has no board."""

import select
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import ceil

import numpy as np

from ..gateware.formats import SAMPLE_RATE, volts_per_code
from ..gateware.image import Image
from ..gateware.instrument import Instrument
from ..gateware.settings import Settings
from ..gateware.timing.rasters import RASTERS
from .record import MARGIN_LINES, RESET_CLOCKS
from .recording import Recording
from .uart import Uart
from .verilator import Model

__all__ = ["VirtualBoard"]

_BLOCK = 1 << 16
#: Seconds without a command after which the picture is made.
_QUIET = 0.3
#: The longest line and frame of any raster, in seconds.
_LINE = max(raster.line for raster in RASTERS)
_FRAME = max(raster.lines * raster.line for raster in RASTERS)


class VirtualBoard:
    """An `Instrument` that is powered on with `settings`.

    `flash` lists the images in its flash, in the order of their slots, each with its power-on
    settings. It has the methods of a serial port, so `Monoscope(VirtualBoard(...))` needs no
    socket. Simulated time advances only during serial traffic or a recording.
    """

    def __init__(
        self,
        image: Image,
        settings: Settings,
        dac_bits: int = 8,
        sample_rate: int = SAMPLE_RATE,
        flash: Sequence[tuple[Image, Settings]] = (),
    ) -> None:
        self._dac_bits, self._sample_rate, self._flash = dac_bits, sample_rate, flash
        self._unread = b""
        self._start(image, settings)

    def _start(self, image: Image, settings: Settings) -> None:
        names = [stored.name for stored, _ in self._flash]
        slot = names.index(image.name) if image.name in names else 0
        self.image = image
        self.model = Model(
            Instrument(image, settings, self._dac_bits, self._sample_rate, slot, len(names))
        )
        self._uart = Uart(self.model)
        self.model.reset(RESET_CLOCKS)
        self.model.run(RESET_CLOCKS)

    def write(self, data: bytes) -> None:
        self._warm_boot()
        self._unread += self._uart.send(data)

    def _warm_boot(self) -> None:
        if self.model["boot"] and self._flash:
            self._start(*self._flash[self.model["boot_image"]])

    @property
    def in_waiting(self) -> int:
        return len(self._unread)

    def read(self, size: int = 1) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def close(self) -> None:
        """The board stays as it is, for the next client."""

    def record(
        self, frames: int = 1, interrupted: Callable[[], object] = lambda: False
    ) -> Recording | None:
        """The DAC's codes from the first frame that has every change so far, for as long as
        `frames` of the slowest raster and some lines more. None if it is `interrupted`."""
        self._warm_boot()
        line = ceil(_LINE * self._sample_rate)
        length = ceil(frames * _FRAME * self._sample_rate) + MARGIN_LINES * line
        was = self.model.run(3 * line, "field_trigger")["field_trigger"][-1]
        blocks = []
        while sum(map(len, blocks)) < length:
            if interrupted():
                return None
            trace = self.model.run(_BLOCK, ["dac", "field_trigger"])
            rises = np.flatnonzero(np.diff(trace["field_trigger"], prepend=was) > 0)
            was = trace["field_trigger"][-1]
            if blocks or len(rises):
                blocks.append(trace["dac"][0 if blocks else rises[0] :].astype(np.int16))
        codes = np.concatenate(blocks)[:length]
        levels = self.image.calibration.volts if self.image.calibration else None
        return Recording(codes, self._sample_rate, volts_per_code(self._dac_bits), levels=levels)

    def serve(self, listener: socket.socket, show: Callable[[Recording], object]) -> None:
        """Answer one client of `listener` after another, for ever. `show` gets a frame at the
        start, and whenever commands have come and then stopped."""
        client, stale = None, True
        while True:

            def called(seconds: float = 0, waiting_on: socket.socket = client or listener) -> bool:
                return bool(select.select([waiting_on], [], [], seconds)[0])

            if not called(_QUIET):
                if stale and (recording := self.record(interrupted=called)):
                    show(recording)
                    stale = False
            elif client is None:
                client, _ = listener.accept()
            elif data := _receive(client):
                self.write(data)
                stale = True
                with suppress(ConnectionError):
                    client.sendall(self.read(self.in_waiting))
            else:
                client.close()
                client = None


def _receive(client: socket.socket) -> bytes:
    try:
        return client.recv(_BLOCK)
    except ConnectionError:
        return b""
