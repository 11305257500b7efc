"""Luminance, blanking and sync, with shaped edges."""

from fractions import Fraction
from functools import partial
from math import floor, sin, tau

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import product
from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..dsp.rom import look_up
from ..formats import EDGE_GAIN, LEVEL, LUMA
from ..ports import Component
from ..standards import STANDARDS, Standard, StandardSet
from ..timing.beam import Scanning
from .notch import Notch

#: The whole length of `smooth_step` over its 10 to 90 % time.
EDGE_LENGTH = 2.074


def smooth_step(seconds: float, rise: float | Fraction) -> float:
    """An integrated sine-squared step from 0 to 1, `seconds` after its half-height point."""
    along = min(max(seconds / (float(rise) * EDGE_LENGTH) + 0.5, 0), 1)
    return along - sin(tau * along) / tau


def _may_notch(standard: Standard) -> bool:
    """The notch shares an adder with the set-up, so a standard cannot have both."""
    return standard.secam and not standard.levels.black


class Luminance(Component):
    """Scales `y` to the standard's levels and gives it shaped blanking and sync.

        o = (y + set-up) * edge_gain

    An up-down counter addresses a table of `edge_gain`. It counts up from 0 along the blanking
    edge into the picture, or down along the sync edge, during which white stands in for `y`.

    Parameters
    ----------
    standards, scanning: those that are built, and their rasters.

    Members
    -------
    standard: its register value.
    notch: SECAM is to have its `Notch`, whose gain is in the table.
    y: as in `PIXEL`; `latency` clocks to `o`.
    picture: the picture gate; `picture_latency` clocks to the half height of its edge in `o`.
    sync: unshaped; `sync_latency` clocks to the half height of its edge in `o`.
    o: the luminance with its sync.
    edge_gain: the table's entry, a `product`'s latency ahead of `o`.
    """

    standard: In(range(len(STANDARDS)))
    notch: In(1)
    y: In(LUMA)
    picture: In(1)
    sync: In(1)
    o: Out(LEVEL)
    edge_gain: Out(EDGE_GAIN)

    latency = Pipeline(set_up=register, gain=product).latency

    def __init__(self, standards: StandardSet, scanning: Scanning) -> None:
        self._standards, self._rate = standards, scanning.sample_rate
        rasters = [standard.raster for standard in standards.members]
        self._sync_half = self._half(max(raster.sync_edge for raster in rasters))
        self._picture_half = self._half(max(raster.blanking_edge for raster in rasters))
        self.sync_latency, self.picture_latency = (
            Pipeline(counter=half, table=look_up, gain=product).latency
            for half in (self._sync_half, self._picture_half)
        )
        super().__init__()

    def _half(self, rise: Fraction) -> int:
        """The clocks in half an edge. Its outer 2 % of time is all but flat, and is left out
        because the front porch of 819 lines has no room for it."""
        return floor(0.48 * EDGE_LENGTH * rise * self._rate)

    def _edge(self, half: int, rise: Fraction, volts: Fraction) -> list[int]:
        """The `EDGE_GAIN` at each count from 1."""
        heights = [smooth_step(n / self._rate, rise) for n in range(1 - half, half)]
        return [EDGE_GAIN.code(volts * height) for height in (*heights, 1)]

    def _gain(self, m: Module, count: Signal, notching: Value) -> Value:
        """The table's entry for `count`, a clock later. Standards share the pages they can."""
        size, pages = 2 ** (len(count) - 1), {}

        def page(entries: list[int]) -> int:
            return pages.setdefault(tuple(entries), len(pages))

        def picture(standard: Standard, gain: Fraction | int = 1) -> int:
            volts = gain * standard.levels.picture
            edge = self._edge(self._picture_half, standard.raster.blanking_edge, volts)
            return page([0, *edge, *[0] * (size - 1 - len(edge))])

        def notched(standard: Standard) -> int:
            return picture(standard, Notch.gain if _may_notch(standard) else 1)

        def sync(standard: Standard) -> int:
            edge = self._edge(self._sync_half, standard.raster.sync_edge, standard.levels.sync)
            return page([*[0] * (size - len(edge)), *reversed(edge)])

        select = partial(self._standards.select, self.standard)
        rising = register(m, Mux(notching, select(notched), select(picture)), "picture_page")
        falling = register(m, select(sync), "sync_page")
        address = Cat(count[:-1], Mux(count[-1], falling, rising))
        return look_up(
            m, "edges", EDGE_GAIN, [entry for entries in pages for entry in entries], address
        )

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
            self.edge_gain.eq(gain),
        ]

        def setup(standard: Standard) -> int:
            return LUMA.code(standard.levels.black / standard.levels.picture)

        black = register(m, self._standards.select(self.standard, setup), "black")
        lifted = register(
            m, Mux(in_sync, LUMA.code(1), self.y + (black | notch.correction)), "lifted"
        )
        m.d.comb += self.o.eq(LEVEL.convert(product(m, lifted, gain), LUMA * EDGE_GAIN))
        return m
