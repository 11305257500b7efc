"""The receiver's own description of MAC (ETS 300 250). Lines and samples are numbered from 1."""

from dataclasses import dataclass

import numpy as np

MAC_RATE = 20_250_000
SAMPLES = 1296
LINES = 625
DATA_VOLTS = 0.4

CLAMP = (211, 225)
COLOUR = np.arange(236, 585)
LUMA = np.arange(590, 1287)
FIELDS = (range(24, 311), range(336, 623))  # lines whose luminance is picture
TELETEXT_LINES = (*range(1, 23), *range(313, 335))
TELETEXT = np.arange(230, 950, 2)

#: MAC's colour differences, as multiples of B - Y and R - Y.
U_SCALE, V_SCALE = 0.733, 0.927


def bits(text: str) -> np.ndarray:
    return np.array([int(digit) for digit in text], np.uint8)


W1 = bits("001011")
ODD_FRAME_SYNC = bits(f"{0x55555555:032b}{0x65AEF3153F41C246:064b}")
CLAMP_MARKER = bits(f"{0xEAF3927F:032b}")


@dataclass(frozen=True)
class MacSystem:
    """A bit rate. A line's first sync bit is centred on sample `first`, the others `step` apart."""

    name: str
    first: int
    step: int
    subframes: int

    @property
    def burst(self) -> np.ndarray:
        """The samples of the line sync word and the packet bits."""
        return self.first + self.step * np.arange(len(W1) + 99 * self.subframes)

    @property
    def line_625(self) -> np.ndarray:
        """The samples of the 546 bits after the frame sync word, which are always at half rate."""
        return self.burst[len(W1) + len(ODD_FRAME_SYNC)] + 2 * np.arange(546)


SYSTEMS = (MacSystem("d2mac", -2, 2, 1), MacSystem("dmac", 1, 1, 2))
