"""A pipelined CORDIC used as a quadrature modulator."""

from math import atan, hypot, prod, tau

from amaranth import Cat, Module, Mux, Value, signed
from amaranth.lib.wiring import In, Out

from ..ports import Component
from .arithmetic import multiply_add, times_constant
from .delay import register
from .fixed import Fixed
from .ice40 import add_with_carry, invert_if
from .pipeline import Pipeline


class Cordic(Component):
    """o[n + latency] = gain * (x[n] sin a + y[n] cos a), where a is angle[n - angle_lead].

    Every code v stands for v + 1/2, so inverting its bits negates it exactly, and a zero vector
    gives only 0 or -1. After an exact rotation by quadrants, each stage holds y times the
    direction in which it will rotate. Its two adders then never switch between adding and
    subtracting: a change of direction is an inversion in the look-up tables of the adder before.

    Parameters
    ----------
    width: of the vector and of `o`. The length of (x, y) times `gain` must fit it.
    stages: the angle is right to 2**-stages radians.
    angle_bits: a cycle is 2**angle_bits.
    multiplier: a product rotates by the residual angle, which is as good as twice the stages.

    Members
    -------
    x, y: the vector.
    angle: the carrier's phase.
    o: the modulated carrier.
    """

    x: In
    y: In
    angle: In
    o: Out

    #: Clocks by which the angle comes before its vector, to decode the quadrant.
    angle_lead = register.latency

    def __init__(
        self, width: int = 14, stages: int = 9, angle_bits: int = 13, multiplier: bool = False
    ) -> None:
        self._multiplier = multiplier
        self._shifts = range(1, stages + 1)
        # Later stages move x too little to show in the output.
        self._full_shifts = range(1, min(stages, width // 2 - 2) + 1)
        # The multiplier's input registers lie beside those of the last stage.
        residual = multiply_add.latency - register.latency if multiplier else None
        self.latency = Pipeline(quadrant=register, stages=stages, residual=residual).latency
        super().__init__(x=signed(width), y=signed(width), angle=angle_bits, o=signed(width))

    @property
    def gain(self) -> float:
        # The last rotation lengthens the vector by hypot(1, residual), of which this is the mean.
        last = 1 + self._multiplier * 4.0 ** -self._shifts[-1] / 6
        return last * prod(hypot(1, 2.0**-shift) for shift in self._shifts)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        shape = self.o.shape()

        # The nearest quadrant leaves a residual of at most 45 degrees either way.
        residual = self.angle[:-2].as_signed()
        quadrant = (self.angle[-2:] + residual[-1])[:2]
        swap = register(m, quadrant[0], "swap")
        negate_x = register(m, quadrant[0] ^ quadrant[1], "negate_x")
        negate_y = register(m, quadrant[1] ^ residual[-1], "negate_y")
        x = register(m, invert_if(negate_x, Mux(swap, self.y, self.x)), "x", shape)
        y = register(m, invert_if(negate_y, Mux(swap, self.x, self.y)), "y", shape)

        bound = 2 ** (len(residual) - 1)
        for shift in self._shifts:
            # The angle runs a stage ahead of the vector, so the next direction is known in time.
            step = round(atan(2.0**-shift) / tau * 2 ** len(self.angle))
            bound = max(bound - step, step)
            clockwise = register(m, residual[-1], "clockwise")
            residual = residual + Mux(residual[-1], step, -step)
            residual = register(m, residual, "residual", range(-bound, bound + 1))
            last = shift == self._shifts[-1]
            reverse = register(m, clockwise if last else clockwise ^ residual[-1], "reverse")

            rotated_y = add_with_carry(y, x.shift_right(shift), x[shift - 1])
            if shift in self._full_shifts:
                x = add_with_carry(x, ~y.shift_right(shift), ~y[shift - 1])
                x = x[: shape.width].as_signed()
            if not last:
                x = register(m, x, "x")
            y = register(m, invert_if(reverse, rotated_y), "y", shape)

        m.d.comb += self.o.eq(self._rotate_residual(m, x, y, residual) if self._multiplier else y)
        return m

    def _rotate_residual(self, m: Module, x: Value, y: Value, residual: Value) -> Value:
        """y + x * residual, in radians. `x` is a clock ahead of `y`, and `residual` two."""
        vector, angle = Fixed(len(y), 1), Fixed(len(residual), 2 ** len(self.angle))
        guarded = angle.finer(2)
        radians = times_constant(guarded.convert(residual, angle), tau, 0.01)
        addend = (vector * guarded).convert(Cat(1, y).as_signed(), vector.finer(1))
        total = multiply_add(m, x, register(m, radians, "radians"), addend)
        return vector.convert(total, vector * guarded)
