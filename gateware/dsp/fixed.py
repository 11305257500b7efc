"""Fixed-point shapes that know their scale."""

from fractions import Fraction
from math import log2

from amaranth import Shape, Value


class Fixed(Shape):
    """A shape of `width` bits in which the code `one` stands for 1: one volt, white, unity gain.

    Its signals are plain Amaranth values, so it costs nothing and fits any arithmetic. It gives
    the constants, and the shifts between formats:

        LEVEL.code(0.7)                                   # 0.7 V
        LEVEL.convert(product(m, y, gain), LUMA * GAIN)   # the product, on the scale of LEVEL
    """

    def __init__(self, width: int, one: int | float | Fraction, *, signed: bool = True) -> None:
        super().__init__(width, signed)
        self.one = one

    def code(self, number: float | Fraction) -> int:
        """The code nearest to `number`."""
        return round(number * self.one)

    def __mul__(self, other: "Fixed") -> "Fixed":
        """The format of a product of the two."""
        signed = self.signed or other.signed
        return Fixed(self.width + other.width, self.one * other.one, signed=signed)

    def wider(self, bits: int) -> "Fixed":
        """The same scale, with `bits` more of headroom."""
        return Fixed(self.width + bits, self.one, signed=self.signed)

    def finer(self, bits: int) -> "Fixed":
        """The same range, with `bits` more below the point."""
        return Fixed(self.width + bits, self.one * Fraction(2) ** bits, signed=self.signed)

    def coarser(self, bits: int) -> "Fixed":
        """The same range, without the lowest `bits`."""
        return self.finer(-bits)

    def shift_from(self, source: "Fixed") -> int:
        """The left shift that puts a value of `source` on this scale."""
        ratio = self.one / source.one
        shift = round(log2(ratio))
        if abs(ratio / 2**shift - 1) > 1e-9:
            raise ValueError(f"no shift turns a scale of {source.one} into one of {self.one}")
        return shift

    def convert(self, value: Value, source: "Fixed") -> Value:
        """`value`, which is in the format `source`, on this scale. It rounds down."""
        return value.shift_left(self.shift_from(source))
