"""The contents of the service identification and sound interpretation packets, as a ROM."""

import enum
from itertools import product
from typing import Any

from amaranth import Cat, Const, Mux, Value
from amaranth.lib import data

from ..vbi.teletext.page import hamming
from .codes import crc16
from .links import DUMMY, PACKET_BYTES

_ENGLISH = 0x09


class Op(enum.Enum):
    """What an entry of the ROM does with its `value`."""

    OPEN = 0  #: begins the packet of that number
    BYTE = 1  #: sends it
    CRC_BYTE = 2  #: sends it, and adds it to the data group's CRC
    VARIABLE = 3  #: sends the variable of that number
    CRC_VARIABLE = 4  #: the same, and adds it to the CRC
    CHECK = 5  #: sends a byte of the CRC
    ZEROS = 6  #: sends `value` + 1 zero bytes
    STOP = 7  #: waits to be started again


ENTRY = data.StructLayout({"value": 8, "op": Op})
#: Where a packet goes.
ROUTE = data.StructLayout({"address": 8, "subframe": 1})

#: A packet's bytes: constants, and variables that follow the settings.
_Bytes = list[int | Value]


def _parameter(identifier: int, *content: int | Value) -> _Bytes:
    """A parameter, or a command that is made of them: identifier, length and content."""
    return [identifier, len(content), *content]


class ServiceRom:
    """Every packet that may be needed, as `entries` of a ROM, in the order of sending.

    `variables` are the bytes that the entries refer to by number. For each packet, `wanted` says
    whether it is to be sent with the present settings, and `routes` has its `ROUTE`.
    """

    def __init__(self) -> None:
        self.entries: list[dict[str, Any]] = []
        self.variables: list[Value] = []
        self.wanted: list[Value] = []
        self.routes: list[Value] = []

    def add_network(self, name: bytes, main: Any, subframes: list[Value]) -> None:
        """Data group 0, which names the network and points to the `main` sound. It goes to each
        subframe whose entry in `subframes` is high."""
        # The pointer is the sound's address, its subframe (from 1), and the data group, 3, that
        # describes the service.
        sound = Mux(main.on, main.address, DUMMY)
        network = _parameter(
            0x10,
            *_parameter(0x10, 0, 0, 0),
            *_parameter(0x14, *name),
            *_parameter(0x18, 0x01, 1, sound[:8], Cat(sound[8:], Const(0b0011_01, 6))),
        )
        for subframe, wanted in enumerate(subframes):
            self._group(wanted, subframe, 0, network)

    def add_television(
        self, name: bytes, picture: Any, services: Any, teletext_on: Value | None
    ) -> None:
        """Data group 3, which lists the service's picture, sound and teletext.

        Its length varies, so it is stored for each number of sound services, and with and without
        teletext. `teletext_on` is None if teletext is not built.
        """
        main, second = services
        vision = Cat(picture.vsam, Const(0, 2), picture.wide, Const(0b001, 3))
        sounds = [
            _parameter(0xA4 + n, _ENGLISH, service.address, Mux(service.subframe, 0x08, 0x04))
            for n, service in enumerate(services)
        ]
        counts = (~main.on, main.on & ~second.on, main.on & second.on)
        texts = [Const(1)] if teletext_on is None else [~teletext_on, teletext_on]
        for (count, sound_is), (teletext, text_is) in product(enumerate(counts), enumerate(texts)):
            television = _parameter(
                0x90,
                *_parameter(0x40, 1, *name),
                *_parameter(0x90, vision),
                *(byte for sound in sounds[:count] for byte in sound),
                *_parameter(0xF0, _ENGLISH, 0, 0) * teletext,
            )
            self._group(sound_is & text_is, 0, 3, television)

    def add_interpretation(self, wanted: Value, service: Any) -> None:
        """A sound interpretation packet (BI1), which gives the coding of the service's sound."""
        coding = Cat(
            Const(0, 2), service.stereo, Const(0, 3), ~service.linear, service.second_level
        )
        state = Cat(~coding.xor(), Const(0b100, 7))
        content = [0x00, *hamming([0, 1, 0, 12, 1, 10]), *[state, coding] * 5]
        self._open(wanted & service.on, Cat(service.address, service.subframe), content)
        self._zeros(PACKET_BYTES - len(content))

    def _group(self, wanted: Value, subframe: int, kind: int, command: _Bytes) -> None:
        """A data group that fits one packet at address 0."""
        used = 8 + len(command) + 2  # with the header and the CRC
        room = PACKET_BYTES - 3  # without the packet's type and its own CRC
        header = hamming([kind, 0, 15, 0, 1, used >> 4, used, 1])
        # Data that is followed by its CRC adds to the packet's CRC just as zeros would. So that
        # depends on the header alone, and is a constant.
        packet_crc = crc16(header.ljust(room, b"\0"))
        self._open(wanted, Const(subframe << ROUTE["subframe"].offset, ROUTE.size), [0xF8, *header])
        self._bytes(command, Op.CRC_BYTE, Op.CRC_VARIABLE)
        self.entries += [{"op": Op.CHECK}] * 2
        self._zeros(room - used)
        self._bytes(list(packet_crc))

    def _open(self, wanted: Value, route: Value, content: _Bytes) -> None:
        self.entries.append({"op": Op.OPEN, "value": len(self.wanted)})
        self.wanted.append(wanted)
        self.routes.append(route)
        self._bytes(content)

    def _bytes(self, content: _Bytes, constant: Op = Op.BYTE, variable: Op = Op.VARIABLE) -> None:
        for byte in content:
            if isinstance(byte, int):
                self.entries.append({"op": constant, "value": byte})
                continue
            if not any(byte is known for known in self.variables):
                self.variables.append(byte)
            number = [byte is known for known in self.variables].index(True)
            self.entries.append({"op": variable, "value": number})

    def _zeros(self, count: int) -> None:
        self.entries.append({"op": Op.ZEROS, "value": count - 1})
