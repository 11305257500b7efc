"""The running date and time, shared by the picture's text, teletext, time code and MAC."""

from datetime import date, datetime
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import increment, reached
from ..dsp.ram import ram
from ..formats import SAMPLE_RATE
from ..interfaces import memory_write
from ..ports import Component
from ..registers import SettingError

__all__ = ["WallClock", "time_bytes"]

#: Two BCD digits a field, the tens in the upper four bits. `year` counts from 2000. `mjd` is the
#: Modified Julian Date in five BCD digits. `tick` is high for one clock when a new second stands.
TIME = data.StructLayout(
    {**dict.fromkeys(("second", "minute", "hour", "day", "month", "year"), 8), "mjd": 20, "tick": 1}
)
DEFAULT_START = datetime(2000, 1, 1)

#: Addresses of the clock's bytes, which lie in the order of `TIME`. The MJD takes three.
SECOND, MINUTE, HOUR, DAY, MONTH, YEAR, MJD = range(7)
_BYTES = 9
_YEARS = range(2000, 2100)  # every fourth of which is a leap year
_MJD_ZERO = date(1858, 11, 17)

#: Reads the clock's bytes; see `WallClock.address`.
CLOCK_READ = wiring.Signature({"address": Out(range(_BYTES)), "digits": In(8)})

#: The counter of an update pass. Each byte takes four steps: address, read, add and write.
_PASS = data.StructLayout({"step": 2, "field": 4, "idle": 1})
_WRITE_STEP = 3


def time_bytes(time: datetime) -> bytes:
    """What to write to `WallClock.write`, from address 0, to set `time`."""
    if time.year not in _YEARS:
        raise SettingError(
            f"the clock cannot be set to the year {time.year}; use {_YEARS[0]} to {_YEARS[-1]}"
        )
    return bytes.fromhex(f"{(time.date() - _MJD_ZERO).days:06}{time:%y%m%d%H%M%S}")[::-1]


class WallClock(Component):
    """Counts seconds of exactly `sample_rate` clocks, and the calendar.

    The time lives in a RAM, and one BCD adder updates its bytes in a pass of 64 clocks after each
    `frame_end`. A new second waits for that pass, so no picture shows two times.

    Parameters
    ----------
    start: the time at power-on, from 2000 to 2099.
    sample_rate: the clocks in a second.

    Members
    -------
    frame_end: `Beam.frame_end`. Left high, the clock follows its seconds at once.
    time: changes only during a pass, and is valid from the end of the first.
    write: sets a byte (see `time_bytes`) and starts the second afresh.
    address, digits: between passes, `digits` is the byte at `address` two clocks earlier. This is
        much smaller than `time`, whose registers synthesis drops when nothing reads them.
    """

    frame_end: In(1, init=1)  # pyright: ignore[reportCallIssue]
    time: Out(TIME)
    write: In(memory_write(_BYTES))
    address: In(range(_BYTES))
    digits: Out(8)

    def __init__(self, start: datetime = DEFAULT_START, sample_rate: int = SAMPLE_RATE) -> None:
        self._start = time_bytes(start)
        self._sample_rate = sample_rate
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        read, write = ram(m, "store", 8, 2 ** len(self.address), self._start)

        counter: Any = Signal(_PASS, init={"idle": 1})
        field, idle, writing = counter.field, counter.idle, counter.step == _WRITE_STEP
        with m.If(~idle | self.frame_end):
            m.d.sync += counter.eq(Cat(counter.step, field) + ~idle)
        address = register(m, Mux(idle, self.address, field), "address")
        m.d.comb += [read.addr.eq(address), self.digits.eq(read.data)]

        value = read.data
        following, wraps = Signal(8, reset_less=True), Signal(reset_less=True)
        nine = value[0] & value[3]
        units = Mux(nine, 0, increment(value[:4], Cat(1)))[:4]
        m.d.sync += [
            following.eq(Cat(units, increment(value[4:], nine))),
            wraps.eq(self._is_last(m, field, value, writing)),
        ]

        due, carry, new_day, ticking = Signal(), Signal(), Signal(), Signal()
        m.d.sync += self.time.tick.eq(idle & ticking)
        with m.If(idle):
            m.d.sync += [carry.eq(due), ticking.eq(due & self.frame_end)]
            with m.If(self.frame_end):
                m.d.sync += due.eq(0)
        with m.Elif(writing):
            m.d.sync += carry.eq(Mux(field == YEAR, new_day, carry & wraps))
            with m.If(field == DAY):
                m.d.sync += new_day.eq(carry)
            for byte in range(_BYTES):
                with m.If(field == byte):
                    shown = self.time.as_value()[:-1][8 * byte : 8 * byte + 8]
                    m.d.sync += shown.eq(Mux(carry, write.data, value))
        with m.If(self._second(m)):
            m.d.sync += due.eq(1)
        with m.If(self.write.en):
            m.d.sync += [due.eq(0), carry.eq(0), new_day.eq(0)]

        first = (field == DAY) | (field == MONTH)
        m.d.comb += [
            write.en.eq(self.write.en | carry & writing),
            write.addr.eq(Mux(self.write.en, self.write.addr, field)),
            write.data.eq(Mux(self.write.en, self.write.data, Mux(wraps, first, following))),
        ]
        return m

    def _second(self, m: Module) -> Signal:
        """High for one clock in each second."""
        count, elapsed = Signal(range(self._sample_rate), reset_less=True), Signal()
        last = self._sample_rate - 1
        m.d.sync += [
            count.eq(Mux(elapsed | self.write.en, 0, count + 1)),
            elapsed.eq(reached(count, last - register.latency) & ~elapsed & ~self.write.en),
        ]
        return elapsed

    def _is_last(self, m: Module, field: Value, value: Value, valid: Value) -> Value:
        """Whether `value` is the highest of `field`. Month and year are noted a pass earlier."""
        february, thirty, leap = Signal(), Signal(), Signal()
        with m.If(valid & (field == MONTH)):
            # Before August the even months are short, and from then on the odd ones.
            short = value[0] == (value[3] | value[4])
            m.d.sync += [february.eq(value[:5] == 2), thirty.eq(short)]
        with m.If(valid & (field == YEAR)):
            m.d.sync += leap.eq(~value[0] & (value[1] == value[4]))

        last = Signal()
        with m.Switch(field):
            with m.Case(SECOND, MINUTE):
                m.d.comb += last.eq(reached(value, 0x59))
            with m.Case(HOUR):
                m.d.comb += last.eq(reached(value, 0x23))
            with m.Case(DAY):
                end = Mux(february, reached(value, 0x28), reached(value, 0x30))
                m.d.comb += last.eq(end & (value[0] | Mux(february, ~leap, thirty)))
            with m.Case(MONTH):
                m.d.comb += last.eq(reached(value, 0x12))
            with m.Default():
                m.d.comb += last.eq(reached(value, 0x99))
        return last
