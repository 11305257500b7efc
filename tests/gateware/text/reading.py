"""Reads text back from a picture of it, knowing only the glyphs."""

import numpy as np
from monoscope.scripts.rig.expected_picture import glyphs

from tests.gateware.screen import bounds

GLYPHS = glyphs()


def drawn(text):
    """The dots of `text`, with no blank border."""
    dots = np.hstack([np.pad(GLYPHS[character], ((0, 0), (0, 1))) for character in text])
    return dots[bounds(dots)]


def misread(ink, text):
    """The share of the dots of `text` that `ink`, taken at their middles, gets wrong."""
    ink, dots = ink[bounds(ink)], drawn(text)
    rows, columns = (
        ((np.arange(count) + 0.5) * size / count).astype(int)
        for count, size in zip(dots.shape, ink.shape, strict=True)
    )
    return np.mean(ink[np.ix_(rows, columns)] != dots)
