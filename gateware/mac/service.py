"""The packets that tell a receiver what it has: service identification and sound interpretation."""

import unicodedata

from amaranth import Array, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..dsp.rom import look_up
from ..ports import Component
from .codes import CRC16, protect
from .links import PACKET_BYTES, PACKETS, PICTURE_MODE, SOUND_SERVICES
from .multicycle import multicycle_source
from .service_rom import ENTRY, ROUTE, Op, ServiceRom

NAME_LENGTH = 32

#: From the ROM's address to the packet's bit.
_PIPELINE = Pipeline(rom=look_up, variable=register, bit=register, crc=register)


def service_name(text: str) -> bytes:
    """`text` as it is sent: ASCII without accents, `?` for other letters, at most 32 characters."""
    decomposed = unicodedata.normalize("NFKD", text)
    letters = [letter for letter in decomposed if not unicodedata.combining(letter)]
    plain = "".join(letter if " " <= letter <= "~" else "?" for letter in letters)
    return plain.strip()[:NAME_LENGTH].encode()


class ServiceIdentification(Component):
    """Sends data groups 0 and 3, and then each sound service's interpretation packet.

    Parameters
    ----------
    name: of the network and the service.
    dmac, teletext: whether to build the packets for these.

    Members
    -------
    start: a strobe that sends the packets once. The other inputs must hold until they have gone.
    interpret: include the interpretation packets.
    double_rate: group 0 goes to the second subframe too.
    teletext_on, picture, services: what the packets describe.
    packets: for `PacketFramer`.
    """

    start: In(1)
    interpret: In(1)
    double_rate: In(1)
    teletext_on: In(1)
    picture: In(PICTURE_MODE)
    services: In(SOUND_SERVICES)
    packets: Out(PACKETS)

    def __init__(self, name: str, *, dmac: bool = True, teletext: bool = True) -> None:
        self._name, self._dmac, self._teletext = service_name(name), dmac, teletext
        super().__init__()

    def _rom(self) -> ServiceRom:
        rom, (main, second) = ServiceRom(), self.services
        rom.add_network(self._name, main, [Const(1), self.double_rate][: 1 + self._dmac])
        teletext_on = self.teletext_on if self._teletext else None
        rom.add_television(self._name, self.picture, (main, second), teletext_on)
        for service in (main, second):
            rom.add_interpretation(self.interpret, service)
        return rom

    def elaborate(self, platform: object) -> Module:
        m = Module()
        rom = self._rom()
        # The ROM is filled up with STOP, and the address starts at its last word. So the name's
        # length changes only the ROM's contents, and not the logic.
        depth = 2 ** len(rom.entries).bit_length()
        entries = rom.entries + [{"op": Op.STOP}] * (depth - len(rom.entries))
        address = Signal(range(depth), init=depth - 1)
        entry = look_up(m, "rom", ENTRY, entries, address)

        def among(*ops: Op) -> Signal:
            return register(m, entry.op.matches(*ops), ops[0].name.lower())

        def pick(values: list[Value], number: Value) -> Value:
            return Value.cast(Array(values)[number[: (len(values) - 1).bit_length()]])

        opening, stopped, zeros = among(Op.OPEN), among(Op.STOP), among(Op.ZEROS)
        packet, sent = Signal(range(len(rom.wanted))), Signal(range(8 * PACKET_BYTES))
        bit_index, byte_index = sent[:3], sent[3:]  # within the present entry
        wanted = register(m, pick(rom.wanted, packet), "wanted")
        sends = register(m, wanted & ~opening & ~stopped, "sends")
        advance = multicycle_source(m, self.packets, sends, _PIPELINE.latency)

        variable = register(m, pick(rom.variables, entry.value), "variable", 8)
        constant = register(m, entry.value.bit_select(bit_index, 1) & ~zeros, "constant")
        is_variable = among(Op.VARIABLE, Op.CRC_VARIABLE)
        bit = register(m, Mux(is_variable, variable.bit_select(bit_index, 1), constant), "bit")
        in_crc = among(Op.CRC_BYTE, Op.CRC_VARIABLE, Op.CHECK)
        payload, route = self.packets.payload, ROUTE(pick(rom.routes, packet))
        m.d.sync += [
            payload.bit.eq(protect(m, CRC16, bit, among(Op.CHECK), advance & sends & in_crc)),
            payload.address.eq(route.address),
            payload.subframe.eq(route.subframe),
        ]

        more = register(m, zeros & (byte_index != entry.value[: len(byte_index)]), "more_zeros")
        entry_end = register(m, ~sends | bit_index.all() & ~more, "entry_end")
        with m.If(advance & opening):
            m.d.sync += packet.eq(entry.value)
        pending = Signal()
        with m.If(advance):
            m.d.sync += sent.eq(Mux(entry_end, 0, sent + 1))
            with m.If(stopped & pending):
                m.d.sync += [address.eq(0), pending.eq(0)]
            with m.Elif(~stopped & entry_end):
                m.d.sync += address.eq(address + 1)
        with m.If(self.start):
            m.d.sync += pending.eq(1)
        return m
