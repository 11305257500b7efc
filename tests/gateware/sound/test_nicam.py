import numpy as np
from amaranth import Module, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope.gateware.sound.compander import compand, magnitude, parity, scale_factor
from monoscope.gateware.sound.nicam import NicamFramer
from monoscope.sim.testbench import run


class Compander(wiring.Component):
    """For a block of which `sample` is the largest."""

    sample: In(signed(14))
    factor: Out(3)
    word: Out(signed(10))
    check: Out(1)

    def elaborate(self, platform):
        m = Module()
        m.d.comb += [
            self.factor.eq(scale_factor(magnitude(self.sample))),
            self.word.eq(compand(self.sample, self.factor)),
            self.check.eq(parity(self.word)),
        ]
        return m


def test_the_compander_on_every_sample():
    sample = np.arange(-8192, 8192)
    trace = run(Compander(), len(sample), ["factor", "word", "check"], {"sample": sample})
    size = np.where(sample < 0, ~sample, sample)
    row = np.searchsorted([128, 256, 512, 1024, 2048, 4096], size, side="right")
    assert (trace["factor"] == np.array([1, 2, 4, 3, 5, 6, 7])[row]).all()
    assert (trace["word"] == sample >> np.maximum(row - 2, 0)).all()
    assert (trace["check"] == np.bitwise_count(trace["word"] >> 4 & 63) % 2).all()


def test_a_silent_frame():
    advance = np.tile([0] * 7 + [1], 96)
    trace = run(NicamFramer(), len(advance), ["bits.bit"], {"bits.advance": advance})
    bits = trace["bits.bit"][advance == 1]
    assert np.packbits(bits).tobytes().hex(" ") == "4e 8f be 2e 64 12 9d a3 cf 9b 15 23"
