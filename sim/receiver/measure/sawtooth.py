"""The generator's test for a DAC: every code in turn, with no sync."""

from dataclasses import replace

import numpy as np

from ...findings import Section
from ...recording import Recording
from ..judging import exactly, holds

MAX_SAMPLES = 1 << 20  # samples


def measure_sawtooth(recording: Recording, bits: int) -> Section:
    """The codes have to climb by ones from 0 to the DAC's top code, staying as long at each."""
    codes = replace(recording, levels=None).read(0, min(len(recording), MAX_SAMPLES))
    count = 1 << bits
    changes = np.flatnonzero(np.diff(codes))
    steps = (codes[changes + 1] - codes[changes]) % count
    found = [
        exactly("Codes present", len(np.unique(codes)), count),
        exactly("Steps other than one up", np.sum(steps != 1), 0),
        holds("Every code held equally long", len(np.unique(np.diff(changes))) == 1),
    ]
    return Section("DAC sawtooth", found, {"Picture": "none, as the sawtooth has no sync"})
