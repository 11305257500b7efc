"""Products as pipelined adder trees, for designs that have no multiplier block left."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import zip_longest
from operator import add

from amaranth import Module, Mux, Value

from .arithmetic import powers_of_two
from .delay import delayed, register


@dataclass(frozen=True)
class _Term:
    """sign * value * 2**shift, where abs(value) <= bound."""

    sign: int
    shift: int
    value: Value
    bound: int

    @classmethod
    def of(cls, sign: int, shift: int, value: Value) -> "_Term":
        return cls(sign, shift, value, 2 ** (len(value) - value.shape().signed))


def _added(m: Module, low: _Term, high: _Term) -> _Term:
    apart = high.shift - low.shift
    a, b = low.value, high.value.shift_left(apart)
    total = a + b if low.sign == high.sign else a - b if low.sign > 0 else b - a
    bound = low.bound + (high.bound << apart)
    value = register(m, total, "sum", range(-bound, bound + 1))
    return _Term(max(low.sign, high.sign), low.shift, value, bound)


def _tree(m: Module, terms: list[_Term], latency: int) -> Value:
    terms = sorted(terms, key=lambda term: term.shift)
    for _ in range(latency):
        odd = [terms[-1]] * (len(terms) % 2)
        terms = [_added(m, *pair) for pair in zip(terms[::2], terms[1::2], strict=False)]
        terms += [_Term(t.sign, t.shift, delayed(m, t.value, 1), t.bound) for t in odd]
    (total,) = terms
    return (total.value if total.sign > 0 else -total.value).shift_left(total.shift)


def sum_latency(weights: Iterable[int]) -> int:
    """The fewest clocks in which `weighted_sum` takes these weights."""
    return (sum(len(powers_of_two(weight, 0)) for weight in weights) - 1).bit_length()


def weighted_sum(m: Module, values: Sequence[Value], weights: Sequence[int], latency: int) -> Value:
    """The exact sum of `values` times `weights`, `latency` clocks later."""
    terms = [
        _Term.of(sign, shift, value)
        for value, weight in zip(values, weights, strict=True)
        for sign, shift in powers_of_two(weight, 0)
    ]
    return _tree(m, terms, latency)


def product_latency(width: int) -> int:
    """The clocks that `logic_product` takes when `b` has `width` bits."""
    return (width - 1).bit_length()


def logic_product(m: Module, a: Value, b: Value) -> Value:
    """a * b, exactly. It costs an adder for each bit of `b`."""
    signs = [1] * (len(b) - 1) + [-1 if b.shape().signed else 1]
    terms = [_Term.of(sign, bit, Mux(b[bit], a, 0)) for bit, sign in enumerate(signs)]
    return _tree(m, terms, product_latency(len(b)))


def times_choice(value: Value, choice: Value, factors: Sequence[float]) -> Value:
    """Signed `value` times `factors[choice]`, combinationally.

    Each factor is expanded in signed powers of two. Negative terms are inverted instead of negated,
    so each may be one step low. Factors that are 0 or a single power need no adder.
    """
    terms = []
    for powers in zip_longest(*(powers_of_two(factor, 0) for factor in factors)):
        term = Value.cast(0)
        for index, power in enumerate(powers):
            if power:
                sign, shift = power
                term |= Mux(choice == index, (value if sign > 0 else ~value).shift_left(shift), 0)
        terms.append(term)
    return reduce(add, terms or [Value.cast(0)])
