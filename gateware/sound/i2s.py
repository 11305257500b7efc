"""The audio clock, and an I2S receiver that is master of its bus."""

from fractions import Fraction

from amaranth import Cat, Module, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..dsp.strobes import fractional_strobe
from .formats import AUDIO_RATE

#: Bit clocks for each channel, and how many of them carry bits that are kept.
SLOT_BITS = 32
SAMPLE_BITS = 16
EDGE_RATE = 4 * SLOT_BITS * AUDIO_RATE

#: Counts the edges of the bit clock.
TIME = data.StructLayout({"high": 1, "bit": range(SLOT_BITS), "right": 1, "sample": 16})


class I2sReceiver(wiring.Component):
    """Clocks a Philips I2S source at `AUDIO_RATE` and keeps the top 16 bits of each word.

    Members
    -------
    clock, select, data: the bus. `select` is low for the left channel.
    sample: the last word. It is whole from bit 17 of its slot to the end of the slot.
    time: the count of edges since reset, as `TIME`.
    edge: `time` advances on the next clock.
    """

    clock: Signal
    select: Signal
    data: Signal
    sample: Signal
    edge: Signal

    def __init__(self, sample_rate: int) -> None:
        self.sample_rate = sample_rate
        super().__init__(
            {
                "clock": Out(1),
                "select": Out(1),
                "data": In(1),
                "sample": Out(signed(SAMPLE_BITS)),
                "time": Out(TIME),
                "edge": Out(1),
            }
        )
        self.time: data.View

    def elaborate(self, platform: object) -> Module:
        m = Module()
        time = self.time
        m.d.comb += [
            self.edge.eq(fractional_strobe(m, Fraction(EDGE_RATE, self.sample_rate))),
            self.clock.eq(time.high),
            self.select.eq(time.right),
        ]
        with m.If(self.edge):
            m.d.sync += time.eq(time.as_value() + 1)

        # Bits are taken just before the clock falls, which allows the source the longest delay.
        # The word starts one bit after `select` changes.
        bit, wanted = Signal(), Signal()
        m.submodules.synchroniser = FFSynchronizer(self.data, bit)
        with m.If(self.edge & time.high):
            m.d.sync += wanted.eq(time.bit < SAMPLE_BITS)
            with m.If(wanted):
                m.d.sync += self.sample.eq(Cat(bit, self.sample))
        return m
