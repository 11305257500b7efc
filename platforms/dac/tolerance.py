"""Monte Carlo analysis of parts' tolerances: seeded builds of a circuit, and their linearity."""

from dataclasses import astuple, dataclass, replace

import numpy as np

from ...gateware.formats import blanking_code, volts_per_code
from ...gateware.standards import STANDARDS
from .circuit import SUPPLY, Circuit, Part
from .network import code_bits, response

#: Assumed spreads, plus or minus: of pin resistance between chips and between pins, and of a video
#: DAC's reference.
CHIP_SPREAD, PIN_SPREAD, REFERENCE_SPREAD = 0.25, 0.05, 0.05

BUILDS = 200

SUBCARRIER = float(STANDARDS["pal"].colour.subcarrier)  # pyright: ignore
_STEPS, _CHROMA = np.linspace(0, 0.7, 6), 0.14  # the modulated staircase of line 330, in volts


def specimen(
    circuit: Circuit,
    seed: int,
    tolerance: float | None = None,
    ladder: int = 0,
    supply: float = SUPPLY,
) -> Circuit:
    """One build of `circuit` on `supply` volts, with each value drawn uniformly from its range.

    `tolerance` replaces that of the resistors; for one seed, it scales each resistor's error and
    keeps its sign. Each `ladder` of a seed has its own parts but shares the chip.
    """
    chip = np.random.default_rng(seed).uniform(-1, 1)
    random = np.random.default_rng([seed, 1 + ladder])

    def drawn(part: Part) -> Part:
        spread, centre = part.tolerance, 1
        if part.place == "pin":
            spread, centre = PIN_SPREAD, 1 + chip * CHIP_SPREAD
        elif part.kind == "G":  # its current follows its own reference, and not the supply
            centre = (1 + chip * REFERENCE_SPREAD) * circuit.supply / supply
        elif part.fitted and part.kind == "R" and tolerance is not None:
            spread = tolerance
        values = (value * centre * (1 + random.uniform(-1, 1) * spread) for value in part.values)
        return replace(part, values=tuple(values))

    skews = tuple(random.uniform(-circuit.skew, circuit.skew, circuit.bits))
    parts = [drawn(part) for part in circuit.parts]
    return replace(circuit, parts=parts, skews=skews, supply=supply)


@dataclass(frozen=True)
class Linearity:
    """The worst errors. `integral` (end-point INL) and `differential` (DNL) are in codes; `gain`
    and `differential_gain` in per cent; `differential_phase` in degrees."""

    gain: float
    integral: float
    differential: float
    differential_gain: float
    differential_phase: float


def linearity(circuit: Circuit) -> Linearity:
    """The errors of the circuit alone, without the quantisation error of an ideal DAC of that
    width."""
    bits = circuit.bits
    table, step = code_bits(bits), volts_per_code(bits)
    steady, at_subcarrier = response(circuit, [0, SUBCARRIER]).T
    volts = table @ steady.real
    codes = volts / volts[-1] * (2**bits - 1)

    wave = np.exp(2j * np.pi * np.arange(256) / 256)
    staircase = np.rint((_STEPS[:, None] + _CHROMA * np.real(wave)) / step).astype(int)
    staircase += blanking_code(bits)
    chroma = (table @ at_subcarrier)[staircase] @ wave.conj() / (staircase @ wave.conj())
    return Linearity(
        gain=100 * abs(volts[-1] / (2**bits - 1) / step - 1),
        integral=abs(codes - np.arange(2**bits)).max(),
        differential=abs(np.diff(codes) - 1).max(),
        differential_gain=100 * np.ptp(abs(chroma)) / abs(chroma).max(),
        differential_phase=np.ptp(np.angle(chroma / chroma[0], deg=True)),
    )


def monte_carlo(circuit: Circuit, tolerance: float) -> Linearity:
    """The 95th percentile of each figure over `BUILDS` builds, with seeds from 0."""
    found = [astuple(linearity(specimen(circuit, seed, tolerance))) for seed in range(BUILDS)]
    return Linearity(*np.percentile(found, 95, axis=0).tolist())
