"""Luminance, blanking and sync, with shaped edges."""

from fractions import Fraction
from functools import partial
from math import floor, sin, tau

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import PRODUCT_LATENCY, product
from ..dsp.delay import register
from ..dsp.rom import look_up
from ..formats import LEVEL, LUMA_ONE, PIXEL, level
from ..standards import STANDARDS, Secam, Standard, StandardSet
from ..timing.beam import Scanning
from .notch import Notch

#: The whole length of `smooth_step` over its 10 to 90 % time.
EDGE_LENGTH = 2.074


def smooth_step(seconds: float, rise: float | Fraction) -> float:
    """An integrated sine-squared step from 0 to 1, `seconds` after its half-height point."""
    along = min(max(seconds / (float(rise) * EDGE_LENGTH) + 0.5, 0), 1)
    return along - sin(tau * along) / tau


def _may_notch(standard: Standard) -> bool:
    """The notch's echo takes the place of the set-up in one adder."""
    return isinstance(standard.colour, Secam) and not standard.levels.black


class Luminance(wiring.Component):
    """Scales `y` to the standard's levels and gives it shaped blanking and sync.

    One counter walks along a table of the two edges: down from 0 into sync, up into the picture.
    The entry multiplies the picture, set-up included, or a constant during sync.

    Members
    -------
    standard: its register value.
    notch: SECAM is to have its `Notch`, whose gain is in the table.
    y: as in `PIXEL`; `latency` clocks to `o`.
    picture: the window, `picture_latency` clocks to `o`.
    sync: rises `sync_latency` clocks before the sample of `o` that is at half height.
    o: a `LEVEL`.
    swing: the table's entry, `PRODUCT_LATENCY` clocks ahead of `o`.
    """

    standard: Signal
    notch: Signal
    y: Signal
    picture: Signal
    sync: Signal
    o: Signal
    swing: Signal

    latency = 1 + PRODUCT_LATENCY

    def __init__(self, standards: StandardSet, scanning: Scanning) -> None:
        self._standards, self._rate = standards, scanning.sample_rate
        rasters = [each.raster for each in standards.members]
        # An edge's outer 2 % of time holds nothing, and 819 lines has no room for it.
        self._sync_half = self._half(max(each.sync_edge for each in rasters))
        self._picture_half = self._half(max(each.blanking_edge for each in rasters))
        super().__init__(
            {
                "standard": In(range(len(STANDARDS))),
                "notch": In(1),
                "y": In(PIXEL["y"].shape),
                "picture": In(1),
                "sync": In(1),
                "o": Out(LEVEL),
                "swing": Out(signed(16)),
            }
        )

    def _half(self, rise: Fraction) -> int:
        return floor(0.48 * EDGE_LENGTH * rise * self._rate)

    @property
    def sync_latency(self) -> int:
        return self._sync_half + 1 + PRODUCT_LATENCY

    @property
    def picture_latency(self) -> int:
        return self._picture_half + 1 + PRODUCT_LATENCY

    def _edge(self, half: int, rise: Fraction, volts: Fraction) -> list[int]:
        """The level at each count from 1, in half steps."""
        heights = [smooth_step(n / self._rate, rise) for n in range(1 - half, half)]
        return [level(2 * volts * each) for each in (*heights, 1)]

    def _gain(self, m: Module, count: Signal, notching: Value) -> Value:
        """The table's entry for `count`, a clock later. Standards share the pages they can."""
        size, pages = 2 ** (len(count) - 1), {}

        def page(entries: list[int]) -> int:
            return pages.setdefault(tuple(entries), len(pages))

        def picture(each: Standard, gain: Fraction | int = 1) -> int:
            volts = gain * each.levels.picture
            edge = self._edge(self._picture_half, each.raster.blanking_edge, volts)
            return page([0, *edge, *[0] * (size - 1 - len(edge))])

        def notched(each: Standard) -> int:
            return picture(each, Notch.gain if _may_notch(each) else 1)

        def sync(each: Standard) -> int:
            edge = self._edge(self._sync_half, each.raster.sync_edge, each.levels.sync)
            return page([*[0] * (size - len(edge)), *reversed(edge)])

        select = partial(self._standards.select, self.standard)
        rising = register(m, Mux(notching, select(notched), select(picture)), "picture_page")
        falling = register(m, select(sync), "sync_page")
        address = Cat(count[:-1], Mux(count[-1], falling, rising))
        return look_up(m, "edges", signed(16), [n for each in pages for n in each], address)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        top, bottom = 2 * self._picture_half, -2 * self._sync_half
        count = Signal(signed(top.bit_length() + 1))
        in_sync = count[-1]
        with m.If(Mux(self.sync, count != bottom, ~self.picture & ~in_sync & (count != 0))):
            m.d.sync += count.eq(count - 1)
        with m.Elif(~self.sync & Mux(self.picture, count != top, in_sync)):
            m.d.sync += count.eq(count + 1)

        wanted = self.notch & self._standards.select(self.standard, _may_notch)
        m.submodules.notch = notch = Notch(self._rate)
        gain = self._gain(m, count, notch.on)
        m.d.comb += [
            notch.i.eq(self.y),
            notch.on.eq(register(m, wanted, "notching")),
            self.swing.eq(gain),
        ]

        def setup(each: Standard) -> int:
            return round(each.levels.black / each.levels.picture * LUMA_ONE)

        black = register(m, self._standards.select(self.standard, setup), "black")
        lifted = register(m, Mux(in_sync, LUMA_ONE, self.y + (black | notch.echo)), "lifted")
        m.d.comb += self.o.eq(product(m, lifted, gain).shift_right(LUMA_ONE.bit_length()))
        return m
