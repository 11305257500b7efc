"""The picture and its timing as logic levels."""

from amaranth import Cat, Module
from amaranth.lib.wiring import In, Out

from ..dsp.adders import sum_latency, weighted_sum
from ..dsp.delay import align, delayed_in_ram, register
from ..dsp.fixed import Fixed
from ..dsp.pipeline import Pipeline
from ..formats import CHROMA, LUMA
from ..interfaces import COMPOSITE_VIDEO, PICTURE
from ..ports import Component
from .components import PRIMARIES

#: A primary is on from half the height of 75 % bars. Coarse arithmetic is enough to tell.
_THRESHOLD = 0.375
_COARSE, _WEIGHT = Fixed(7, 32), Fixed(6, 8)
_MATRIX = [[_WEIGHT.code(weight) for weight in (1, *uv)] for uv in PRIMARIES.values()]
_MATRIX_LATENCY = max(sum_latency(weights) for weights in _MATRIX)

_SLICER = Pipeline(coarse=register, matrix=_MATRIX_LATENCY, compare=register)


class LogicPins(Component):
    """Digital RGB, sync and gates, for TTL monitors and for triggering instruments.

    Parameters
    ----------
    video_latency, latency: the clocks by which `video`, and the `PINS`, follow the beam.

    Members
    -------
    picture, video: what the DAC is sent.
    alternate: `Beam.alternate`.
    logic_rgb: red, green and blue, low during blanking.
    csync_n: composite sync, low during the pulses.
    blanking: high outside the picture.
    burst_gate: high during each PAL or NTSC burst.
    half_line_rate: high on lines with -V in PAL, or DB in SECAM.
    inset_key: high within the inset.
    """

    PINS = ("logic_rgb", "csync_n", "blanking", "burst_gate", "half_line_rate", "inset_key")

    picture: In(PICTURE)
    video: In(COMPOSITE_VIDEO)
    alternate: In(1)
    logic_rgb: Out(3)
    csync_n: Out(1)
    blanking: Out(1)
    burst_gate: Out(1)
    half_line_rate: Out(1)
    inset_key: Out(1)

    def __init__(self, video_latency: int, latency: int) -> None:
        self._video_latency, self._latency = video_latency, latency
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        video, formats = self.video, {"y": LUMA, "u": CHROMA, "v": CHROMA}
        coarse = [
            register(m, _COARSE.convert(self.picture.pixel[name], source), name)
            for name, source in formats.items()
        ]
        threshold = (_COARSE * _WEIGHT).code(_THRESHOLD)
        lit = [weighted_sum(m, coarse, row, _MATRIX_LATENCY) >= threshold for row in _MATRIX]

        flags = Cat(video.picture_gate, video.burst_gate, self.alternate, self.picture.key)
        picture, burst, alternate, key = align(m, flags, due=_SLICER.before("compare"))
        levels = Cat(*(on & picture for on in lit), ~picture, burst, alternate, key & picture)
        levels = align(
            m,
            register(m, levels, "levels"),
            arrives=_SLICER.latency,
            due=self._latency - register.latency,
            using=delayed_in_ram,
        )
        sync = align(m, video.sync, arrives=self._video_latency, due=self._latency)
        pins = self.logic_rgb, self.blanking, self.burst_gate, self.half_line_rate, self.inset_key
        m.d.comb += [Cat(*pins).eq(register(m, levels, "pins")), self.csync_n.eq(~sync)]
        return m
