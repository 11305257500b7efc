"""Routes packets by address: to the statistics, the directory of services and the sound
decoders."""

from collections import Counter

import numpy as np
import scipy  # which loads the slow scipy.signal only if it is used

from ..sound.analogue import AUDIO_RATE
from ..sound.companding import deemphasise
from .packets import (
    DUMMY,
    INTERPRETATION_TYPE,
    SOUND_TYPES,
    Packet,
    PacketChannel,
    PacketStatistics,
)
from .service import ServiceDirectory
from .sound import Coding, SoundDecoder

#: Packets held back while the services are not yet described: over a third of a second of D-MAC.
_HELD = 20 * 164


class Demultiplexer:
    """Finds the sound by way of address 0, and decodes it from the first packet on.

    If a short recording has no service identification, the busiest sound address is taken.
    """

    def __init__(self) -> None:
        self.statistics, self.directory = PacketStatistics(), ServiceDirectory()
        self.decoders: dict[PacketChannel, SoundDecoder] = {}
        self._held: list[tuple[Packet, bool]] | None = []

    def take(self, packet: Packet) -> None:
        follows = self.statistics.take(packet)
        if packet.channel[1] == 0:
            self.directory.take(packet)
        elif self._held is None:
            self._route(packet, follows)
        else:
            self._held.append((packet, follows))
            if len(self._held) == _HELD:
                self._release()

    def finish(self) -> None:
        self._release()
        for decoder in self.decoders.values():
            decoder.interrupt()

    @property
    def mode(self) -> str:
        """off, mono, stereo, or dual for two mono services."""
        stereo = [decoder.coding.stereo for decoder in self.decoders.values() if decoder.coding]
        if stereo[:2] == [False, False]:
            return "dual"
        return "off" if not stereo else "stereo" if stereo[0] else "mono"

    def audio(self) -> np.ndarray | None:
        """[sample, channel] at 32 kHz: the main sound and, if that is mono, a second mono one."""
        received = [
            scipy.signal.resample_poly(samples.astype(np.float32), AUDIO_RATE, decoder.coding.rate)
            for decoder in self.decoders.values()
            if decoder.coding and len(samples := decoder.samples)
        ]
        if [service.shape[1] for service in received[:2]] == [1, 1]:
            length = min(map(len, received[:2]))
            return deemphasise(np.hstack([service[:length] for service in received[:2]]))
        return deemphasise(received[0]) if received else None

    def _release(self) -> None:
        held, self._held = self._held or [], None
        packets = [packet for packet, _ in held if packet.channel[1] != DUMMY]
        channels = self.directory.sounds
        if self.directory.network is None and self.directory.service is None:
            busy = Counter(packet.channel for packet in packets if packet.data[0] in SOUND_TYPES)
            channels = [channel for channel, _ in busy.most_common(1)]
        for channel in channels:
            described = (
                Coding.interpreted(packet.data)
                for packet in packets
                if packet.channel == channel and packet.data[0] == INTERPRETATION_TYPE
            )
            self.decoders.setdefault(channel, SoundDecoder(next(filter(None, described), None)))
        for packet, follows in held:
            self._route(packet, follows)

    def _route(self, packet: Packet, follows: bool) -> None:
        if packet.channel in self.directory.sounds and packet.channel not in self.decoders:
            self.decoders[packet.channel] = SoundDecoder(None)
        if decoder := self.decoders.get(packet.channel):
            if not follows:
                decoder.interrupt()
            if packet.data[0] == INTERPRETATION_TYPE:
                decoder.interpret(packet.data)
            elif packet.data[0] in SOUND_TYPES:
                decoder.take(packet.data)
