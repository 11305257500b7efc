"""The television standards, as exact figures (ITU-R BT.470, BT.1700, SMPTE 170M)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import pi

from amaranth import Value

from .dsp.select import select
from .registers import Registers, SettingError, choice, switch
from .timing.rasters import (
    LINES_405,
    LINES_525,
    LINES_625,
    LINES_819,
    PROGRESSIVE,
    RASTERS,
    Raster,
    us,
)

_SECAM_START = us("5.6")


@dataclass(frozen=True)
class Levels:
    """Volts from blanking, into 75 ohm."""

    sync: Fraction
    black: Fraction
    white: Fraction

    @property
    def picture(self) -> Fraction:
        return self.white - self.black


@dataclass(frozen=True)
class Quadrature:
    """PAL or NTSC colour: Y + U sin wt ± V cos wt."""

    subcarrier: Fraction  #: Hz
    alternates: bool  #: V, as in PAL
    burst_start: Fraction
    burst_length: Fraction
    #: Lines that start in these half lines of a field carry a burst. In PAL those of the first two
    #: and last two do so only with +V (Bruch blanking), so each gap has 135 degrees on both sides.
    burst_half_lines: range
    #: The line at whose 0H, in field 1, wt is 0 and V is positive.
    reference_line: int = 1


@dataclass(frozen=True)
class Secam:
    """SECAM colour. Frequencies are in Hz; pairs are for the DR and the DB lines."""

    rest: tuple[int, int] = (4_406_250, 4_250_000)
    deviation: tuple[int, int] = (280_000, 230_000)
    weight: tuple[float, float] = (-1.902, 1.505)  #: of R - Y and B - Y
    limits: tuple[int, int] = (3_900_000, 4_756_250)
    emphasis_zero: int = 85_000
    emphasis_pole: int = 255_000
    bell_centre: int = 4_286_000
    bell_quality: tuple[float, float] = (16, 1.26)  #: of its zero and its pole
    bell_volts: float = 0.161  #: peak to peak, at the centre
    start: Fraction = _SECAM_START
    ident_half_lines: range = range(12, 30)  #: lines 7 to 15 and 320 to 328
    ident_ramp: tuple[Fraction, Fraction] = (us("15"), us("18"))

    def bell(self, hertz: float) -> complex:
        """The gain of the high-frequency pre-emphasis."""
        detuning = hertz / self.bell_centre - self.bell_centre / hertz
        zero, pole = self.bell_quality
        return (1 + 1j * zero * detuning) / (1 + 1j * pole * detuning)

    @property
    def bell_lag(self) -> float:
        """The time constant of its pole, in seconds."""
        return self.bell_quality[1] / (pi * self.bell_centre)


@dataclass(frozen=True)
class Standard:
    """A raster with its levels and colour system. MAC standards have no sync or subcarrier."""

    name: str
    description: str
    raster: Raster
    levels: Levels
    colour: Quadrature | Secam | None = None
    mac: bool = False

    @property
    def secam(self) -> bool:
        return isinstance(self.colour, Secam)

    @property
    def pal(self) -> bool:
        """Whether V alternates from line to line."""
        return isinstance(self.colour, Quadrature) and self.colour.alternates

    def scanned(self, progressive: bool) -> Raster:
        """The raster in use. Only the 625- and 525-line composite standards go progressive."""
        if progressive and not self.mac:
            return PROGRESSIVE.get(self.raster, self.raster)
        return self.raster


_IRE = Fraction(1, 140)
_EUROPE = Levels(Fraction("-0.3"), Fraction(0), Fraction("0.7"))
_AMERICA = Levels(-40 * _IRE, Fraction("7.5") * _IRE, 100 * _IRE)
_JAPAN = replace(_AMERICA, black=Fraction(0))

_PAL = Quadrature(
    subcarrier=(Fraction(1135, 4) + Fraction(1, 625)) * LINES_625.line_rate,
    alternates=True,
    burst_start=us("5.6"),
    burst_length=us("2.25"),
    burst_half_lines=range(10, 619),
)
_PAL_N = replace(
    _PAL,
    subcarrier=(Fraction(917, 4) + Fraction(1, 625)) * LINES_625.line_rate,
    burst_length=us("2.51"),
)
# PAL-M numbers its lines from the first broad pulse, which is line 4 here.
_PAL_M = Quadrature(
    subcarrier=Fraction(909, 4) * LINES_525.line_rate,
    alternates=True,
    burst_start=us("5.8"),
    burst_length=us("2.52"),
    burst_half_lines=range(19, 524),
    reference_line=4,
)
_PAL_60 = replace(_PAL, burst_half_lines=_PAL_M.burst_half_lines, reference_line=4)
_NTSC = Quadrature(
    subcarrier=Fraction(455, 2) * LINES_525.line_rate,
    alternates=False,
    burst_start=us("5.3"),
    burst_length=us("2.51"),
    burst_half_lines=range(18, 525),
)
_NTSC_443 = replace(_NTSC, subcarrier=_PAL.subcarrier)
SECAM = Secam()

#: By name, in the order of their values in the `standard` register, so new ones go last.
STANDARDS = {
    standard.name: standard
    for standard in (
        Standard("pal", "PAL B, G, D, K and I", LINES_625, _EUROPE, _PAL),
        Standard("secam", "SECAM B, G, D, K and L", LINES_625, _EUROPE, SECAM),
        Standard("ntsc", "NTSC M, with set-up", LINES_525, _AMERICA, _NTSC),
        Standard("ntsc-j", "NTSC for Japan, without set-up", LINES_525, _JAPAN, _NTSC),
        Standard("ntsc-443", "NTSC on the PAL subcarrier", LINES_525, _AMERICA, _NTSC_443),
        Standard("pal-m", "PAL for Brazil", LINES_525, _AMERICA, _PAL_M),
        Standard("pal-n", "PAL for Argentina", LINES_625, _EUROPE, _PAL_N),
        Standard("pal-60", "PAL on 525 lines", LINES_525, _AMERICA, _PAL_60),
        Standard("405", "monochrome system A", LINES_405, _EUROPE),
        Standard("819", "monochrome system E", LINES_819, _EUROPE),
        Standard("d2mac", "D2-MAC/packet", LINES_625, _EUROPE, mac=True),
        Standard("dmac", "D-MAC/packet", LINES_625, _EUROPE, mac=True),
    )
}
COMPOSITE = tuple(name for name, standard in STANDARDS.items() if not standard.mac)


@dataclass(frozen=True, kw_only=True)
class StandardSettings(Registers):
    """The run-time settings that choose the raster and the colour system."""

    standard: str = choice("pal", list(STANDARDS), "television standard")
    progressive: bool = switch(False, "288 or 240 lines in every field, without interlace")


class StandardSet:
    """The standards built into a design. Any other register value acts as the first of them."""

    def __init__(self, names: Sequence[str]) -> None:
        unknown = [name for name in names if name not in STANDARDS]
        if unknown or not names:
            raise SettingError(f"standards cannot be {names!r}; use some of {', '.join(STANDARDS)}")
        self.members = [STANDARDS[name] for name in names]

    @property
    def rasters(self) -> tuple[Raster, ...]:
        used = {member.scanned(form) for member in self.members for form in (False, True)}
        return tuple(raster for raster in RASTERS if raster in used)

    def select(self, standard: Value, constant: Callable[[Standard], int]) -> Value:
        """`constant` of the standard whose register value is `standard`, combinationally."""
        order = list(STANDARDS)
        table = {order.index(member.name): constant(member) for member in self.members}
        return select(standard, table)

    def quadrature(self, standard: Value, constant: Callable[[Standard, Quadrature], int]) -> Value:
        """As `select`, for a constant that matters only in PAL and NTSC."""
        values = {
            member.name: constant(member, member.colour)
            for member in self.members
            if isinstance(member.colour, Quadrature)
        }
        spare = next(iter(values.values()), 0)
        return self.select(standard, lambda member: values.get(member.name, spare))
