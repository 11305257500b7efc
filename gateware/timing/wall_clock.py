"""The running date and time, shared by the picture's text, teletext, time code and MAC."""

from datetime import date, datetime

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import WritePort
from amaranth.lib.wiring import In, Out

from ..dsp.ram import ram, writable
from ..formats import SAMPLE_RATE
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


def time_bytes(time: datetime) -> bytes:
    """What to write to `WallClock.write`, from address 0, to set `time`."""
    if time.year not in _YEARS:
        raise SettingError(
            f"the clock cannot be set to the year {time.year}; use {_YEARS[0]} to {_YEARS[-1]}"
        )
    return bytes.fromhex(f"{(time.date() - _MJD_ZERO).days:06}{time:%y%m%d%H%M%S}")[::-1]


class WallClock(wiring.Component):
    """Counts seconds of exactly `sample_rate` clocks, and the calendar from `start`.

    The time lives in a RAM, and one adder visits its bytes in a round of 64 clocks after each
    `frame_end`. A new second waits for that round, so no picture shows two times.

    Members
    -------
    frame_end: `Beam.frame_end`. Left high, the clock follows its seconds at once.
    time: changes only during a round, and is valid from the end of the first.
    write: sets a byte (see `time_bytes`) and starts the second afresh.
    address, digits: between rounds, `digits` is the byte at `address` two clocks earlier. This is
        much smaller than `time`, whose registers synthesis drops when nothing reads them.
    """

    frame_end: Signal
    time: data.View
    write: WritePort
    address: Signal
    digits: Signal

    def __init__(self, start: datetime = DEFAULT_START, sample_rate: int = SAMPLE_RATE) -> None:
        self._start = time_bytes(start)
        self._sample_rate = sample_rate
        super().__init__(
            {
                "frame_end": In(1, init=1),  # pyright: ignore[reportCallIssue]
                "time": Out(TIME),
                "write": writable(16),
                "address": In(4),
                "digits": Out(8),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        read, write = ram(m, "store", 8, 16, self._start)

        # Each byte has four clocks: address, read, add and write.
        turn = Signal(7, init=64)
        step, field, resting = turn[:2], turn[2:6], turn[6]
        with m.If(~resting | self.frame_end):
            m.d.sync += turn.eq(turn[:6] + ~resting)
        address = Signal(4, reset_less=True)
        m.d.sync += address.eq(Mux(resting, self.address, field))
        m.d.comb += [read.addr.eq(address), self.digits.eq(read.data)]

        value = read.data
        following, wraps = Signal(8, reset_less=True), Signal(reset_less=True)
        nine = value[0] & value[3]
        units = Mux(nine, 0, _plus(value[:4], Cat(1)))[:4]
        m.d.sync += [
            following.eq(Cat(units, _plus(value[4:], nine))),
            wraps.eq(self._is_last(m, field, value, step == 3)),
        ]

        due, carry, new_day, ticking = Signal(), Signal(), Signal(), Signal()
        m.d.sync += self.time.tick.eq(resting & ticking)
        with m.If(resting):
            m.d.sync += [carry.eq(due), ticking.eq(due & self.frame_end)]
            with m.If(self.frame_end):
                m.d.sync += due.eq(0)
        with m.Elif(step == 3):
            m.d.sync += carry.eq(Mux(field == YEAR, new_day, carry & wraps))
            with m.If(field == DAY):
                m.d.sync += new_day.eq(carry)
            for each in range(_BYTES):
                with m.If(field == each):
                    shown = self.time.as_value()[:-1][8 * each : 8 * each + 8]
                    m.d.sync += shown.eq(Mux(carry, write.data, value))
        with m.If(self._second(m)):
            m.d.sync += due.eq(1)
        with m.If(self.write.en):
            m.d.sync += [due.eq(0), carry.eq(0), new_day.eq(0)]

        first = (field == DAY) | (field == MONTH)
        m.d.comb += [
            write.en.eq(self.write.en | carry & (step == 3)),
            write.addr.eq(Mux(self.write.en, self.write.addr, field)),
            write.data.eq(Mux(self.write.en, self.write.data, Mux(wraps, first, following))),
        ]
        return m

    def _second(self, m: Module) -> Signal:
        """High for one clock in each second."""
        count, elapsed = Signal(range(self._sample_rate), reset_less=True), Signal()
        m.d.sync += [
            count.eq(Mux(elapsed | self.write.en, 0, count + 1)),
            elapsed.eq(_reached(count, self._sample_rate - 2) & ~elapsed & ~self.write.en),
        ]
        return elapsed

    def _is_last(self, m: Module, field: Value, value: Value, valid: Value) -> Value:
        """Whether `value` is the highest of `field`. Month and year are noted a round earlier."""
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
                m.d.comb += last.eq(_reached(value, 0x59))
            with m.Case(HOUR):
                m.d.comb += last.eq(_reached(value, 0x23))
            with m.Case(DAY):
                end = Mux(february, _reached(value, 0x28), _reached(value, 0x30))
                m.d.comb += last.eq(end & (value[0] | Mux(february, ~leap, thirty)))
            with m.Case(MONTH):
                m.d.comb += last.eq(_reached(value, 0x12))
            with m.Default():
                m.d.comb += last.eq(_reached(value, 0x99))
        return last


def _reached(count: Value, limit: int) -> Value:
    """`count == limit` for a count that has not passed it, which needs only the limit's ones."""
    return count & limit == limit


def _plus(digit: Value, carry: Value) -> Value:
    """`digit + carry` as plain logic, which for four bits is smaller than a carry chain."""
    return Cat(digit[bit] ^ (carry & digit[:bit].all()) for bit in range(len(digit)))
