"""The sound carriers of each transmission system (ITU-R BT.470 and BS.707, EN 300 163)."""

from dataclasses import dataclass, replace
from fractions import Fraction

from ..timing.rasters import LINES_525, LINES_625


@dataclass(frozen=True)
class System:
    """Carriers are in hertz above the vision carrier, or None if the system lacks them."""

    first: Fraction
    second: Fraction | None = None  #: of A2
    nicam: Fraction | None = None
    line_rate: Fraction = LINES_625.line_rate
    am: bool = False
    narrow: bool = False  #: `NARROW_FM` in place of `WIDE_FM`
    difference: bool = False  #: stereo puts (L - R) / 2 on the second carrier, in place of R
    full_roll_off: bool = False  #: NICAM's roll-off is 1.0, in place of 0.4


@dataclass(frozen=True)
class Fm:
    deviation: int  #: peak, in hertz
    emphasis: float  #: seconds


WIDE_FM = Fm(50_000, 50e-6)
NARROW_FM = Fm(25_000, 75e-6)
PILOT_DEVIATION = 2_500

_FH = LINES_625.line_rate
_BG = System(352 * _FH, Fraction("367.5") * _FH, Fraction(5_850_000))
_DK = System(416 * _FH, Fraction("400.5") * _FH, _BG.nicam)
_M = System(Fraction(4_500_000), line_rate=LINES_525.line_rate, narrow=True)

SYSTEMS = {
    "b": _BG,
    "g": _BG,
    "d": _DK,
    "k": _DK,
    "i": System(Fraction(5_999_600), nicam=Fraction(6_552_000), full_roll_off=True),
    "l": System(_DK.first, nicam=_BG.nicam, am=True),
    "m": _M,
    "n": replace(_M, line_rate=_FH),
    "dk2": replace(_DK, second=Fraction("431.5") * _FH),
    "dk3": replace(_DK, second=_BG.second),
    "korea": replace(_M, second=Fraction("300.25") * _M.line_rate, difference=True),
}
