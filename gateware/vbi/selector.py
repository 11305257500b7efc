"""Gives the pulse shaper the symbols of the service that has the line."""

from collections.abc import Sequence

from amaranth import Cat, Module, Signal
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import reached
from ..ports import Component
from ..timing.beam import Scanning
from .allocation import Service
from .links import SERIAL, SYMBOLS


class SourceSelector(Component):
    """Activates the source of the present line's service, and passes its symbols on.

    All sources are inactive at the start of each line. That resets them, and keeps them from
    counting an `advance` that is left over from the line before.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    services: the one that each of `sources` sends.
    hold_off: the sources stay inactive for more than this many clocks from 0H.

    Members
    -------
    beam: the scan position.
    service: from the `Allocator`.
    sources: one for each of `services`.
    o: for the shaper. It is registered in both directions.
    """

    beam: In
    service: In(Service)
    sources: In
    o: Out(SYMBOLS)

    def __init__(self, scanning: Scanning, services: Sequence[Service], hold_off: int) -> None:
        self._services = services
        # The next power of two, for which `reached` tests a single bit.
        self._release = 2 ** hold_off.bit_length()
        super().__init__(beam=scanning.layout, sources=In(SERIAL).array(len(services)))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        advance, released = register(m, self.o.advance, "advance"), Signal()
        due = reached(self.beam.clock, self._release)
        m.d.sync += released.eq((released | due) & ~self.beam.line_start)
        for service, source in zip(self._services, self.sources, strict=True):
            m.d.comb += source.advance.eq(advance)
            m.d.sync += source.active.eq((self.service == service) & released)
        m.d.sync += self.o.bit.eq(Cat(source.active & source.bit for source in self.sources).any())
        return m
