"""The stream handshake of a packet source whose logic takes several clocks for each step."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value


def multicycle_source(m: Module, packets: Any, sends: Value, latency: int) -> Signal:
    """Drives `packets.valid`, and gives the clock enable on which the source changes its state.

    `sends` says that the present state has a bit to send. It must follow a change of state within
    `latency` clocks, and the payload within one more. A state that sends lasts until its bit is
    taken, and any other only until `sends` has settled.
    """
    advance, age = Signal(), Signal(latency)
    settled = age[-1] & ~advance
    taken = packets.valid & packets.ready
    m.d.sync += [
        age.eq(Mux(advance, 0, Cat(1, age))),
        packets.valid.eq(settled & sends & ~taken),
        advance.eq(taken | settled & ~sends),
    ]
    return advance
