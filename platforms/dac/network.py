"""Nodal analysis of a `Circuit`."""

import numpy as np
from numpy.typing import ArrayLike

from .circuit import CABLE, GROUND, SOCKET, Circuit

_NEARLY_DC = 1.0  # hertz; an inductor's admittance is infinite at 0


def _admittances(circuit: Circuit, hertz: ArrayLike) -> np.ndarray:
    """The nodal admittance matrices, as [frequency, node, node]."""
    s = 2j * np.pi * np.maximum(np.atleast_1d(hertz), _NEARLY_DC)
    index = {node: n for n, node in enumerate([*circuit.nodes, GROUND])}
    matrix = np.zeros((len(index), len(index), len(s)), complex)
    for part in circuit.parts:
        value, a, b = part.value, index[part.a], index[part.b]
        if part.kind == "G":
            matrix[b, a] -= value
            continue
        y = {"R": 1 / value, "C": s * value, "L": 1 / (s * value)}[part.kind]
        for row, column, sign in (a, a, 1), (b, b, 1), (a, b, -1), (b, a, -1):
            matrix[row, column] += sign * y
    if amplifier := circuit.amplifier:
        gain = 1 / (1 / amplifier.gain + s / (2 * np.pi * amplifier.gain_bandwidth))
        for node, y in (amplifier.output, 1), (amplifier.plus, -gain), (amplifier.minus, gain):
            matrix[index[amplifier.output], index[node]] += y / amplifier.resistance
    return matrix[:-1, :-1].transpose(2, 0, 1)


def _voltages(circuit: Circuit, hertz: ArrayLike) -> np.ndarray:
    """The volts at each node when one source alone is at the supply, as [frequency, node, source].
    The sources are the bits, and then the rail."""
    y, count = _admittances(circuit, hertz), circuit.bits + 1
    inner = np.linalg.solve(y[:, count:, count:], -y[:, count:, :count])
    sources = np.broadcast_to(np.eye(count), (len(y), count, count))
    return circuit.supply * np.concatenate([sources, inner], 1)


def response(circuit: Circuit, hertz: ArrayLike) -> np.ndarray:
    """[bit, frequency]: the complex volts that each bit gives into the set, without the zero-order
    hold."""
    volts = _voltages(circuit, hertz)[:, circuit.nodes.index(SOCKET), :-1].T
    return volts * np.exp(-2j * np.pi * np.outer(circuit.skews or 0, np.asarray(hertz)))


def code_bits(bits: int) -> np.ndarray:
    """The bits of every code, as [code, bit]."""
    return np.arange(2**bits)[:, None] >> np.arange(bits) & 1


def levels(circuit: Circuit, node: str = SOCKET) -> np.ndarray:
    """[code]: the steady volts at `node`."""
    volts = _voltages(circuit, 0)[0, circuit.nodes.index(node)].real
    return code_bits(circuit.bits) @ volts[:-1] + volts[-1]


def pin_current(circuit: Circuit) -> float:
    """The largest current, in amperes, that any pin sources or sinks at any code."""
    pins = (part for part in circuit.parts if part.place == "pin")
    amperes = (abs(levels(circuit, p.a) - levels(circuit, p.b)).max() / p.value for p in pins)
    return float(max(amperes, default=0))


def amplifier_headroom(circuit: Circuit) -> tuple[float, float]:
    """The volts by which the amplifier stays inside its data sheet's range at every code, at the
    bottom and at the top. Each is negative if it does not."""
    amplifier = circuit.amplifier
    assert amplifier
    output, plus = (levels(circuit, node) for node in (amplifier.output, amplifier.plus))
    highest = max(output.max() + amplifier.output_margin, plus.max() + amplifier.input_margin)
    return float(output.min() - amplifier.output_margin), float(amplifier.supply - highest)


def return_loss(circuit: Circuit, hertz: ArrayLike) -> np.ndarray:
    """In decibels, looking back into the socket."""
    sources = circuit.bits + 1
    socket = circuit.nodes.index(SOCKET) - sources
    loaded = np.linalg.inv(_admittances(circuit, hertz)[:, sources:, sources:])[:, socket, socket]
    return -20 * np.log10(abs(2 * loaded / CABLE - 1))
