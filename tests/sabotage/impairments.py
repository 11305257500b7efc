"""Ways to impair some lines of a recording, and to find the fault that just passes a limit."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from monoscope.scripts.rig.expected import expected
from monoscope.sim.receiver.judging import UNITS
from monoscope.sim.receiver.limits.case import Case
from monoscope.sim.receiver.lock import lock_to
from scipy.interpolate import make_interp_spline

US = 1e-6
CASES = [
    pytest.param(Case(), id="8 bits"),
    pytest.param(Case(dac_bits=4), id="4 bits", marks=pytest.mark.long),
    pytest.param(
        Case(dac_bits=10, sound=True, trapped=True, modulated=True, oversampled=True),
        id="RF with the trap",
        marks=pytest.mark.long,
    ),
]


def expected_signal(image, settings, bits=8):
    """What `simulate` expects of the signal and its services."""
    return replace(expected(image, settings, bits), picture=None, audio=None, sound=None)


class Original:
    """A recording in volts from blanking, and its timebase."""

    def __init__(self, recording):
        self.recording, self.lock = recording, lock_to(recording)
        codes = recording.read(0, len(recording)) - np.median(self.lock.blanking)
        self.volts = (codes * recording.volts_per_code).astype(np.float32)

    def of(self, volts):
        return replace(self.recording, samples=volts, volts_per_code=1.0)

    def span(self, row, start, end):
        rate = self.recording.sample_rate * US
        return slice(*(max(0, round(self.lock.starts[row] + rate * at)) for at in (start, end)))

    def impaired(self, numbers, start, end, impairment):
        """A copy in which `impairment(volts, microseconds)` replaces these lines from `start` to
        `end`."""
        volts, rate = self.volts.copy(), self.recording.sample_rate * US
        for row in self.lock.rows(*numbers):
            span = self.span(row, start, end)
            if span.stop <= len(volts):
                time = (np.arange(span.start, span.stop) - self.lock.starts[row]) / rate
                volts[span] = impairment(volts[span], time)
        return self.of(volts)

    def moved(self, moves, end=63):
        """With what follows the burst taken to other lines: {from: to}. What is left is empty."""
        volts = self.volts.copy()
        for source in moves:
            for row in self.lock.rows(source):
                volts[self.span(row, 9, end)] = 0
        for source, target in moves.items():
            rows = self.lock.rows(source)
            for row in rows[rows + target - source < len(self.lock)]:
                part = self.volts[self.span(row, 9, end)]
                volts[self.span(row + target - source, 9, end).start :][: len(part)] = part
        return self.of(volts)


original = functools.cache(lambda signal, *arguments: Original(signal(*arguments)))


def removed(volts, _):
    return 0 * volts


def scaled(part, about=0.0):
    return lambda volts, _: about + (volts - about) * (1 + part)


def warped(source):
    """Shows at each time what there was at the `source` of that time."""
    return lambda volts, time: make_interp_spline(time, volts, 5)(
        source(time).clip(time[0], time[-1])
    )


def late(seconds):
    return warped(lambda time: time - seconds / US)


def named(sections, name):
    return next(check for part in sections for check in part.measurements if check.name == name)


def assert_fails_just_past(name, measured):
    """`measured(error)` gives the sections of a signal that is out by `error`, in SI units."""
    clean = named(measured(0), name)
    nominal = 0 if clean.low is None else (clean.low + clean.high) / 2
    unit = UNITS.get(clean.unit, 1)
    # The clean signal's own error counts towards it, if that has a sign.
    own = clean.value - nominal if nominal else 0
    inside, outside = (
        named(measured((part * (clean.high - nominal) - own) * unit), name) for part in (0.7, 1.3)
    )
    assert (clean.passed, inside.passed, outside.failed) == (True, True, True), (inside, outside)
