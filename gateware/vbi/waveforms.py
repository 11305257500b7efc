"""The few waveforms from which every VBI line is put together."""

import numpy as np
from amaranth.lib import enum
from numpy.typing import NDArray

from ..dsp.fixed import Fixed

Floats = NDArray[np.float64]


class Waveform(enum.Enum, shape=3):
    """What the pulse shaper sends in one period of its NCO."""

    FLAT = 0
    EDGE = 1  #: an integrated sine-squared step from 1 down to 0, once
    PULSE = 2  #: a sine-squared pulse, once
    PULSES = 3  #: the same, repeated
    SINE = 4  #: from -1/2 to 1/2, starting upwards from 0
    NRZ = 5  #: two-level data: a sine-squared step from the last symbol to the next
    TELETEXT = 6  #: one bit period of raised-cosine data


#: The format of the table's entries. Inverting an entry's bits takes it from 1.
ENTRY = Fixed(8, 255, signed=False)
#: Teletext overshoots both ways, so its 0 and 1 lie inside the table's range.
TELETEXT_ZERO, TELETEXT_SWING = 32, 191
#: With this roll-off a pulse has died away two bits from its centre.
_ROLL_OFF = 0.7

#: Where each waveform begins in the table, and how many bits of phase it resolves.
TELETEXT_AT, PULSE_AT, EDGE_AT, NRZ_AT = 0, 256, 384, 448
PULSE_BITS, EDGE_BITS, DATA_BITS = 8, 7, 5
ADDRESS_BITS = 9
#: The data bits that shape one teletext bit period.
WINDOW = 4


def table() -> list[int]:
    """Half of every waveform, sampled at the middle of each step of phase.

    Symmetry gives the rest. The second half of a pulse is the first backwards, and that of an edge
    is inverted as well. Data whose oldest bit is 1 is the inverse of the complementary data.
    """
    full, data = ENTRY.code(1), _phases(DATA_BITS)
    pulse, edge = (np.split(_phases(bits), 2)[0] for bits in (PULSE_BITS, EDGE_BITS))
    windows = range(2**WINDOW // 2)
    parts = [
        *(TELETEXT_ZERO + TELETEXT_SWING * _teletext(bits, data) for bits in windows),
        full * np.sin(np.pi * pulse) ** 2,
        full * (1 - edge + np.sin(2 * np.pi * edge) / (2 * np.pi)),
        *(full * new * np.sin(np.pi / 2 * data) ** 2 for new in (0, 1)),
    ]
    return np.rint(np.concatenate(parts)).astype(int).tolist()


def _phases(bits: int) -> Floats:
    return (np.arange(2**bits, dtype=np.float64) + 0.5) / 2**bits


def _teletext(bits: int, phase: Floats) -> Floats:
    """The signal between the centres of the middle two of `bits`, whose lowest is the newest."""
    time = phase + np.arange(WINDOW)[:, None] - WINDOW // 2
    pulses = np.sinc(time) * np.cos(np.pi * _ROLL_OFF * time) / (1 - (2 * _ROLL_OFF * time) ** 2)
    # The tails outside the window are spread evenly over it, so that a run of ones is flat.
    pulses += (1 - pulses.sum(axis=0)) / WINDOW
    return (bits >> np.arange(WINDOW) & 1) @ pulses
