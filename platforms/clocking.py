"""The chips' PLL primitives, and the reset that follows their lock."""

from typing import Any, cast

from amaranth import Const, Instance, Module, Signal, Value
from amaranth.lib import io, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from .pll import ECP5_PLL, ICE40_PLL, MHZ

#: In the UP5K's SG48 package. The PLL takes this pin's input whether or not it is used.
_ICE40_PLL_PAD = "35"


def ice40_clock(
    m: Module, pin: io.SingleEndedPort, source: int, target: int
) -> tuple[Value, Value]:
    """The clock and its lock signal."""
    (dividers,) = ICE40_PLL.solve(source, target)
    clock, locked = Signal(), Signal()
    filter_limits = (17, 26, 44, 66, 101)  # in MHz at the phase detector, as icepll has them
    feed: dict[str, Any] = {"i_PACKAGEPIN": pin.io}
    if cast(Any, pin.io).metadata[0].name != _ICE40_PLL_PAD:
        m.submodules.oscillator = oscillator = io.Buffer(io.Direction.Input, pin)
        feed = {"i_REFERENCECLK": oscillator.i}
    m.submodules.pll = Instance(
        "SB_PLL40_PAD" if "i_PACKAGEPIN" in feed else "SB_PLL40_CORE",
        p_FEEDBACK_PATH="SIMPLE",
        p_DIVR=dividers.reference - 1,
        p_DIVF=dividers.feedback - 1,
        p_DIVQ=dividers.output.bit_length() - 1,
        p_FILTER_RANGE=1 + sum(dividers.detector >= limit * MHZ for limit in filter_limits),
        i_RESETB=1,
        i_BYPASS=0,
        o_PLLOUTGLOBAL=clock,
        o_LOCK=locked,
        **feed,
    )
    return clock, locked


def ecp5_clock(
    m: Module, pin: io.SingleEndedPort, source: int, target: int, doubled: Value | None = None
) -> tuple[Value, Value]:
    """The clock and its lock signal. A second PLL is held in reset until the first has locked.

    `doubled` is driven at twice the frequency, in phase.
    """
    m.submodules.oscillator = oscillator = io.Buffer(io.Direction.Input, pin)
    clock, locked = oscillator.i, Const(1)
    chain = ECP5_PLL.solve(source, target if doubled is None else 2 * target)
    for n, dividers in enumerate(chain):
        further: dict[str, Any] = {}
        output = dividers.output
        if doubled is not None and dividers is chain[-1]:
            further = dict(
                p_CLKOS2_ENABLE="ENABLED",
                p_CLKOS2_DIV=output,
                p_CLKOS2_CPHASE=output - 1,
                o_CLKOS2=doubled,
            )
            output *= 2
        reference, ready = clock, locked
        feedback, clock, locked = Signal(), Signal(), Signal()
        m.submodules[f"pll{n}"] = Instance(
            "EHXPLLL",
            # The loop filter that ecppll sets for every frequency.
            a_ICP_CURRENT="12",
            a_LPF_RESISTOR="8",
            a_MFG_ENABLE_FILTEROPAMP="1",
            a_MFG_GMCREF_SEL="2",
            p_PLLRST_ENA="ENABLED",
            p_CLKI_DIV=dividers.reference,
            p_FEEDBK_PATH="CLKOP",
            p_CLKFB_DIV=1,
            p_CLKOP_ENABLE="ENABLED",
            p_CLKOP_DIV=dividers.feedback,
            p_CLKOP_CPHASE=dividers.feedback - 1,
            p_CLKOS_ENABLE="ENABLED",
            p_CLKOS_DIV=output,
            p_CLKOS_CPHASE=output - 1,
            i_RST=~ready,
            i_STDBY=0,
            i_CLKI=reference,
            i_CLKFB=feedback,
            o_CLKOP=feedback,
            o_CLKOS=clock,
            o_LOCK=locked,
            **further,
        )
    return clock, locked


class StartupReset(wiring.Component):
    """Holds `reset` from power-on until the PLL has been `locked` for at least 15 us without a
    break. An iCE40's block RAM reads as zero for its first microseconds.
    """

    locked: In(1)
    reset: Out(1)

    def __init__(self, sample_rate: int) -> None:
        self._clocks = 15 * sample_rate // MHZ
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        locked = Signal()
        count = Signal(self._clocks.bit_length() + 1, reset_less=True)
        reset = Signal(init=1, reset_less=True)
        m.submodules.synchroniser = FFSynchronizer(self.locked, locked)
        with m.If(~locked):
            m.d.sync += count.eq(0)
        with m.Elif(~count[-1]):
            m.d.sync += count.eq(count + 1)
        m.d.sync += reset.eq(~count[-1])
        m.d.comb += self.reset.eq(reset)
        return m
