"""Runs a function that makes logic, rather than a whole component."""

from amaranth import Module, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope.sim.testbench import run


def through(function, shape, samples):
    """What `function(m, i)` gives, clock by clock."""

    class Logic(wiring.Component):
        i: In(shape)
        o: Out(signed(32))

        def elaborate(self, platform):
            m = Module()
            m.d.comb += self.o.eq(function(m, self.i))
            return m

    return run(Logic(), len(samples), "o", {"i": samples})["o"]
