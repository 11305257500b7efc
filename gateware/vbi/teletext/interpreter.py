"""Runs the pages' bytecode, which gives the bytes of one teletext packet after another."""

from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import enum
from amaranth.lib.wiring import In, Out

from ...ports import Component
from ...timing.wall_clock import TIME
from ..links import TELETEXT_PACKETS, memory_read
from .bytecode import CLOCK_BYTES, SERVICE_DATA_AT, Op
from .page import COLUMNS

_PACKET_BYTES = 2 + COLUMNS  # with its address


class _Next(enum.Enum, shape=3):
    """What the next byte of the bytecode is."""

    CODE = 0
    RAW = 1
    LIMIT = 2
    LOW = 3
    HIGH = 4


class PageInterpreter(Component):
    """Turns the bytecode of `page_memory` into teletext packets.

    Packet 8/30 is sent as an interrupt: after the first packet, and then after the first one to end
    in each new second.

    Parameters
    ----------
    size: of the page memory, in bytes.

    Members
    -------
    enable: low holds it at the start of the bytecode.
    memory: reads the bytecode.
    time: for the clock in headers, for packet 8/30 and for the timer that cycles subpages.
    second_field: any change is the start of a field.
    packets: within a packet, each byte is on offer within 8 clocks of the last being taken.
    """

    enable: In(1)
    memory: Out
    time: In(TIME)
    second_field: In(1)
    packets: Out(TELETEXT_PACKETS)

    def __init__(self, size: int) -> None:
        super().__init__(memory=memory_read(size))

    def elaborate(self, platform: object) -> Any:
        m = Module()
        address, return_address = (Signal.like(self.memory.addr, reset_less=True) for _ in range(2))
        code, byte, timer = (Signal(8, reset_less=True) for _ in range(3))
        repeats, column = (Signal(6, reset_less=True) for _ in range(2))
        expected, last = Signal(_Next), Signal()
        interrupt_due, in_interrupt, jumping, field = (Signal(reset_less=True) for _ in range(4))
        pair = self._clock_byte(m, code[1:4])
        m.d.comb += self.memory.addr.eq(address)
        m.d.comb += [self.packets.payload.byte.eq(byte), self.packets.payload.last.eq(last)]
        m.d.sync += [field.eq(self.second_field), last.eq(column == _PACKET_BYTES - 1)]
        with m.If(self.time.tick):
            m.d.sync += [interrupt_due.eq(1), timer.eq(timer + 1)]

        with m.FSM():
            with m.State("stopped"):
                m.d.sync += [address.eq(0), timer.eq(0), repeats.eq(0), expected.eq(_Next.CODE)]
                m.d.sync += [interrupt_due.eq(1), in_interrupt.eq(0), column.eq(0)]
                m.next = "address"
            with m.State("address"):
                m.d.sync += address.eq(address + 1)
                m.next = "read"
            with m.State("read"):
                m.d.sync += code.eq(self.memory.data)
                with m.If(expected == _Next.CODE):
                    m.next = "decode"
                with m.Else():
                    m.next = "operand"
            with m.State("decode"):
                with m.If(~code[7]):  # a byte to send
                    m.d.sync += byte.eq(Cat(code[:7], ~code[:7].xor()))
                    m.next = "offer"
                with m.Elif(~code[6]):  # REPEAT
                    m.d.sync += repeats.eq(code)
                    m.next = "offer"
                with m.Elif(~code[5]):  # DIGIT or PAIR
                    m.next = "clock"
                with m.Else():
                    m.next = "control"
            with m.State("clock"):
                with m.If(code[4]):  # PAIR
                    m.d.sync += byte.eq(Cat((pair[:4] + 1)[:4], pair[4:] + ~_is_single_digit(code)))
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
                        m.d.sync += [address.eq(return_address), in_interrupt.eq(0)]
                    with m.Default(), m.If(field == self.second_field):  # WAIT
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
                    m.d.sync += column.eq(Mux(last, 0, column + 1))
                    with m.If(repeats.any()):
                        m.d.sync += repeats.eq(repeats - 1)
                    with m.Elif(last & interrupt_due & ~in_interrupt):
                        m.next = "interrupt"
                    with m.Else():
                        m.next = "address"
            with m.State("interrupt"):
                m.d.sync += [return_address.eq(address), address.eq(SERVICE_DATA_AT)]
                m.d.sync += [interrupt_due.eq(0), in_interrupt.eq(1)]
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


def _is_single_digit(code: Value) -> Value:
    """Whether `code` names the date's highest digit, which has no tens."""
    return code[1:4] == Const(CLOCK_BYTES.index("mjd_high"))
