"""The resistors that make a sine wave from the stages of a Johnson counter."""

from dataclasses import dataclass

import numpy as np
from eseries import E96, erange

from ..gateware.sound.pilot import STAGES, STEPS

__all__ = ["JohnsonNetwork"]

#: The E96 series (IEC 60063) in the decades that suit a logic pin.
_OHMS = np.array(list(erange(E96, 1e3, 1e6)))


@dataclass(frozen=True)
class JohnsonNetwork:
    """The resistors that sum the stages of a Johnson counter into a sine wave.

    Parameters
    ----------
    ohms: the resistor from each stage to the output, starting with stage 0.
    """

    ohms: tuple[float, ...]

    @classmethod
    def design(cls) -> "JohnsonNetwork":
        """The set of E96 values with the least distortion whose smallest is from 10 to 22 kilohm.

        Each stage adds one step of a half cosine, so its conductance is proportional to the slope
        at that step.
        """
        slopes = np.sin(np.pi * (np.arange(STAGES) + 0.5) / STAGES)
        ideals = (
            smallest * slopes.max() / slopes for smallest in _OHMS[(_OHMS >= 1e4) & (_OHMS <= 22e3)]
        )
        nearest = (_OHMS[abs(_OHMS - ideal[:, None]).argmin(axis=1)] for ideal in ideals)
        return min(
            (cls(tuple(ohms.tolist())) for ohms in nearest), key=lambda network: network.distortion
        )

    @property
    def source_ohms(self) -> float:
        """The output resistance: all the resistors in parallel."""
        return 1 / sum(1 / ohms for ohms in self.ohms)

    def output(self, stages: np.ndarray) -> np.ndarray:
        """The unloaded output, as a fraction of the supply, for each counter state in `stages`."""
        bits = np.asarray(stages)[:, None] >> np.arange(STAGES) & 1
        return bits @ (self.source_ohms / np.array(self.ohms))

    @property
    def distortion(self) -> float:
        """The rms of harmonics 2 to 14, as a fraction of the fundamental. The 15th and 17th are
        inherent in a 16-step wave, and need a filter."""
        filling = 2 ** np.arange(STAGES) - 1
        steps = abs(np.fft.fft(self.output(np.r_[filling, ~filling])))
        harmonics = (steps * np.sinc(np.arange(STEPS) / STEPS))[1:-1]
        return float(np.linalg.norm(harmonics[1:]) / harmonics[0])
