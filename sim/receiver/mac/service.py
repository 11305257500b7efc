"""Service identification: the data groups at address 0."""

from dataclasses import dataclass, field

from ..codes import CRC, nibbles, syndrome, unpacked
from .packets import DUMMY, Packet, PacketChannel

_FIRST_OF_GROUP = 0xF8
_NETWORK, _TELEVISION = 0x10, 0x90


def _parameters(data: bytes) -> list[tuple[int, bytes]]:
    """Splits a run of identifier, length and content."""
    found = []
    while len(data) >= 2:
        found.append((data[0], data[2 : 2 + data[1]]))
        data = data[2 + data[1] :]
    return found


def _channel(word: bytes) -> PacketChannel:
    value = int.from_bytes(word, "little")
    return value >> 10 & 3, value & DUMMY


def _text(octets: bytes) -> str:
    return "".join(chr(octet) if 32 <= octet < 127 else "?" for octet in octets)


@dataclass
class ServiceDirectory:
    """What the service identification has said so far. Groups of one packet are read."""

    network: str | None = None
    service: str | None = None
    picture: int | None = None  #: the byte that gives aspect ratio and scrambling
    teletext: bool = False
    sounds: list[PacketChannel] = field(default_factory=list)  #: the main sound first
    crc_errors: int = 0

    def take(self, packet: Packet) -> None:
        data = packet.data
        if syndrome(unpacked(data[1:]), CRC):
            self.crc_errors += 1
            return
        *_, packets_high, packets_low, used_high, used_low, checked = nibbles(data[1:9])
        if data[0] != _FIRST_OF_GROUP or (packets_high, packets_low) != (0, 1):
            return
        group = data[9 : 1 + 16 * used_high + used_low]
        if checked and (len(group) < 2 or syndrome(unpacked(group), CRC)):
            self.crc_errors += 1
            return
        for command, content in _parameters(group[:-2] if checked else group):
            if command == _NETWORK:
                self._network(_parameters(content))
            elif command == _TELEVISION:
                self._television(_parameters(content))

    def _network(self, parameters: list[tuple[int, bytes]]) -> None:
        for identifier, content in parameters:
            if identifier == 0x14:
                self.network = _text(content)
            elif identifier == 0x18 and content[:1] == b"\1" and len(content) >= 4:
                main = _channel(content[2:4])
                if main[1] != DUMMY and main not in self.sounds:
                    self.sounds = [main]

    def _television(self, parameters: list[tuple[int, bytes]]) -> None:
        self.sounds, self.teletext = [], False
        for identifier, content in parameters:
            if identifier == 0x40:
                self.service = _text(content[1:])
            elif identifier == 0x90 and content:
                self.picture = content[0]
            elif 0xA4 <= identifier <= 0xA7 and len(content) >= 3:
                self.sounds.append(_channel(content[1:3]))
            elif identifier == 0xF0:
                self.teletext = True
