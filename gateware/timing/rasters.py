"""The scanning structures, as exact figures (ITU-R BT.470, BT.1700, SMPTE 170M)."""

from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction

__all__ = ["LINES_525", "LINES_625"]


def us(microseconds: str) -> Fraction:
    """A decimal number of microseconds, in seconds."""
    return Fraction(microseconds) / 1_000_000


class SyncKind(Enum):
    """The form of the sync pulses."""

    BI_LEVEL = "bi-level"  #: below blanking only; 0H is the leading edge
    TRI_LEVEL = "tri-level"  #: below blanking and then above it; 0H is the edge between


@dataclass(frozen=True)
class Raster:
    """One scanning structure.

    Times are seconds from 0H, the half-height point of the leading edge of line sync. Places in a
    field are counted in half lines from its start, so one description serves both fields.
    """

    name: str
    line_rate: Fraction
    half_lines: int  #: in a field
    interlaced: bool  #: a frame is two fields, not one
    bandwidth: int  #: of the luminance, in Hz
    sync_kind: SyncKind
    sync: Fraction
    equalising: Fraction
    broad: Fraction
    sync_edge: Fraction  #: 10 to 90 %
    blanking_edge: Fraction  #: 10 to 90 %
    picture_start: Fraction
    front_porch: Fraction
    field_sync: range  #: half lines that open with a broad pulse
    equalisers: int  #: pulses on each side of the field sync
    picture: range  #: half lines that carry picture

    def __post_init__(self) -> None:
        if self.half_lines % 2 and not self.interlaced:
            raise ValueError(f"the progressive raster {self.name} must have whole lines")

    @property
    def narrow_band(self) -> bool:
        """Whether the video band ends at 4.2 MHz or less, so that edges must be slower."""
        return self.bandwidth <= 4_200_000

    @property
    def lines(self) -> int:
        """Lines in a frame, which is one field when progressive."""
        return self.half_lines if self.interlaced else self.half_lines // 2

    @property
    def line(self) -> Fraction:
        return 1 / self.line_rate

    @property
    def line_sync(self) -> range:
        """The half lines between one field's equalising pulses and the next field's."""
        first_equaliser = self.field_sync.start - self.equalisers
        return range(self.field_sync.stop + self.equalisers, self.half_lines + first_equaliser)

    @property
    def picture_end(self) -> Fraction:
        return self.line - self.front_porch

    @property
    def picture_width(self) -> Fraction:
        return self.picture_end - self.picture_start

    @property
    def picture_centre(self) -> Fraction:
        return self.picture_start + self.picture_width / 2

    @property
    def picture_lines(self) -> int:
        """Lines of one field that carry picture, counting a half line as whole."""
        return (len(self.picture) + 1) // 2


#: 625 lines and 50 fields a second.
LINES_625 = Raster(
    name="625",
    line_rate=Fraction(15625),
    half_lines=625,
    interlaced=True,
    bandwidth=5_000_000,
    sync_kind=SyncKind.BI_LEVEL,
    sync=us("4.7"),
    equalising=us("2.35"),
    broad=us("27.3"),
    sync_edge=us("0.2"),
    blanking_edge=us("0.3"),
    picture_start=us("10.5"),
    front_porch=us("1.5"),
    field_sync=range(5),
    equalisers=5,
    picture=range(45, 620),
)
#: 525 lines and 59.94 fields a second.
LINES_525 = Raster(
    name="525",
    line_rate=Fraction(15_750_000, 1001),
    half_lines=525,
    interlaced=True,
    bandwidth=4_200_000,
    sync_kind=SyncKind.BI_LEVEL,
    sync=us("4.7"),
    equalising=us("2.3"),
    broad=us("27.1"),
    sync_edge=us("0.14"),
    blanking_edge=us("0.14"),
    picture_start=us("9.4"),
    front_porch=us("1.5"),
    field_sync=range(6, 12),
    equalisers=6,
    picture=range(40, 525),
)
LINES_288 = replace(
    LINES_625, name="288p", half_lines=624, interlaced=False, picture=range(42, 618)
)
LINES_240 = replace(
    LINES_525, name="240p", half_lines=524, interlaced=False, picture=range(42, 522)
)
LINES_405 = Raster(
    name="405",
    line_rate=Fraction(10125),
    half_lines=405,
    interlaced=True,
    bandwidth=3_000_000,
    sync_kind=SyncKind.BI_LEVEL,
    sync=us("9"),
    equalising=Fraction(0),
    broad=us("40"),
    sync_edge=us("0.2"),
    blanking_edge=us("0.3"),
    picture_start=us("16.25"),
    front_porch=us("1.75"),
    field_sync=range(8),
    equalisers=0,
    picture=range(28, 405),
)
LINES_819 = Raster(
    name="819",
    line_rate=Fraction(20475),
    half_lines=819,
    interlaced=True,
    bandwidth=10_000_000,
    sync_kind=SyncKind.BI_LEVEL,
    sync=us("2.5"),
    equalising=Fraction(0),
    broad=us("20"),
    sync_edge=us("0.12"),
    blanking_edge=us("0.14"),
    picture_start=us("9"),
    front_porch=us("0.5"),
    field_sync=range(1),
    equalisers=0,
    picture=range(82, 819),
)

#: In the order of their numbers in `Beam.raster`, so new ones go last.
RASTERS = (LINES_625, LINES_525, LINES_288, LINES_240, LINES_405, LINES_819)
#: The progressive form of each interlaced raster that has one.
PROGRESSIVE = {LINES_625: LINES_288, LINES_525: LINES_240}
