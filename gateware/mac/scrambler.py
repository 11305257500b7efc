"""The cut points of free-access picture scrambling."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ..ports import Component
from .ice40 import two_stage_mux
from .links import FRAME

#: Steps of the generator on each line.
STEPS = 16

_DATA_TAPS = 0x7BB88888
_ADDRESS_TAPS = 0x17A2C100


class CutPointGenerator(Component):
    """The PRBS generator of the scrambler: two LFSRs, of which one selects a bit of the other.

    Members
    -------
    frame: its strobe seeds both LFSRs, from the count of the frame that is ending.
    step: a strobe, `STEPS` times on each line. At most one in three clocks.
    word: the last 16 bits of the PRBS, the newest on top.
    """

    frame: In(FRAME)
    step: In(1)
    word: Out(STEPS)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        data, address = Signal(31, reset_less=True), Signal(29, reset_less=True)
        bit = two_stage_mux(m, Cat(data[::-1], data[0]), address[::-1][:5])

        with m.If(self.frame.strobe):
            # The free-access control word is all ones, so it inverts the repeated frame count.
            count = self.frame.count
            m.d.sync += Cat(data, address).eq(Cat(~count, count).replicate(4))
        with m.Elif(self.step):
            m.d.sync += [
                data.eq(data >> 1 ^ Mux(data[0], _DATA_TAPS, 0)),
                address.eq(address >> 1 ^ Mux(address[0], _ADDRESS_TAPS, 0)),
            ]
        with m.If(self.step):
            m.d.sync += self.word.eq(Cat(self.word[1:], bit))
        return m
