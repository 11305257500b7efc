"""A first-order sigma-delta modulator: a one-bit DAC, for audio and the pilot."""

from amaranth import Cat, Module, Signal, Value


def sigma_delta(m: Module, value: Value) -> Value:
    """A registered bit whose mean follows the signed `value`, from 0 at its least to 1."""
    accumulator = Signal(len(value) + 1, reset_less=True)
    m.d.sync += accumulator.eq(accumulator[:-1] + Cat(value[:-1], ~value[-1]))
    return accumulator[-1]
