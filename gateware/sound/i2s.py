"""The audio clock, and an I2S receiver that is master of its bus."""

from fractions import Fraction

from amaranth import Cat, Module, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..dsp.fixed import Fixed
from ..dsp.strobes import fractional_strobe
from ..ports import Component
from .formats import AUDIO_RATE

#: Bit clocks in each channel's slot, and how many of them carry bits that are kept.
SLOT_BITS = 32
SAMPLE_BITS = SLOT_BITS // 2
EDGE_RATE = 4 * SLOT_BITS * AUDIO_RATE

#: A count of samples, as a fraction of the 2.048 s in which it wraps.
CYCLE = Fixed(16, 2**16, signed=False)

#: The fields of a count of the bit clock's edges.
TIME = data.StructLayout(
    {
        "clock": 1,
        "bit": range(SAMPLE_BITS),  # within half a slot
        "second_half": 1,  # of the slot
        "right": 1,
        "sample": CYCLE,
    }
)

#: Philips I2S, as its master sees it. `select` is low for the left channel.
I2S_BUS = wiring.Signature({"clock": Out(1), "select": Out(1), "data": In(1)})

#: What was received, with the timebase of all the audio.
I2S_SAMPLES = wiring.Signature(
    {
        "sample": Out(signed(SAMPLE_BITS)),  # whole from bit 17 of its slot to the slot's end
        "time": Out(TIME),  # since reset
        "edge": Out(1),  # `time` advances on the next clock
    }
)


class I2sReceiver(Component):
    """Clocks a Philips I2S source at `AUDIO_RATE` and keeps the top 16 bits of each word.

    Parameters
    ----------
    sample_rate: the clock.

    Members
    -------
    bus: to the source.
    o: its samples.
    """

    bus: Out(I2S_BUS)
    o: Out(I2S_SAMPLES)

    def __init__(self, sample_rate: int) -> None:
        self._sample_rate = sample_rate
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sample, time, edge = self.o.sample, self.o.time, self.o.edge
        m.d.comb += [
            edge.eq(fractional_strobe(m, Fraction(EDGE_RATE, self._sample_rate))),
            self.bus.clock.eq(time.clock),
            self.bus.select.eq(time.right),
        ]
        with m.If(edge):
            m.d.sync += time.eq(time.as_value() + 1)

        # Bits are taken just before the clock falls, which allows the source the longest delay.
        # The word starts one bit after `select` changes.
        bit, in_word = Signal(), Signal()
        m.submodules.synchroniser = FFSynchronizer(self.bus.data, bit)
        with m.If(edge & time.clock):
            m.d.sync += in_word.eq(~time.second_half)
            with m.If(in_word):
                m.d.sync += sample.eq(Cat(bit, sample))
        return m
