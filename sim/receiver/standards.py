"""The receiver's own description of the analogue standards (ITU-R BT.470, BT.1700, SMPTE 170M).

Times are in seconds from 0H, and levels in volts from blanking.
"""

from dataclasses import dataclass, replace
from typing import Literal

US = 1e-6
NS = 1e-9
MV = 1e-3

SETUP = 0.075  # black above blanking, as a part of white, where a standard has set-up


@dataclass(frozen=True)
class Raster:
    """A scanning structure with bi-level sync. Its key in `RASTERS` is `lines`.

    picture: the start and end of the active line.
    tops: the first picture line of each field, the upper field first. Each has `height` lines.
    broad_line: the line that the first broad pulse of a frame starts.
    equalisers: the number of equalising pulses before the broad pulses, and again after them.
    bandwidth: of luminance, in hertz.
    cell_lines: the side of a crosshatch square, in lines of the frame.
    text_lines: field lines in a thin and in a thick row of a character's dots, and from one row of
        a page of text to the next.
    progressive_picture: the first picture line and the height of the usual progressive form.
    optional_setup: signals come both with set-up and without, whatever their standard says.
    interlaced_lines: in a progressive form, the `lines` of the raster that it is derived from.
    """

    lines: int
    line_rate: float
    sync_width: float
    sync_edge: float
    front_porch: float
    broad_width: float
    broad_pulses: int
    picture: tuple[float, float]
    tops: tuple[int, ...]
    height: int
    bandwidth: float
    cell_lines: int
    text_lines: tuple[int, int, int]
    equaliser_width: float = 0.0
    equalisers: int = 0
    broad_line: int = 1
    sync: float = 0.3
    white: float = 0.7
    progressive_picture: tuple[int, int] | None = None
    optional_setup: bool = False
    interlaced_lines: int | None = None

    @property
    def period(self) -> float:
        return 1 / self.line_rate

    @property
    def interlaced(self) -> bool:
        return len(self.tops) == 2

    @property
    def interlaced_form(self) -> "Raster":
        """The entry of `RASTERS` that this raster is, or is the progressive form of."""
        return RASTERS[self.interlaced_lines or self.lines]

    @property
    def narrow(self) -> bool:
        """Whether test signals take their 525-line frequencies and pulse widths."""
        return self.bandwidth <= 4.2e6

    @property
    def multiburst(self) -> tuple[float, ...]:
        """The frequencies of the multiburst pattern, in megahertz."""
        return (0.5, 1, 2, 3, 3.58, 4.2) if self.narrow else (0.5, 1, 2, 4, 4.8, 5.8)

    @property
    def picture_lines(self) -> list[int]:
        """The numbers of the picture's lines from top to bottom, the fields woven together.

        In an interlaced raster, the first and the last are half lines.
        """
        return [top + row for row in range(self.height) for top in self.tops]

    def progressive(self) -> "Raster":
        """The form that has the same whole number of lines in every field."""
        top, height = self.progressive_picture or (self.tops[1], self.height - 1)
        return replace(
            self, lines=self.lines // 2, tops=(top,), height=height, interlaced_lines=self.lines
        )


RASTERS = {
    625: Raster(
        lines=625,
        line_rate=15625,
        sync_width=4.7 * US,
        sync_edge=200 * NS,
        front_porch=1.5 * US,
        broad_width=27.3 * US,
        broad_pulses=5,
        picture=(10.5 * US, 62.5 * US),
        tops=(23, 336),
        height=288,
        bandwidth=5e6,
        cell_lines=42,
        text_lines=(2, 2, 16),
        progressive_picture=(22, 288),
        equaliser_width=2.35 * US,
        equalisers=5,
    ),
    525: Raster(
        lines=525,
        line_rate=15750 / 1.001,
        sync_width=4.7 * US,
        sync_edge=140 * NS,
        front_porch=1.5 * US,
        broad_width=27.1 * US,
        broad_pulses=6,
        picture=(9.4 * US, 62.06 * US),
        tops=(283, 21),
        height=243,
        bandwidth=4.2e6,
        cell_lines=34,
        text_lines=(1, 2, 13),
        progressive_picture=(22, 240),
        equaliser_width=2.3 * US,
        equalisers=6,
        broad_line=4,
        sync=2 / 7,
        white=5 / 7,
    ),
    405: Raster(
        lines=405,
        line_rate=10125,
        sync_width=9 * US,
        sync_edge=200 * NS,
        front_porch=1.75 * US,
        broad_width=40 * US,
        broad_pulses=8,
        picture=(16.25 * US, 97.015 * US),
        tops=(217, 15),
        height=189,
        bandwidth=3e6,
        cell_lines=28,
        text_lines=(1, 1, 11),
    ),
    819: Raster(
        lines=819,
        line_rate=20475,
        sync_width=2.5 * US,
        sync_edge=120 * NS,
        front_porch=0.5 * US,
        broad_width=20 * US,
        broad_pulses=1,
        picture=(9 * US, 48.34 * US),
        tops=(451, 42),
        height=369,
        bandwidth=10e6,
        cell_lines=54,
        text_lines=(2, 3, 20),
        optional_setup=True,
    ),
}


@dataclass(frozen=True)
class Standard:
    """A colour system on a raster of `lines` lines, under its name on the command line.

    `burst` is the burst's start and length. `burst_gaps` holds, for each frame of the blanking
    sequence, the ranges of lines with no burst. These lines, the V switch and the SCH phase count
    from line `origin` of the raster as line 1. A `locked` subcarrier has a defined SCH phase.
    `bandwidth` is given if luminance is narrower than the raster's. SECAM sends its field
    identification on the `identification_lines`.
    """

    name: str
    lines: int
    system: Literal["PAL", "NTSC", "SECAM"] | None = None
    subcarrier: float = 0.0
    burst: tuple[float, float] = (0.0, 0.0)
    burst_gaps: tuple[tuple[tuple[int, int], ...], ...] = ()
    origin: int = 1
    locked: bool = True
    setup: float = 0.0
    bandwidth: float | None = None
    identification_lines: tuple[int, ...] = ()

    @property
    def cycles_per_line(self) -> float:
        return self.subcarrier / RASTERS[self.lines].line_rate


PAL = Standard(
    "pal",
    625,
    "PAL",
    subcarrier=(1135 / 4 + 1 / 625) * 15625,
    burst=(5.6 * US, 2.25 * US),
    burst_gaps=(((1, 6), (310, 318), (622, 625)), ((1, 5), (311, 319), (623, 625))),
)
PAL_M = Standard(
    "pal-m",
    525,
    "PAL",
    subcarrier=909 / 4 * RASTERS[525].line_rate,
    burst=(5.8 * US, 2.52 * US),
    burst_gaps=(((1, 8), (260, 270), (522, 525)), ((1, 7), (259, 269), (523, 525))),
    origin=4,
    setup=SETUP,
)
NTSC = Standard(
    "ntsc",
    525,
    "NTSC",
    subcarrier=455 / 2 * RASTERS[525].line_rate,
    burst=(5.3 * US, 2.51 * US),
    burst_gaps=(((1, 9), (264, 272)),),
    setup=SETUP,
)

# The first standard of each raster is the name given to a signal that has no colour.
STANDARDS = {
    standard.name: standard
    for standard in (
        PAL,
        replace(
            PAL,
            name="pal-n",
            subcarrier=(917 / 4 + 1 / 625) * 15625,
            burst=(5.6 * US, 2.51 * US),
            bandwidth=4.2e6,
        ),
        Standard("secam", 625, "SECAM", identification_lines=(*range(7, 16), *range(320, 329))),
        NTSC,
        replace(NTSC, name="ntsc-j", setup=0.0),
        replace(NTSC, name="ntsc-443", subcarrier=PAL.subcarrier, locked=False),
        PAL_M,
        replace(PAL_M, name="pal-60", subcarrier=PAL.subcarrier, burst=PAL.burst, locked=False),
        Standard("405", 405),
        Standard("819", 819),
    )
}
