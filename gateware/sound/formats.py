"""The form in which audio reaches the digital sound coders."""

from amaranth import Value, signed
from amaranth.lib import data

#: Exact, and locked to the clock.
AUDIO_RATE = 32_000

#: A sample after J.17 pre-emphasis, as NICAM and MAC code it.
SAMPLE = signed(14)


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
