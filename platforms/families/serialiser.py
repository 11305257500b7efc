"""Sends four samples of a clock to the same pins in turn."""

from amaranth import Cat, ClockDomain, ClockSignal, Instance, Module, Signal
from amaranth.lib import io, wiring
from amaranth.lib.wiring import In, Out


class Gearbox(wiring.Component):
    """Gives the low and then the high half of each `i` on `o`, in the domain `fast`.

    `fast` has twice the frequency of `sync`, and their rising edges agree within a quarter of its
    period. `i` is taken half way between its changes, which the falling edge of `fast` finds, so
    no register ever samples a signal that is changing. It is in step from its second clock.
    """

    i: Signal
    o: Signal

    def __init__(self, width: int) -> None:
        super().__init__({"i": In(2 * width), "o": Out(width)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.falling = ClockDomain(clk_edge="neg", reset_less=True, local=True)
        m.d.comb += ClockSignal("falling").eq(ClockSignal("fast"))

        # The timing analysis knows `held` by its name.
        word, held = (Signal(len(self.i), name=name, reset_less=True) for name in ("word", "held"))
        toggle, seen, changed, late, take = (
            Signal(name=name, reset_less=True)
            for name in ("toggle", "seen", "changed", "late", "take")
        )
        m.d.sync += [word.eq(self.i), toggle.eq(~toggle)]
        m.d.falling += [seen.eq(toggle), changed.eq(seen != toggle)]
        # It repeats every second period, so it can wait, and then has a whole one to fan out.
        m.d.fast += [late.eq(changed), take.eq(late)]
        with m.If(take):
            m.d.fast += held.eq(word)
        with m.Else():
            m.d.fast += held[: len(self.o)].eq(held[len(self.o) :])
        m.d.comb += self.o.eq(held[: len(self.o)])
        return m


class Serialiser(wiring.Component):
    """Puts the four samples of each `i`, lowest first, on `port`, on both edges of `fast`.

    See `Gearbox` for that domain. Every pin of an ECP5 has such a register, whereas only the left
    and right banks have 4:1 gearing of their own.
    """

    i: Signal

    def __init__(self, port: io.SingleEndedPort) -> None:
        self._port = port
        super().__init__({"i": In(4 * len(port))})

    def elaborate(self, platform: object) -> Module:
        m, port = Module(), self._port
        m.submodules.gearbox = gearbox = Gearbox(2 * len(port))
        m.submodules.buffer = buffer = io.Buffer(io.Direction.Output, io.SingleEndedPort(port.io))
        m.d.comb += gearbox.i.eq(self.i ^ Cat(map(int, port.invert)).replicate(4))
        # Not `io.DDRBuffer`: synthesis merges the registers of all its constant enables into one,
        # whose net across the chip would then set the fast clock's limit.
        for n in range(len(port)):
            m.submodules[f"register{n}"] = Instance(
                "ODDRX1F",
                i_SCLK=ClockSignal("fast"),
                i_RST=0,
                i_D0=gearbox.o[n],
                i_D1=gearbox.o[len(port) + n],
                o_Q=buffer.o[n],
            )
        return m
