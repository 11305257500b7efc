"""The registers as an I2C target, in standard and fast mode (NXP UM10204)."""

from math import ceil, floor

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..dsp.ice40 import reached
from ..ports import Component
from .link import LINK
from .protocol import I2C_ADDRESS

#: The longest spike to ignore, and how long SCL may take to fall after SDA has moved, in seconds.
_SPIKE = 50e-9
_HOLD = 300e-9

#: The data bits of a byte, which its acknowledge bit follows.
_BITS = 8


class I2cTarget(Component):
    """The first byte written is a register's address, which increments with each further byte.

    What is written takes effect at a STOP or repeated START that follows a whole byte. A byte that
    is refused is not acknowledged. SCL is never stretched.

    Parameters
    ----------
    sample_rate: the clock.

    Members
    -------
    scl, sda: the lines.
    sda_low: pull SDA low.
    link: to the `Bus`.
    """

    scl: In(1, init=1)  # pyright: ignore[reportCallIssue]
    sda: In(1, init=1)  # pyright: ignore[reportCallIssue]
    sda_low: Out(1)
    link: Out(LINK)

    def __init__(self, sample_rate: int) -> None:
        self._sample_rate = sample_rate
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        link, data = self.link, self.link.data
        scl, scl_toggles = self._deglitch(m, self.scl)
        sda, _ = self._deglitch(m, self.sda)
        condition = self._start_or_stop(m, scl, sda)
        rise, fall = scl_toggles & ~scl, scl_toggles & scl

        count, byte_done = Signal(range(_BITS + 1)), Signal()  # of SCL's rising edges in a byte
        in_ack = reached(count, _BITS)
        m.d.sync += byte_done.eq(rise & (count == _BITS - 1))
        with m.If(condition):
            m.d.sync += count.eq(0)
        with m.Elif(rise):
            m.d.sync += count.eq(Mux(in_ack, 0, count + 1))
        with m.If(rise & ~in_ack):
            m.d.sync += data.eq(Cat(sda, data))

        def on_start_or_stop() -> None:
            with m.If(condition & sda):
                m.next = "IDLE"
            with m.Elif(condition):
                m.next = "ADDRESS"

        with m.FSM() as fsm:
            with m.State("IDLE"):
                on_start_or_stop()
            with m.State("ADDRESS"):
                read, address = data[0], data[1:]
                m.d.comb += link.start.eq(byte_done & (address == I2C_ADDRESS))
                with m.If(link.start & read):
                    m.next = "READ"
                with m.Elif(link.start):
                    m.next = "WRITE"
                with m.Elif(byte_done):
                    m.next = "IDLE"
                on_start_or_stop()
            with m.State("WRITE"):
                m.d.comb += link.put.eq(byte_done)
                with m.If(~link.granted):
                    m.next = "IDLE"
                on_start_or_stop()
            with m.State("READ"):
                m.d.comb += link.advance.eq(byte_done)
                with m.If(in_ack & link.read_valid):
                    m.d.sync += data.eq(link.read_data)
                not_acknowledged = rise & in_ack & sda
                with m.If(~link.granted | not_acknowledged):
                    m.next = "IDLE"
                on_start_or_stop()

        # After a whole byte, the one edge that has been counted is that of the condition itself.
        writing, acknowledge = fsm.ongoing("WRITE"), Signal()
        m.d.sync += link.finish.eq(condition & writing & (count == 1))
        with m.If(byte_done):
            m.d.sync += acknowledge.eq(link.start | writing)
        with m.If(fall):
            good = acknowledge & link.granted & ~link.refused
            m.d.sync += self.sda_low.eq(Mux(in_ack, good, fsm.ongoing("READ") & ~data[-1]))
        return m

    def _deglitch(self, m: Module, pin: Value) -> tuple[Signal, Signal]:
        """The line without spikes, and a strobe on the clock before it changes."""
        raw, line = Signal(init=1), Signal(init=1)
        m.submodules += FFSynchronizer(pin, raw, init=1)
        samples_of_spike = floor(_SPIKE * self._sample_rate) + 1
        toggles = _outlasts(m, raw != line, samples_of_spike)
        m.d.sync += line.eq(line ^ toggles)
        return line, toggles

    def _start_or_stop(self, m: Module, scl: Value, sda: Value) -> Signal:
        """A strobe for a START or a STOP: SDA has changed, and SCL is still high after `_HOLD`."""
        before = Signal(init=1)
        condition = _outlasts(m, scl & (sda != before), ceil(_HOLD * self._sample_rate))
        with m.If(~scl | condition):
            m.d.sync += before.eq(sda)
        return condition


def _outlasts(m: Module, level: Value, clocks: int) -> Signal:
    """A strobe each time that `level` has been high for more than `clocks`."""
    count, strobe = Signal(range(clocks + 1)), Signal()
    m.d.sync += [
        count.eq(Mux(level & ~strobe, count + 1, 0)),
        strobe.eq(level & ~strobe & (count == clocks)),
    ]
    return strobe
