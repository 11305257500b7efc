"""The serial port's characters: bit timing, and a tag and a nibble in each."""

from enum import IntEnum
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..ports import Component

#: Half-duplex characters, as the `Uart` sees them. A tag passes whole, but a nibble passes a bit
#: at a time, lowest first, because the CRC takes it so.
CHARACTERS = wiring.Signature(
    {
        "sending": In(1),  # send one character after another, and do not listen
        "tx_tag": In(4),
        "tx_bit": In(1),  # bit number `index` of the nibble to send
        "index": Out(range(4)),
        "rx_tag": Out(4),  # valid from `nibble_starts` to `done`
        "in_tag": Out(1),  # the tag is on the line
        "nibble_starts": Out(1),  # after the tag, until the nibble's first `shift`
        "shift": Out(1),  # a strobe for each bit of the nibble, whether sent or received
        "bit": Out(1),  # that bit
        "done": Out(1),  # a strobe after each character
        "stop_bit": Out(1),  # with `done`, the level of the line: low is a framing error
    }
)


class _Field(IntEnum):
    """The parts of a character, in the order in which `_POSITION` counts through them."""

    TAG = 0
    NIBBLE = 1
    STOP = 2
    START = 3


#: The count of a character's bits. It begins on its last value, and wraps to the tag.
_POSITION = data.StructLayout({"index": range(4), "field": range(len(_Field))})
_START_BIT = _POSITION.const({"field": _Field.START, "index": 3})
_NIBBLE_BIT = _POSITION.const({"field": _Field.NIBBLE})
_STOP_BIT = _POSITION.const({"field": _Field.STOP})
_SECOND_STOP_BIT = _POSITION.const({"field": _Field.STOP, "index": 1})

#: From the timer's last count to its being 0 again.
_RESTART = Pipeline(tick=register, timer=register)


class Uart(Component):
    """A half-duplex UART with eight data bits and no parity. One timer serves both directions.

    It needs one stop bit, and sends one and a half.

    Parameters
    ----------
    half_bit: the initial and largest value of that port.

    Members
    -------
    rx, tx: the pins.
    half_bit: the clocks in half a bit.
    characters: what is received and sent.
    """

    rx: In(1, init=1)  # pyright: ignore[reportCallIssue]
    tx: Out(1, init=1)  # pyright: ignore[reportCallIssue]
    half_bit: In
    characters: Out(CHARACTERS)

    def __init__(self, half_bit: int) -> None:
        super().__init__(half_bit=In(range(half_bit + 1), init=half_bit))  # pyright: ignore[reportCallIssue]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        characters, sending = self.characters, self.characters.sending
        rx = Signal(init=1)
        m.submodules.rx = FFSynchronizer(self.rx, rx, init=1)
        sample, position = self._time_bits(m, rx)
        in_tag, in_nibble = position.field == _Field.TAG, position.field == _Field.NIBBLE

        tag = Signal(4, reset_less=True)
        with m.If(sample & in_tag):
            m.d.sync += tag.eq(Cat(tag[1:], rx))
        m.d.sync += characters.shift.eq(sample & in_nibble)
        m.d.comb += [
            characters.index.eq(position.index),
            characters.rx_tag.eq(tag),
            characters.in_tag.eq(in_tag),
            characters.nibble_starts.eq(position == _NIBBLE_BIT),
            characters.bit.eq(register(m, Mux(sending, characters.tx_bit, rx), "bit")),
            characters.stop_bit.eq(rx),
        ]

        with m.If(sample & sending), m.Switch(position.field):
            with m.Case(_Field.START):
                m.d.sync += self.tx.eq(0)
            with m.Case(_Field.TAG):
                m.d.sync += self.tx.eq(characters.tx_tag.bit_select(position.index, 1))
            with m.Case(_Field.NIBBLE):
                m.d.sync += self.tx.eq(characters.bit)
            with m.Case(_Field.STOP):
                m.d.sync += self.tx.eq(1)
        return m

    def _time_bits(self, m: Module, rx: Value) -> tuple[Signal, Any]:
        """A strobe in the middle of each bit, and that bit's `_POSITION`."""
        sending, done = self.characters.sending, self.characters.done
        second_half, tick, sample = (Signal() for _ in range(3))
        timer = Signal.like(self.half_bit, reset_less=True)
        position = Signal(_POSITION, init=_START_BIT)

        with m.FSM() as fsm:
            with m.State("IDLE"):
                m.d.sync += position.eq(_START_BIT)
                with m.If(sending | ~rx):
                    m.next = "CHARACTER"
            with m.State("CHARACTER"):
                false_start = sample & (position == _START_BIT) & rx & ~sending
                with m.If(done | false_start):
                    m.next = "IDLE"
                with m.Elif(sample):
                    m.d.sync += position.eq(position.as_value() + 1)

        active = fsm.ongoing("CHARACTER")
        m.d.sync += [
            timer.eq(Mux(tick | ~active, 0, timer + 1)),
            tick.eq((timer == self.half_bit - _RESTART.latency) & active),
            second_half.eq(active & (second_half ^ tick)),
            sample.eq(tick & ~second_half),
            done.eq(sample & (position.as_value() == Mux(sending, _SECOND_STOP_BIT, _STOP_BIT))),
        ]
        return sample, position
