"""Ordinary operations, written in the form that is smallest or fastest on an iCE40.

All are plain, portable logic. Each says what it computes, and why the obvious form is worse.
"""

from amaranth import Cat, Const, Module, Signal, Value


def add_with_carry(a: Value, b: Value, carry: Value) -> Value:
    """a + b + carry for signed `a` and `b`. As two additions it would take two carry chains."""
    return (Cat(1, a).as_signed() + Cat(carry, b).as_signed())[1:].as_signed()


def subtract_inverted(a: Value, not_b: Value) -> Value:
    """a - b, given ~b. An iCE40 has no inverter before its carry chain, so a subtraction takes
    two cells a bit, whereas the stage that makes `b` can invert it for nothing."""
    return add_with_carry(a, not_b, Const(1))


def exceeds_inverted(a: Value, not_b: Value) -> Value:
    """a > b for signed values, given ~b: a bare carry chain, as in `subtract_inverted`."""
    return ~(a + not_b)[-1]


def invert_if(condition: Value, value: Value) -> Value:
    """-value - 1 if `condition`, else `value`. True negation would need a carry chain."""
    return (value ^ condition.replicate(len(value))).as_signed()


def increment(value: Value, carry: Value) -> Value:
    """value + carry, wrapping, in look-up tables. Up to four bits that is smaller than a chain."""
    return Cat(value[bit] ^ (carry & value[:bit].all()) for bit in range(len(value)))


def less_than(value: Value, limit: int, if_equal: Value | int = 0) -> Value:
    """value < limit in look-up tables, which against a constant take a third of a carry chain.

    `if_equal` is the answer for `value == limit`, to carry on from a comparison of lower bits.
    """
    if value.shape().signed:
        value, limit = Cat(value[:-1], ~value[-1]), limit + 2 ** (len(value) - 1)
    if not 0 <= limit < 2 ** len(value):
        return Const(limit > 0)
    less = Value.cast(if_equal)
    for bit in range(len(value)):
        less = ~value[bit] | less if limit >> bit & 1 else ~value[bit] & less
    return less


def reached(count: Value, limit: int) -> Value:
    """count == limit, for a count that rises from 0 and has not passed `limit`. It tests only the
    bits that are set in `limit`."""
    return count & limit == limit


def load_mux(load: Value, start: Value, total: Value) -> Value:
    """`start` if `load`, else `total`, for the register of an accumulator.

    From a `Mux`, synthesis would make each constant bit of `start` a set or reset. Eight cells
    share one such line, so the carry chain would be cut into slow pieces.
    """
    mask = load.as_signed()
    return start & mask | total & ~mask


def loadable_counter(
    m: Module, counter: Signal, step: Value, *loads: tuple[Value, Value | int]
) -> None:
    """Add `step` to `counter` on each clock, or take the value of the one (strobe, value) in
    `loads` whose strobe is high. It is written as gates for the same reason as `load_mux`."""
    following = counter + step
    for strobe, _ in loads:
        following &= ~strobe.replicate(len(counter))
    for strobe, start in loads:
        following |= strobe.replicate(len(counter)) & start
    m.d.sync += counter.eq(following)
