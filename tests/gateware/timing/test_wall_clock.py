from datetime import datetime, timedelta

import pytest
from amaranth.sim import Simulator
from hypothesis import given, settings, strategies
from monoscope.gateware.registers import SettingError
from monoscope.gateware.timing.wall_clock import WallClock, time_bytes

RATE = 150  # clocks in a second
SECOND = timedelta(seconds=1)


def run(clock, bench):
    simulator = Simulator(clock)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def shown(time):
    """The time and the MJD that the BCD fields spell."""
    fields = (time.year, time.month, time.day, time.hour, time.minute, time.second)
    text = "".join(f"{field:02x}" for field in fields)
    return datetime.strptime("20" + text, "%Y%m%d%H%M%S"), int(f"{time.mjd:x}")


def expected(time):
    return time, 51544 + (time - datetime(2000, 1, 1)).days


async def load(ctx, clock, time):
    for address, byte in enumerate(time_bytes(time)):
        ctx.set(clock.write.addr, address)
        ctx.set(clock.write.data, byte)
        ctx.set(clock.write.en, 1)
        await ctx.tick()
    ctx.set(clock.write.en, 0)


async def next_second(ctx, clock):
    (time,) = await ctx.tick().sample(clock.time).until(clock.time.tick)
    return shown(time)


def check_steps_into(times):
    clock = WallClock(sample_rate=RATE)

    async def bench(ctx):
        for time in times:
            await load(ctx, clock, time - SECOND)
            assert await next_second(ctx, clock) == expected(time)

    run(clock, bench)


def test_the_ends_of_months_and_years():
    firsts = [datetime(2027, month, 1) for month in range(1, 13)]
    firsts += [datetime(year, 3, 1) for year in (2000, 2010, 2012, 2016, 2018, 2028, 2096)]
    mjd_60000 = datetime(2023, 2, 25)
    check_steps_into([mjd_60000, *firsts, *(first - timedelta(days=1) for first in firsts)])


@settings(max_examples=10, derandomize=True, deadline=None)
@given(strategies.datetimes(datetime(2000, 1, 2), datetime(2099, 12, 31)))
def test_any_second_minute_hour_and_day_follows_the_one_before(time):
    fields = ("microsecond", "second", "minute", "hour")
    check_steps_into([time.replace(**dict.fromkeys(fields[:n], 0)) for n in range(1, 5)])


def test_seconds_wait_for_the_end_of_a_frame_and_do_not_drift():
    start, frame = datetime(2026, 12, 31, 23, 59, 40), 71
    clock = WallClock(start, RATE)
    ticks = []

    async def bench(ctx):
        for now in range(40 * RATE):
            ctx.set(clock.frame_end, now % frame == 0)
            *_, time = await ctx.tick().sample(clock.time)
            if time.tick:
                ticks.append(now)
                assert shown(time) == expected(start + len(ticks) * SECOND)

    run(clock, bench)
    assert len(ticks) == 39
    assert len({now % frame for now in ticks}) == 1
    late = [now - second * RATE for second, now in enumerate(ticks, 1)]
    assert max(late) - min(late) < frame


def test_bytes_can_be_looked_up_between_rounds():
    clock = WallClock(datetime(2026, 12, 20, 13, 45, 59), RATE)

    async def bench(ctx):
        ctx.set(clock.frame_end, 0)
        for address, byte in enumerate([0x59, 0x45, 0x13, 0x20, 0x12, 0x26, 0x94, 0x13, 0x06]):
            ctx.set(clock.address, address)
            await ctx.tick().repeat(2)
            assert ctx.get(clock.digits) == byte

    run(clock, bench)


@pytest.mark.parametrize("year", [1999, 2100])
def test_a_year_outside_the_century_is_refused(year):
    with pytest.raises(SettingError, match=f"{year}.*2000 to 2099"):
        time_bytes(datetime(year, 1, 1))
