"""The vision carrier's NCO."""

from collections.abc import Sequence

import numpy as np
from amaranth import Module, Signal, Value, signed
from amaranth.lib.memory import Memory

from ..dsp.delay import register
from ..dsp.select import select

_RESOLUTION = 2.5  # hertz


def vision_carrier(
    m: Module,
    frequencies: Sequence[int],
    tuning: Value,
    *,
    sample_rate: int,
    lanes: int,
    peak: float,
    table_bits: int,
    quarters: Sequence[int],
) -> list[list[Value]]:
    """A cosine of `frequencies[tuning]` for each of a clock's `lanes` samples, earliest first,
    advanced by each of `quarters` of a cycle."""
    bits = int(sample_rate / _RESOLUTION).bit_length()

    def advance(samples: int) -> Signal:
        steps = [round(hz * samples / lanes / sample_rate % 1 * 2**bits) for hz in frequencies]
        return register(m, select(tuning, dict(enumerate(steps))), "advance")

    phase = Signal(bits, reset_less=True)
    m.d.sync += phase.eq(phase + advance(lanes))
    size = 2**table_bits
    table = np.rint(peak * np.cos(2 * np.pi * np.arange(size) / size)).astype(int).tolist()
    waves = []
    for lane in range(lanes):
        angle = register(m, phase + advance(lane), "angle", bits) if lanes > 1 else phase
        shape = signed(max(table).bit_length() + 1)
        m.submodules[f"cosines{lane}"] = cosines = Memory(shape=shape, depth=size, init=table)
        ports = [cosines.read_port() for _ in quarters]
        for port, quarter in zip(ports, quarters, strict=True):
            m.d.comb += port.addr.eq(angle[-table_bits:] + quarter * size // 4)
        waves.append([register(m, port.data, "wave") for port in ports])
    return waves
