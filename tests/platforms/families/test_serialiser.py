import numpy as np
import pytest
from amaranth import ClockDomain, Module
from amaranth.sim import Simulator
from monoscope.platforms.families.serialiser import Gearbox

PERIOD = 24e-9


@pytest.mark.parametrize("skew", [-5e-9, 0, 5e-9])
def test_the_gearbox_sends_every_half_in_order_whatever_the_skew(skew):
    m = Module()
    m.domains.sync = ClockDomain()
    m.domains.fast = ClockDomain(reset_less=True)
    m.submodules.gearbox = gearbox = Gearbox(8)
    simulator = Simulator(m)
    simulator.add_clock(PERIOD, phase=PERIOD)
    simulator.add_clock(PERIOD / 2, phase=PERIOD / 2 + skew, domain="fast")
    seen = []

    async def feed(context):
        await context.tick()
        for low in range(2, 60, 2):
            context.set(gearbox.i, low + 1 << 8 | low)
            await context.tick()

    async def watch(context):
        async for _, _, half in context.tick("fast").sample(gearbox.o):
            seen.append(half)

    simulator.add_testbench(feed)
    simulator.add_testbench(watch, background=True)
    simulator.run()
    assert list(np.trim_zeros(seen))[:50] == list(range(2, 52))
