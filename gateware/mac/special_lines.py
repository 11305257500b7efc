"""The data of lines 624 and 625: clamp marker, frame sync, date and time, and the data frames."""

import enum
from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.delay import align, register
from ..dsp.ice40 import loadable_counter
from ..dsp.pipeline import Pipeline
from ..dsp.rom import look_up
from ..dsp.select import select
from ..ports import Component
from ..timing.wall_clock import TIME
from .codes import BCH, protect
from .ice40 import two_stage_mux
from .links import PICTURE_MODE

CHANNEL_ID = 0xE8B5

_SPARE_BITS = (67, 166)  # of line 624, in D2-MAC and D-MAC
_CLAMP_MARKER = f"{0xEAF3927F:032b}"
_ODD_FRAME_SYNC = f"{0x55555555:032b}{0x65AEF3153F41C246:064b}"
_TIME_MARKER = "0000101011101100011111001"

#: The repeated data frame describes one component of the time multiplex in each frame. A row is
#: its identifier (TDMCID), two ranges of lines and one of samples, all counted from 0.
_WIDTHS = (8, 10, 10, 10, 10, 11, 11)
_D2_PACKETS = (0x01, 0, 622, 1023, 1023, 9, 205)
_ROWS = (
    (0x01, 0, 622, 1023, 1023, 6, 104),
    (0x02, 0, 622, 1023, 1023, 105, 203),  # D-MAC only
    (0x10, 22, 309, 334, 621, 235, 583),
    (0x11, 22, 309, 334, 621, 589, 1285),
    (0x20, 0, 21, 312, 333, 229, 1292),
)


class _Kind(enum.Enum):
    PLAIN = 0
    PROTECTED = 1  # part of a BCH code word
    CHECK = 2  # one of its check bits
    LAST_CHECK = 3  # the last of those, after which the repeated data frame begins


#: The ROM has an entry for each bit to send: the number of the signal or constant that gives it,
#: and its part in the BCH code.
_ENTRY = data.StructLayout({"source": 6, "kind": _Kind})

#: From `send` to `bit`. The entry is already waiting at the ROM's output.
_PIPELINE = Pipeline(mux=two_stage_mux, source=register, coder=register)


class SpecialLines(Component):
    """Gives the bits that follow the line sync word in lines 624 and 625, and counts frames.

    Parameters
    ----------
    channel_id: CHID.
    dmac: whether to build D-MAC's line 624.

    Members
    -------
    double_rate: D-MAC.
    picture: is signalled in the static data frame.
    start_624, start_625: strobes at least three clocks before a line's first `send`.
    send: a strobe that asks for the next bit. At most one in two clocks, and after the frame sync
        word one in four.
    bit: `latency` clocks after a `send`, and otherwise 0.
    frame: a strobe after the last data bit of line 625. Check bits may still follow it.
    count: FCNT, which is 1 after the first `frame`.
    time: is sent as UTC. Its `tick` starts the 25 frames that carry it.
    """

    double_rate: In(1)
    picture: In(PICTURE_MODE)
    time: In(TIME)
    start_624: In(1)
    start_625: In(1)
    send: In(1)
    frame: In(1)
    bit: Out(1)
    count: Out(8)

    latency = _PIPELINE.latency

    def __init__(self, channel_id: int = CHANNEL_ID, dmac: bool = True) -> None:
        self._channel_id, self._dmac = channel_id, dmac
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sources: dict[str, Value] = {}
        entries: list[dict[str, Any]] = []

        def add(bits: list[Value], kind: _Kind = _Kind.PLAIN) -> int:
            """Append entries for `bits`, and give the address of the first."""
            start = len(entries)
            for bit in bits:
                sources.setdefault(repr(bit), bit)
                entries.append({"source": list(sources).index(repr(bit)), "kind": kind})
            if kind == _Kind.PROTECTED:
                entries.extend([{"kind": _Kind.CHECK}] * (BCH.crc_width - 1))
                entries.append({"kind": _Kind.LAST_CHECK})
            return start

        lines_624 = [
            add([Const(int(bit), 1) for bit in ("10" * spare)[:spare] + _CLAMP_MARKER])
            for spare in _SPARE_BITS[: 1 + self._dmac]
        ]
        line_625 = add([self.count[0] if bit == "1" else ~self.count[0] for bit in _ODD_FRAME_SYNC])
        add(self._date_and_time(m))
        add(self._static_frame(m), _Kind.PROTECTED)
        repeated = add(self._repeated_frame(m), _Kind.PROTECTED)

        # An entry stays at the ROM's output for two clocks from its `send`: the time that
        # `two_stage_mux` needs.
        address = Signal(range(len(entries)), reset_less=True)
        entry = look_up(m, "entries", _ENTRY, entries, address)
        loadable_counter(
            m,
            address,
            self.send,
            (self.start_624, Mux(self.double_rate, lines_624[-1], lines_624[0])),
            (self.start_625, line_625),
            (register(m, self.send & (entry.kind == _Kind.LAST_CHECK)), repeated),
        )
        bit = register(m, two_stage_mux(m, Cat(*sources.values()), entry.source), "source")
        sent = align(m, self.send, due=_PIPELINE.before("coder"))
        protected = register(m, entry.kind != _Kind.PLAIN)
        check = register(m, entry.kind.matches(_Kind.CHECK, _Kind.LAST_CHECK))
        m.d.sync += self.bit.eq(protect(m, BCH, bit, check, sent & protected) & sent)
        return m

    def _date_and_time(self, m: Module) -> list[Value]:
        """The unified date and time (UDT): a marker bit and a BCD digit, top bit first."""
        time, digit = self.time, Signal(range(len(_TIME_MARKER)))
        with m.If(self.frame):
            m.d.sync += digit.eq(Mux(digit == len(_TIME_MARKER) - 1, 0, digit + 1))
        with m.If(time.tick):
            m.d.sync += digit.eq(0)
        digits = Cat(time.second, time.minute, time.hour, time.mjd)
        order = [digits.word_select(n, 4) for n in reversed(range(len(digits) // 4))]
        order += [Const(0, 4)] * (2 ** len(digit) - len(order))
        marker = select(digit, dict(enumerate(map(int, _TIME_MARKER))))
        return list(register(m, Cat(Array(order)[digit], marker), "udt"))[::-1]

    def _static_frame(self, m: Module) -> list[Value]:
        """The static data frame: CHID, SDFSCR, MVSCG, CAFCNT and five flags."""
        wraps = Signal(20)  # CAFCNT counts the times that FCNT wraps
        with m.If(self.frame):
            m.d.sync += self.count.eq(self.count + 1)
        with m.If(register(m, self.frame & self.count.all())):
            m.d.sync += wraps.eq(wraps + 1)
        mvscg = [
            *_bits(0b111, 3),
            ~self.picture.wide,
            *_bits(1, 1),
            *self.picture.vsam,
            *_bits(0, 1),
        ]
        return [*_bits(self._channel_id, 16), *_bits(0, 8), *mvscg, *wraps, *_bits(0b01111, 5)]

    def _repeated_frame(self, m: Module) -> list[Value]:
        """The repeated data frame, TDMCTL: FCNT, UDF, this frame's row, and LINKS, which inverts
        after each pass through the rows."""
        row, links = Signal(range(len(_ROWS)), init=len(_ROWS) - 1), Signal()
        with m.If(self.frame):
            m.d.sync += row.eq(row + 1 + ((row == 0) & ~self.double_rate))
            with m.If(row == len(_ROWS) - 1):
                m.d.sync += [row.eq(0), links.eq(~links)]
        rows = {2 * n + rate: values for n, values in enumerate(_ROWS) for rate in (0, 1)}
        rows[0] = rows[2] = _D2_PACKETS
        fields = [
            select(
                Cat(self.double_rate, row),
                {n: values[field] >> bit & 1 for n, values in rows.items()},
            )
            for field, width in enumerate(_WIDTHS)
            for bit in range(width)
        ]
        return [*self.count, *_bits(0, 1), *fields, links]


def _bits(value: int, width: int) -> list[Value]:
    """A constant field, least significant bit first."""
    return [Const(value >> bit & 1, 1) for bit in range(width)]
