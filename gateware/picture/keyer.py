"""Lays one picture over another with band-limited edges."""

from typing import Any

from amaranth import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import product
from ..dsp.delay import align, register
from ..dsp.fixed import Fixed
from ..dsp.moving_sum import MovingAverage
from ..dsp.pipeline import Pipeline
from ..formats import LUMA, PIXEL
from ..ports import Component

__all__ = ["Keyer"]

#: An overlay's opacity, or alpha.
COVER = Fixed(7, 64, signed=False)
OPAQUE = COVER.code(1)

#: In the order of their register values: bit 0 is right and bit 1 is bottom.
CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
#: An overlay in a corner keeps this share of the picture's width and height from its edges.
CORNER_MARGIN = 0.06

#: A picture to lay over another.
OVERLAY = wiring.Signature(
    {
        "pixel": Out(PIXEL),  # already multiplied by `cover`
        "cover": Out(COVER),
        "key": Out(1),  # `cover` is a half or more
    }
)

_BLEND = Pipeline(fade=product, add=register)


def drive_cover(m: Module, overlay: Any, opaque: Value, average: MovingAverage) -> None:
    """Drive the `cover` and `key` of `overlay` from the hard-edged `opaque`."""
    bits = COVER.shift_from(Fixed(1, 1))
    m.d.comb += [
        overlay.cover.eq(average(m, opaque, bits)),
        overlay.key.eq(overlay.cover[bits - 1 :].any()),
    ]


class Keyer(Component):
    """A linear keyer: o.y[n + latency] = pixel.y[n] + behind.y[n] * (1 - cover[n] / OPAQUE).

    Members
    -------
    behind: the background.
    pixel, cover: the overlay, and its opacity from 0 to 64. `pixel` is already multiplied by it.
    key: switches U and V, which an encoder filters anyway, to the overlay's.
    o: the result.
    """

    behind: In(PIXEL)
    pixel: In(PIXEL)
    cover: In(COVER)
    key: In(1)
    o: Out(PIXEL)

    latency = _BLEND.latency

    def elaborate(self, platform: object) -> Module:
        m = Module()
        behind = LUMA.convert(product(m, self.behind.y, OPAQUE - self.cover), LUMA * COVER)
        overlay = align(m, self.pixel.y, due=_BLEND.before("add"))
        m.d.comb += self.o.y.eq(register(m, behind + overlay, "blended"))
        for name in "uv":
            switched = Mux(self.key, self.pixel[name], self.behind[name])
            m.d.comb += self.o[name].eq(align(m, switched, due=self.latency))
        return m
