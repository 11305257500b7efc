"""Runs the page program, and so produces the bytes of one teletext packet after another."""

from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, enum, stream, wiring
from amaranth.lib.wiring import In, Out

from ...timing.wall_clock import TIME
from .page import COLUMNS
from .program import CLOCK_BYTES, SERVICE_DATA_AT, Op


class _Next(enum.Enum, shape=3):
    """What the next byte of the program is."""

    CODE = 0
    RAW = 1
    LIMIT = 2
    LOW = 3
    HIGH = 4


class Reader(wiring.Component):
    """Gives the 42 bytes of each packet, each within 8 clocks of the last being
    taken, which may happen every other clock at most. Packet 8/30 follows the first
    packet, and then the next one to end after each tick of `time`.

    Members
    -------
    enable: while low, the reader waits at the start.
    address, data: read `page_memory`, which answers a clock later.
    second_field: any change is the start of a field.
    last: the byte on offer ends a packet.
    """

    enable: Signal
    address: Signal
    data: Signal
    time: data.View
    second_field: Signal
    packets: stream.Interface
    last: Signal

    def __init__(self, size: int) -> None:
        super().__init__(
            {
                "enable": In(1),
                "address": Out(range(size)),
                "data": In(8),
                "time": In(TIME),
                "second_field": In(1),
                "packets": Out(stream.Signature(8)),
                "last": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Any:
        m = Module()
        address, resume = (Signal.like(self.address, reset_less=True) for _ in range(2))
        code, byte, timer = (Signal(8, reset_less=True) for _ in range(3))
        repeats, column = (Signal(6, reset_less=True) for _ in range(2))
        expected = Signal(_Next)
        due, serving, jumping, field = (Signal(reset_less=True) for _ in range(4))
        pair = self._clock_byte(m, code[1:4])
        m.d.comb += [self.address.eq(address), self.packets.payload.eq(byte)]
        m.d.sync += [field.eq(self.second_field), self.last.eq(column == 2 + COLUMNS - 1)]
        with m.If(self.time.tick):
            m.d.sync += [due.eq(1), timer.eq(timer + 1)]

        with m.FSM():
            with m.State("stopped"):
                m.d.sync += [address.eq(0), timer.eq(0), repeats.eq(0), expected.eq(_Next.CODE)]
                m.d.sync += [due.eq(1), serving.eq(0), column.eq(0)]
                m.next = "address"
            with m.State("address"):
                m.d.sync += address.eq(address + 1)
                m.next = "read"
            with m.State("read"):
                m.d.sync += code.eq(self.data)
                with m.If(expected == _Next.CODE):
                    m.next = "decode"
                with m.Else():
                    m.next = "operand"
            with m.State("decode"):
                with m.If(~code[7]):
                    m.d.sync += byte.eq(Cat(code[:7], ~code[:7].xor()))
                    m.next = "offer"
                with m.Elif(~code[6]):
                    m.d.sync += repeats.eq(code)
                    m.next = "offer"
                with m.Elif(~code[5]):
                    m.next = "clock"
                with m.Else():
                    m.next = "control"
            with m.State("clock"):
                with m.If(code[4]):
                    m.d.sync += byte.eq(Cat((pair[:4] + 1)[:4], pair[4:] + ~_is_top(code)))
                    m.next = "offer"
                with m.Else():
                    m.d.sync += code.eq(Mux(code[0], pair[4:], pair[:4]) | ord("0"))
                    m.next = "decode"
            with m.State("control"):
                m.next = "address"
                with m.Switch(code[:3]):
                    with m.Case(Op.RAW & 7):
                        m.d.sync += expected.eq(_Next.RAW)
                    with m.Case(Op.JUMP & 7):
                        m.d.sync += expected.eq(_Next.LIMIT)
                    with m.Case(Op.RESTART & 7):
                        m.d.sync += timer.eq(0)
                    with m.Case(Op.RETURN & 7):
                        m.d.sync += [address.eq(resume), serving.eq(0)]
                    with m.Default(), m.If(field == self.second_field):
                        m.next = "control"
            with m.State("operand"):
                m.d.sync += [byte.eq(code), expected.eq(_Next.CODE)]
                m.next = "address"
                with m.Switch(expected):
                    with m.Case(_Next.RAW):
                        m.next = "offer"
                    with m.Case(_Next.LIMIT):
                        m.d.sync += [
                            jumping.eq((timer < code) | code.all()),
                            expected.eq(_Next.LOW),
                        ]
                    with m.Case(_Next.LOW):
                        m.d.sync += expected.eq(_Next.HIGH)
                    with m.Default(), m.If(jumping):
                        m.d.sync += address.eq(Cat(byte, code))
            with m.State("offer"):
                m.d.comb += self.packets.valid.eq(1)
                with m.If(self.packets.ready):
                    m.d.sync += column.eq(Mux(self.last, 0, column + 1))
                    with m.If(repeats.any()):
                        m.d.sync += repeats.eq(repeats - 1)
                    with m.Elif(self.last & due & ~serving):
                        m.next = "interrupt"
                    with m.Else():
                        m.next = "address"
            with m.State("interrupt"):
                m.d.sync += [resume.eq(address), address.eq(SERVICE_DATA_AT)]
                m.d.sync += [due.eq(0), serving.eq(1)]
                m.next = "address"
        return ResetInserter(~self.enable)(m)

    def _clock_byte(self, m: Module, index: Value) -> Signal:
        time = self.time
        mjd = {"mjd_high": time.mjd[16:], "mjd_middle": time.mjd[8:16], "mjd_low": time.mjd[:8]}
        pair = Signal(8, reset_less=True)
        m.d.sync += pair.eq(
            Array(mjd[name] if name in mjd else time[name] for name in CLOCK_BYTES)[index]
        )
        return pair


def _is_top(code: Value) -> Value:
    """Whether `code` names the date's highest digit, which has no tens."""
    return code[1:4] == Const(CLOCK_BYTES.index("mjd_high"))
