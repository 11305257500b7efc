"""The 4:1 output serialiser of the fast DAC, for an ECP5."""

from amaranth import Cat, ClockDomain, ClockSignal, Instance, Module, Signal
from amaranth.lib import io
from amaranth.lib.wiring import In, Out

from ...gateware.ports import Component


class Gearbox(Component):
    """A 2:1 gearbox from the domain `sync` to the domain `fast`.

    `fast` has twice the frequency of `sync`, and their rising edges agree within a quarter of its
    period. The falling edge of `fast` samples a toggle from `sync` to find which rising edge of
    `fast` is half way between those of `sync`. The word crosses on that edge, so no register
    samples a signal that is changing. The output is valid from the second clock.

    Parameters
    ----------
    width: of `o`.

    Members
    -------
    i: a word of twice `width`, in `sync`.
    o: its low half and then its high half, in `fast`.
    """

    i: In
    o: Out

    def __init__(self, width: int) -> None:
        super().__init__(i=2 * width, o=width)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.falling = ClockDomain(clk_edge="neg", reset_less=True, local=True)
        m.d.comb += ClockSignal("falling").eq(ClockSignal("fast"))

        # `timing.analysis` finds `held` by its name, to apply a multicycle hold exception.
        word, held = (Signal(len(self.i), name=name, reset_less=True) for name in ("word", "held"))
        toggle, seen, changed, late, take = (
            Signal(name=name, reset_less=True)
            for name in ("toggle", "seen", "changed", "late", "take")
        )
        m.d.sync += [word.eq(self.i), toggle.eq(~toggle)]
        m.d.falling += [seen.eq(toggle), changed.eq(seen != toggle)]
        # `changed` has a period of two clocks, so delaying it by two keeps its phase, and gives the
        # enable `take` a whole clock to fan out.
        m.d.fast += [late.eq(changed), take.eq(late)]
        with m.If(take):
            m.d.fast += held.eq(word)
        with m.Else():
            m.d.fast += held[: len(self.o)].eq(held[len(self.o) :])
        m.d.comb += self.o.eq(held[: len(self.o)])
        return m


class Serialiser(Component):
    """Sends four samples a clock through a `Gearbox` and DDR output registers on `fast`.

    Every pin of an ECP5 has a DDR register, whereas only the left and right banks have 4:1 gearing
    of their own.

    Parameters
    ----------
    port: the pins.

    Members
    -------
    i: four samples, each as wide as `port`. The lowest is sent first.
    """

    i: In

    def __init__(self, port: io.SingleEndedPort) -> None:
        self._port = port
        super().__init__(i=4 * len(port))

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
