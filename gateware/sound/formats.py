"""The formats of audio: in the `AudioProcessor`, and on its way to the digital sound coders."""

from amaranth import Value
from amaranth.lib import data

from ..dsp.fixed import Fixed

#: Exact, and locked to the clock.
AUDIO_RATE = 32_000

#: The processor's numbers. They run from -`FULL_SCALE` to `FULL_SCALE`, in steps of `LSB`.
WORD = Fixed(16, 2**14)
FULL_SCALE = 2.0
LSB = 1 / float(WORD.one)

#: A sample after J.17 pre-emphasis, as NICAM and MAC code it.
SAMPLE = WORD.coarser(2)


class Audio(data.View):
    """Two channels of `SAMPLE`s at `AUDIO_RATE`.

    Members
    -------
    left, right: also called A and B. They hold for at least 512 clocks from `valid`.
    valid: one clock for each pair of samples.
    """

    left: Value
    right: Value
    valid: Value


class _AudioLayout(data.StructLayout):
    def __call__(self, target: Value) -> Audio:  # pyright: ignore[reportIncompatibleMethodOverride]
        return Audio(self, target)


#: The shape of an `Audio` port.
AUDIO = _AudioLayout({"left": SAMPLE, "right": SAMPLE, "valid": 1})
