"""A pipelined CORDIC used as a quadrature modulator."""

from math import atan, hypot, prod, tau

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .arithmetic import PRODUCT_LATENCY, add, product_plus, scaled
from .delay import register


def _negate_if(condition: Value, value: Value) -> Value:
    return (value ^ condition.replicate(len(value))).as_signed()


class Cordic(wiring.Component):
    """o[n + latency] = gain * (x[n] sin a + y[n] cos a), where a is angle[n - 1].

    A turn is 2**angle_bits; the angle is right to 2**-stages radians. The length of (x, y) times
    `gain` must fit `width` bits. With `multiplier`, a product turns the vector through the angle
    that the stages leave, which is as good as twice as many of them.

    Every value v stands for v + 1/2, so inverting its bits negates it exactly, and a zero vector
    gives only 0 or -1. After an exact turn by quadrants, each stage holds y times the direction in
    which it is to turn. Its two adders then never change between adding and subtracting, and the
    change of direction is an inversion that fits in the look-up tables of the adder before.
    """

    x: Signal
    y: Signal
    angle: Signal
    o: Signal

    def __init__(
        self, width: int = 14, stages: int = 9, angle_bits: int = 13, multiplier: bool = False
    ) -> None:
        self._multiplier = multiplier
        self._shifts = range(1, stages + 1)
        # Later stages move x too little to show in the output.
        self._full_shifts = range(1, min(stages, width // 2 - 2) + 1)
        super().__init__(
            {
                "x": In(signed(width)),
                "y": In(signed(width)),
                "angle": In(angle_bits),
                "o": Out(signed(width)),
            }
        )

    @property
    def latency(self) -> int:
        return 1 + len(self._shifts) + self._multiplier * PRODUCT_LATENCY

    @property
    def gain(self) -> float:
        last = 1 + self._multiplier * 4.0 ** -self._shifts[-1] / 6  # the mean of hypot(1, rest)
        return last * prod(hypot(1, 2.0**-shift) for shift in self._shifts)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        shape = self.o.shape()

        # The nearest quadrant leaves at most 45 degrees either way.
        rest = self.angle[:-2].as_signed()
        quadrant = (self.angle[-2:] + rest[-1])[:2]
        swap = register(m, quadrant[0], "swap")
        negate_x = register(m, quadrant[0] ^ quadrant[1], "negate_x")
        negate_y = register(m, quadrant[1] ^ rest[-1], "negate_y")
        x = register(m, _negate_if(negate_x, Mux(swap, self.y, self.x)), "x", shape)
        y = register(m, _negate_if(negate_y, Mux(swap, self.x, self.y)), "y", shape)

        bound = 2 ** (len(rest) - 1)
        for shift in self._shifts:
            # The angle runs ahead of the vector, to know the next stage's direction in time.
            turn = round(atan(2.0**-shift) / tau * 2 ** len(self.angle))
            bound = max(bound - turn, turn)
            clockwise = register(m, rest[-1], "clockwise")
            rest = register(m, rest + Mux(rest[-1], turn, -turn), "rest", range(-bound, bound + 1))
            last = shift == self._shifts[-1]
            reverse = register(m, clockwise if last else clockwise ^ rest[-1], "reverse")

            turned_y = add(y, x.shift_right(shift), x[shift - 1])
            if shift in self._full_shifts:
                x = add(x, ~y.shift_right(shift), ~y[shift - 1])[: shape.width].as_signed()
            if not last:
                x = register(m, x, "x")
            y = register(m, _negate_if(reverse, turned_y), "y", shape)

        m.d.comb += self.o.eq(self._finish(m, x, y, rest) if self._multiplier else y)
        return m

    def _finish(self, m: Module, x: Value, y: Value, rest: Value) -> Value:
        """y + x * rest, in radians. `x` is a clock ahead of `y`, and `rest` two."""
        guard = 2
        point = len(self.angle) + guard
        radians = register(m, scaled(rest.shift_left(guard), tau, 0.01), "radians")
        addend = Cat(1, y).as_signed().shift_left(point - 1)
        return product_plus(m, x, radians, addend).shift_right(point)
