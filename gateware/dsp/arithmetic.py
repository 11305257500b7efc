"""Products: in a multiplier block, or by a constant in shifts and adders."""

from collections.abc import Callable
from itertools import pairwise
from math import frexp

from amaranth import Module, Signal, Value, signed

from .delay import register
from .pipeline import Pipeline, takes

#: What an input of a multiplier block takes, on an iCE40 and on an ECP5 alike.
FACTOR = signed(16)

_MULTIPLIER = Pipeline(factors=register, product=register, sum=register)


@takes(_MULTIPLIER.after("product"))
def product(m: Module, a: Value, b: Value) -> Signal:
    """a * b in one multiplier block, registered on both sides. Each must fit a `FACTOR`."""
    factors = [register(m, factor, "factor", FACTOR) for factor in (a, b)]
    return register(m, factors[0] * factors[1], "product")


@takes(_MULTIPLIER.after("sum"))
def multiply_add(m: Module, a: Value, b: Value, c: Value) -> Signal:
    """a * b + c in one multiplier block. `c` is due `ADDEND_LAG` clocks after the factors.

    It and the product have at most 31 bits, so that the block's adder holds all of their sum.
    """
    addend = register(m, c, "addend", signed(31))
    return register(m, product(m, a, b)[:31].as_signed() + addend, "sum")


ADDEND_LAG = product.latency - register.latency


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


def times_constant(value: Value, factor: float, tolerance: float) -> Value:
    """`value` times a positive `factor`, by shifts and adders in series. It rounds down."""
    terms = powers_of_two(factor, tolerance)
    total = value
    for (sign, exponent), (next_sign, next_exponent) in reversed(list(pairwise(terms))):
        less = total.shift_right(exponent - next_exponent)
        total = value + less if sign == next_sign else value - less
    return total.shift_left(terms[0][1])


def approximate(factor: float, tolerance: float) -> float:
    """What `times_constant` really multiplies by."""
    return sum(sign * 2.0**exponent for sign, exponent in powers_of_two(factor, tolerance))
