"""Colour differences and primaries, with the levels and blanking edges of the luminance."""

from amaranth import Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ..dsp.adders import logic_product, product_latency, sum_latency, weighted_sum
from ..dsp.arithmetic import product
from ..dsp.delay import align, delayed_in_ram, register
from ..dsp.fixed import Fixed
from ..dsp.pipeline import Pipeline
from ..formats import CHROMA, EDGE_GAIN, LEVEL, U_WEIGHT, V_WEIGHT, yuv
from ..interfaces import COMPOSITE_VIDEO, PICTURE
from ..ports import Component

_RED, _GREEN, _BLUE = yuv(1, 0, 0)[0], yuv(0, 1, 0)[0], yuv(0, 0, 1)[0]

#: The parts of U and of V that each primary adds to Y (ITU-R BT.470).
PRIMARIES = {
    "red": (0, 1 / V_WEIGHT),
    "green": (-_BLUE / _GREEN / U_WEIGHT, -_RED / _GREEN / V_WEIGHT),
    "blue": (1 / U_WEIGHT, 0),
}
_DIFFERENCES = {"pb": (0.5 / (1 - _BLUE) / U_WEIGHT, 0), "pr": (0, 0.5 / (1 - _RED) / V_WEIGHT)}

_WEIGHT = Fixed(11, 256)
_MATRIX = {
    name: [_WEIGHT.code(weight) for weight in weights]
    for name, weights in (PRIMARIES | _DIFFERENCES).items()
}
_MATRIX_LATENCY = max(sum_latency(weights) for weights in _MATRIX.values())

#: The edge gain without sync, and with fewer bits, each of which costs an adder.
_WINDOW = Fixed(11, EDGE_GAIN.coarser(3).one, signed=False)

_PIPELINE = Pipeline(
    window=register, scale=product_latency(_WINDOW.width), matrix=_MATRIX_LATENCY, add=register
)


class ComponentMatrix(Component):
    """Makes RGB and the colour differences from the picture's U and V and the encoder's luminance.

    Parameters
    ----------
    video_latency: the clocks by which `video` follows the beam.

    Members
    -------
    picture: for its U and V.
    video: for its luminance, and its edge gain, which gives U and V the same level and edges.
    sync_on_green: the other primaries never have sync.
    red, green, blue, pb, pr: `latency` clocks behind `video`. Pb and Pr span as much as white
        minus black.
    """

    picture: In(PICTURE)
    video: In(COMPOSITE_VIDEO)
    sync_on_green: In(1)
    red: Out(LEVEL)
    green: Out(LEVEL)
    blue: Out(LEVEL)
    pb: Out(LEVEL)
    pr: Out(LEVEL)

    #: The pipeline starts with the edge gain, which is ahead of the video.
    latency = _PIPELINE.latency - product.latency

    def __init__(self, video_latency: int) -> None:
        self._video_latency = video_latency
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # Times are counted from the edge gain.
        luma_time, beam_time = product.latency, product.latency - self._video_latency
        in_sync = self.video.edge_gain < 0
        window = Mux(in_sync, 0, _WINDOW.convert(self.video.edge_gain, EDGE_GAIN))
        window = register(m, window, "window", _WINDOW)

        def level(difference: Value) -> Value:
            due = _PIPELINE.before("scale")
            difference = align(m, difference, arrives=beam_time, due=due, using=delayed_in_ram)
            scaled = LEVEL.convert(logic_product(m, difference, window), CHROMA * _WINDOW)
            return scaled[: LEVEL.width].as_signed()

        colour = [level(self.picture.pixel.u), level(self.picture.pixel.v)]
        luma = align(m, self.video.luma, arrives=luma_time, due=_PIPELINE.before("add"))
        picture = Mux(align(m, in_sync, due=_PIPELINE.before("add")), 0, luma)
        bases = {"red": picture, "green": Mux(self.sync_on_green, luma, picture), "blue": picture}
        for name, weights in _MATRIX.items():
            part = LEVEL.convert(weighted_sum(m, colour, weights, _MATRIX_LATENCY), LEVEL * _WEIGHT)
            m.d.comb += getattr(self, name).eq(register(m, bases.get(name, 0) + part, name, LEVEL))
        return m
