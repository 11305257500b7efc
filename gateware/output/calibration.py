"""The true levels of a DAC's codes, and the table by which a `CalibratedQuantiser` chooses them."""

from dataclasses import dataclass
from math import isfinite

import numpy as np
from amaranth import signed
from amaranth.lib import data

from ..formats import DAC_BITS, LEVEL_VOLTS, SPAN_BITS, blanking_code, volts_per_code
from ..registers import SettingError

__all__ = ["Calibration"]

#: The table holds errors in units of 2**this level steps: 0.175 mV.
ERROR_SHIFT = 1
#: Volts below and above blanking that sync and 100 % bars need, each with a little to spare.
_SYNC_ROOM, _PICTURE_ROOM = 0.305, 0.94


@dataclass(frozen=True)
class TableFormat:
    """The look-up table of a `CalibratedQuantiser` for a DAC of `bits`.

    It takes two block RAMs of an iCE40 at 8 bits, and one of an ECP5 at 10.
    """

    bits: int

    @property
    def address_bits(self) -> int:
        return max(self.bits, 9)

    @property
    def entry(self) -> data.StructLayout:
        return data.StructLayout({"code": self.bits, "error": signed(max(8, 16 - self.bits))})

    @property
    def entry_bytes(self) -> int:
        return 2 if self.entry.size <= 16 else 4

    @property
    def size(self) -> int:
        """In bytes."""
        return self.entry_bytes << self.address_bits

    @property
    def error_limit(self) -> int:
        """An entry's `error` runs from minus this to just under it."""
        return 1 << self.entry["error"].width - 1


@dataclass(frozen=True)
class Calibration:
    """The `volts` that each code of a DAC gives into 75 ohm, from code 0. They need not rise.

    An offset that all share does not matter, as a set clamps it away.
    """

    volts: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.volts) not in [2**bits for bits in DAC_BITS]:
            raise SettingError(
                f"a calibration cannot have {len(self.volts)} levels; give one for each code of a "
                f"DAC of {DAC_BITS[0]} to {DAC_BITS[-1]} bits"
            )
        if not all(map(isfinite, self.volts)):
            raise SettingError("a calibration has a level that is no number; give volts")

    @classmethod
    def ideal(cls, bits: int) -> "Calibration":
        """That of a perfect DAC, with which the codes are those of the plain `Quantiser`."""
        return cls(tuple(code * volts_per_code(bits) for code in range(2**bits)))

    @property
    def bits(self) -> int:
        return len(self.volts).bit_length() - 1

    @property
    def blanking_code(self) -> int:
        """Blanking is this code exactly. It leaves the usual room below it, unless the DAC's range
        is so short that the picture needs some of that."""
        heights = np.array(self.volts) - min(self.volts)
        usual = blanking_code(self.bits) * volts_per_code(self.bits)
        room = min(usual, max(heights.max() - _PICTURE_ROOM, _SYNC_ROOM))
        return int(abs(heights - room).argmin())

    @property
    def widest_gap(self) -> float:
        """The volts between neighbouring levels up to which the whole error is fed back."""
        errors = (TableFormat(self.bits).error_limit - 1) << ERROR_SHIFT
        return float(2 * errors * LEVEL_VOLTS) - volts_per_code(self.bits)

    def check(self, dac_bits: int) -> None:
        """Raise a `SettingError` unless it is for a DAC of `dac_bits`."""
        if self.bits != dac_bits:
            raise SettingError(
                f"the calibration is of a DAC of {self.bits} bits, and this one has {dac_bits}; "
                "use the board that it was made on, or calibrate this one"
            )

    def table(self) -> list[int]:
        """For each range of the quantiser's sum, the nearest code and how far it falls short."""
        form = TableFormat(self.bits)
        step, width = 1 << SPAN_BITS - self.bits, 1 << SPAN_BITS - form.address_bits
        volts = np.array(self.volts)
        levels = (volts - volts[self.blanking_code]) / float(LEVEL_VOLTS)
        levels += blanking_code(self.bits) * step
        # Past the DAC's ends the error would grow without limit, so that part is dropped.
        starts = np.arange(0, 1 << SPAN_BITS, width).clip(levels.min(), levels.max() + step - width)
        # The sum includes half a step, as the plain quantiser's does for rounding.
        codes = np.array([abs(levels - (start + (width - step) / 2)).argmin() for start in starts])
        errors = np.rint((starts - levels[codes]) / 2**ERROR_SHIFT).astype(int)
        errors = errors.clip(-form.error_limit, form.error_limit - 1) % (2 * form.error_limit)
        return (codes | errors << self.bits).tolist()

    def memory(self) -> bytes:
        """The table as it is written over the serial port."""
        size = TableFormat(self.bits).entry_bytes
        return b"".join(entry.to_bytes(size, "little") for entry in self.table())
