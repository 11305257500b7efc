"""The cyclic codes of ETS 300 250. Each starts from zero, and no check bit is inverted."""

from amaranth import Module, Mux, Value
from amaranth.lib import crc  # pyright: ignore[reportAttributeAccessIssue]


def _cyclic(width: int, polynomial: int) -> crc.Algorithm:
    return crc.Algorithm(
        crc_width=width,
        polynomial=polynomial,
        initial_crc=0,
        reflect_input=False,
        reflect_output=False,
        xor_output=0,
    )


#: The (23, 12) Golay code of packet headers.
GOLAY = _cyclic(11, 0x475)
#: The (71, 57) and (94, 80) BCH codes of line 625.
BCH = _cyclic(14, 0x377)
#: The CRC of data groups, and of the packets that carry them.
CRC16 = _cyclic(16, 0x1021)


def crc16(octets: bytes) -> bytes:
    """The check bytes of constant `octets`, as `CRC16` would send them."""
    return crc.catalog.CRC16_KERMIT(8).compute(octets).to_bytes(2, "little")


def protect(m: Module, code: crc.Algorithm, bit: Value, check: Value, valid: Value) -> Value:
    """The bit to send: `bit`, or the next check bit while `check` is high.

    Bits count when `valid` is high. Sending all check bits leaves the coder clear for a new word.
    """
    m.submodules.coder = coder = code(data_width=1).create()
    sent = Mux(check, coder.crc[-1], bit)
    m.d.comb += [coder.data.eq(sent), coder.valid.eq(valid)]
    return sent
