"""Arithmetic in forms that suit a small FPGA."""

from collections.abc import Callable
from itertools import pairwise
from math import frexp

from amaranth import Cat, Module, Signal, Value, signed

from .delay import register

#: Clocks that `product` takes.
PRODUCT_LATENCY = 2


def product(m: Module, a: Value, b: Value) -> Signal:
    """a * b in one multiplier block, registered on both sides. Each factor has at most 16 bits."""
    factors = [register(m, each, "factor", signed(16)) for each in (a, b)]
    return register(m, factors[0] * factors[1], "product")


def product_plus(m: Module, a: Value, b: Value, c: Value) -> Signal:
    """a * b + c in one multiplier block, a clock later than `product`. `c` is due a clock after the
    factors. It and the product have at most 31 bits, so that the block holds all of their sum."""
    addend = register(m, c, "addend", signed(31))
    return register(m, product(m, a, b)[:31].as_signed() + addend, "sum")


def add(a: Value, b: Value, carry: Value) -> Value:
    """a + b + carry for signed `a` and `b`, in one carry chain."""
    return (Cat(1, a).as_signed() + Cat(carry, b).as_signed())[1:].as_signed()


def loaded(load: Value, start: Value, total: Value) -> Value:
    """`start` if `load`, else `total`, for the register of an accumulator.

    A `Mux` would let synthesis turn the constant bits of `start` into resets of their own. An
    iCE40's cells share a reset in eights, so that would cut the carry chain into slow pieces.
    """
    mask = load.as_signed()
    return start & mask | total & ~mask


def powers_of_two(value: float, tolerance: float) -> list[tuple[int, int]]:
    """A few (sign, exponent) terms that sum to `value` within `tolerance` of it, largest first.

    They have one sign if that takes no more of them, because an iCE40 subtracts at twice the cost.
    """

    def expansion(exponent_of: Callable[[float], int]) -> list[tuple[int, int]]:
        terms, rest = [], value
        while abs(rest) > tolerance * abs(value):
            sign, exponent = (1 if rest > 0 else -1), exponent_of(abs(rest))
            terms.append((sign, exponent))
            rest -= sign * 2.0**exponent
        return terms

    below = expansion(lambda size: frexp(size)[1] - 1)
    nearest = expansion(lambda size: frexp(size / 1.5)[1])
    return min(below, nearest, key=len)


def scaled(value: Value, factor: float, tolerance: float) -> Value:
    """`value` times a positive `factor`, by shifts and adders in series. It rounds down."""
    terms = powers_of_two(factor, tolerance)
    total = value
    for (sign, exponent), (next_sign, next_exponent) in reversed(list(pairwise(terms))):
        less = total.shift_right(exponent - next_exponent)
        total = value + less if sign == next_sign else value - less
    return total.shift_left(terms[0][1])


def approximate(factor: float, tolerance: float) -> float:
    """What `scaled` really multiplies by."""
    return sum(sign * 2.0**exponent for sign, exponent in powers_of_two(factor, tolerance))
