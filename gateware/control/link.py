"""How the serial port, I2C and the buttons reach the registers, and the arbiter between them."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register

#: A transaction, as its master sees it: `start`, a `put` for each byte of address and data, then
#: `finish`. One that is not finished changes nothing, and any master's `start` aborts the last.
LINK = wiring.Signature(
    {
        "start": Out(1),
        "put": Out(1),
        "advance": Out(1),  # increments the address, when reading
        "finish": Out(1),
        "data": Out(8),  # held for 8 clocks after each `put`, by when `refused` has answered
        "granted": In(1),  # no other master has started since; without it only `start` counts
        "refused": In(1),  # the transaction will change nothing
        "read_data": In(8),  # the register at the address, while `read_valid`
        "read_valid": In(1),  # high on one clock in four
        "past_end": In(1),  # the address has left the block
    }
)


class Request(NamedTuple):
    """The outputs of the master that has the bus; see `LINK`."""

    start: Signal
    put: Signal
    advance: Signal
    finish: Signal
    data: Signal


def arbitrate(m: Module, links: Sequence[Any]) -> Request:
    """Grants the bus to the last master to start, or to the first in `links` if several start on
    one clock. Its request is registered."""
    starts = Cat(link.start for link in links)
    with m.If(starts.any()):
        m.d.sync += [
            link.granted.eq(link.start & ~starts[:n].any()) for n, link in enumerate(links)
        ]

    def granted(name: str) -> Signal:
        gated = (Mux(link.granted, getattr(link, name), 0) for link in links)
        return register(m, reduce(or_, gated), name)

    start = register(m, starts.any(), "start")
    return Request(start, *map(granted, ("put", "advance", "finish", "data")))
