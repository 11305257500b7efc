"""The audio filters, as microcode."""

from math import cos, pi, sin, sqrt

from .assembler import Routine, Term
from .formats import AUDIO_RATE
from .instruction_set import PAGES

#: The rate of the processor's fast routine.
FAST_RATE = PAGES * AUDIO_RATE

#: The frequency of the zeros, and the frequency and radius of the poles, of three biquads. They
#: were fitted to make samples held for 1 / `AUDIO_RATE` flat within 0.03 dB to 15 kHz, with images
#: 54 dB down from 19.5 kHz.
_BIQUADS = ((44793.4, 7946.7, 0.62230), (22948.2, 13941.5, 0.83599), (19817.0, 15699.0, 0.95648))

#: The gain of `interpolate`, which leaves room for ringing.
INTERPOLATOR_GAIN = 0.5

#: Pre-emphasis is approximated by a first difference, whose gain is exact at this many hertz.
_MATCHED = 11_500


def interpolate(fast: Routine, source: str, target: str) -> None:
    """Low-pass `source`, which changes at `AUDIO_RATE`, into `target`, with biquads in transposed
    direct form II."""
    names = [source, f"{target} 1", f"{target} 2", target]
    # Last biquad first, so that none waits for the one before it.
    for index, (zero, pole, radius) in reversed(list(enumerate(_BIQUADS))):
        x, y = names[index : index + 2]
        b1 = -2 * cos(2 * pi * zero / FAST_RATE)
        a1, a2 = -2 * radius * cos(2 * pi * pole / FAST_RATE), radius**2
        gain = (1 + a1 + a2) / (2 + b1) * (1 if index else INTERPOLATOR_GAIN)
        s1, s2 = f"{y} state 1", f"{y} state 2"
        fast.let(y, Term(gain, x), Term(1.0, s1))
        fast.let(s1, Term(gain * b1, x), Term(1.0, s2), Term(-a1, y))
        fast.let(s2, Term(gain, x), Term(-a2, y))


def emphasis_weight(time_constant: float) -> float:
    """The k with which x(n) + k (x(n) - x(n-1)) at `FAST_RATE` has the gain of 1 + sT."""
    wanted = (pi * _MATCHED * time_constant / sin(pi * _MATCHED / FAST_RATE)) ** 2
    return sqrt(0.25 + wanted) - 0.5


def j17(slow: Routine, source: str, target: str) -> None:
    """ITU-T J.17 pre-emphasis, within 0.05 dB from 40 Hz to 15 kHz. The gain tends to 1."""
    b0, b1, a1 = 23660 / 32768, -21519 / 32768, 14287 / 32768
    state = f"{target} state"
    slow.let(target, Term(b0, source), Term(1.0, state))
    slow.let(state, Term(b1, source), Term(a1, target))
