"""The colour equations, and the colour bars that follow from them (ITU-R BT.470 and BT.471)."""

import numpy as np

LUMA_WEIGHTS = (0.299, 0.587, 0.114)
U_WEIGHT = 0.493  # of B - Y
V_WEIGHT = 0.877  # of R - Y

NAMES = ("white", "yellow", "cyan", "green", "magenta", "red", "blue", "black")
KINDS = {"100/0/75/0": (1.0, 0.75), "100/0/100/0": (1.0, 1.0), "75/0/75/0": (0.75, 0.75)}
COLOURED = slice(1, 7)

#: The kind of bars in each of the generator's bar patterns.
BAR_PATTERNS = {"bars75": "100/0/75/0", "bars100": "100/0/100/0"}


def to_rgb(y: np.ndarray, blue_less_y: np.ndarray, red_less_y: np.ndarray) -> np.ndarray:
    """8-bit [row, column, colour] from planes in which white is 1."""
    red, blue = y + red_less_y, y + blue_less_y
    green = (y - LUMA_WEIGHTS[0] * red - LUMA_WEIGHTS[2] * blue) / LUMA_WEIGHTS[1]
    return np.rint(255 * np.dstack([red, green, blue]).clip(0, 1)).astype(np.uint8)


def bar_values(kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Y and U + jV of the eight bars, where white is 1."""
    white, colours = KINDS[kind]
    rgb = np.array([[~bar >> bit & 1 for bit in (1, 2, 0)] for bar in range(8)]) * colours
    rgb[0] = white
    y = rgb @ LUMA_WEIGHTS
    return y, U_WEIGHT * (rgb[:, 2] - y) + 1j * V_WEIGHT * (rgb[:, 0] - y)
