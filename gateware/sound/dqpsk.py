"""NICAM's modulator: differential QPSK with root-raised-cosine shaping (EN 300 163)."""

from fractions import Fraction
from math import ceil, log2, sqrt

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.cordic import Cordic
from ..dsp.delay import align, register
from ..dsp.fixed import Fixed
from ..dsp.pipeline import Pipeline
from ..dsp.rom import look_up
from ..dsp.strobes import fractional_strobe
from ..formats import LEVEL
from ..ports import Component
from .nco import ANGLE_BITS
from .nicam import BIT_RATE, BIT_STREAM

#: The pulse-shaping filter is a polyphase FIR filter, evaluated at `_PHASES` phases of each symbol.
#: It spans a newer and an older group of `_GROUP` symbols, and a table gives each group's share.
_GROUP = 4
_PHASES = 16
_TICK_RATE = BIT_RATE // 2 * _PHASES
_ROLL_OFFS = (0.4, 1.0)
#: A symbol's phase. One of its two bits is fetched at the end of each half.
_PHASE = data.StructLayout({"in_bit": range(_PHASES // 2), "second_bit": 1})

#: The order of the four look-ups that follow each tick: I, then Q, each with its newer group first.
_LOOK_UP = data.StructLayout({"older": 1, "quadrature": 1})
#: From a tick to the filtered value of each rail. A look-up takes one clock.
_IN_PHASE = Pipeline(restart=register, newer_group=1, older_group=look_up, sum=register)
_QUADRATURE = Pipeline(in_phase=_IN_PHASE, newer_group=1, older_group=1)

#: The formats of the output, of the CORDIC's vector and of the filter's table.
_OUTPUT = Fixed(10, LEVEL.one)
_VECTOR = _OUTPUT.finer(1)
_RAIL = _VECTOR.coarser(2)
_CORDIC_STAGES = 7


def _half_pulse(roll_off: float) -> np.ndarray:
    """The first half of the filter's impulse response, by symbol and phase. The whole response
    gives random symbols a mean power of 1."""
    time = (np.arange(_GROUP * _PHASES) + 0.5) / _PHASES - _GROUP
    frequency = (np.arange(512) + 0.5) / 512
    slope = np.clip((frequency - (1 - roll_off) / 2) / roll_off, 0, 1)
    pulse = np.cos(2 * np.pi * np.outer(time, frequency)) @ np.cos(np.pi / 2 * slope)
    return (pulse / np.sqrt(2 * np.sum(pulse**2) / _PHASES)).reshape(_GROUP, _PHASES)


def _table(rms: float) -> list[int]:
    """The newer group's share of a rail, by roll-off, its symbols' signs, and phase."""
    signs = 1 - 2 * (np.arange(2**_GROUP)[:, None] >> np.arange(_GROUP) & 1)
    shares = np.array([signs @ _half_pulse(roll_off) for roll_off in _ROLL_OFFS])
    return np.rint(shares * rms).astype(int).ravel().tolist()


def _interpolated(m: Module, rail: Value, valid: Value, sample_rate: int) -> Value:
    """A line through the values that `rail` has when `valid`, on the scale of `_VECTOR`.

    Held as steps, a rail would have images round `_TICK_RATE`, which mix with the carrier down to
    the lowest video frequencies. Each slope is the distance to go over a power of two of clocks, so
    it falls a little short, and the next slope makes up for that.
    """
    fine = _RAIL.finer(ceil(log2(sample_rate / _TICK_RATE)))
    level = Signal(signed(len(rail) + fine.shift_from(_RAIL)), reset_less=True)
    slope = Signal(signed(len(rail) + 1), reset_less=True)
    with m.If(valid):
        m.d.sync += slope.eq(rail - _RAIL.convert(level, fine))
    m.d.sync += level.eq(level + slope)
    return _VECTOR.convert(level, fine)


class DqpskModulator(Component):
    """Modulates a carrier with NICAM's bits, two to a symbol.

    Parameters
    ----------
    sample_rate: the clock.
    amplitude: `o` has the power of a sine with this peak, in `LEVEL` steps.

    Members
    -------
    bits: from a `NicamFramer`. The first bit after reset is the first of a pair.
    full_roll_off: the roll-off is 1.0, in place of 0.4.
    angle: the carrier's phase, from a `CarrierNCO`.
    o: the modulated carrier.
    """

    bits: In(BIT_STREAM)
    full_roll_off: In(1)
    angle: In(ANGLE_BITS)
    o: Out(_OUTPUT)

    def __init__(self, sample_rate: int, amplitude: float) -> None:
        self._sample_rate, self._amplitude = sample_rate, amplitude
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bit, advance = self.bits.bit, self.bits.advance
        tick = fractional_strobe(m, Fraction(_TICK_RATE, self._sample_rate))
        phase = Signal(_PHASE)
        with m.If(tick):
            m.d.sync += phase.eq(phase.as_value() + 1)
        m.d.comb += advance.eq(tick & phase.in_bit.all())

        # Pairs 00, 01, 11 and 10 rotate the carrier by 0, 1, 2 and 3 quarter cycles clockwise. Each
        # rail keeps the signs of its last symbols, the newest first.
        first = Signal()
        i, q = Signal(2 * _GROUP), Signal(2 * _GROUP)
        swap = first ^ bit
        with m.If(advance):
            m.d.sync += first.eq(bit)
            with m.If(phase.second_bit):
                m.d.sync += [
                    i.eq(Cat(Mux(swap, q[0], i[0]) ^ first, i)),
                    q.eq(Cat(Mux(swap, i[0], q[0]) ^ bit, q)),
                ]

        m.submodules.cordic = cordic = Cordic(_VECTOR.width, _CORDIC_STAGES, ANGLE_BITS)
        rms = self._amplitude / sqrt(2) / cordic.gain * (_RAIL.one / _OUTPUT.one)
        in_phase, quadrature = self._shape(m, tick, phase.as_value(), i, q, rms)
        m.d.comb += [
            cordic.x.eq(~quadrature),
            cordic.y.eq(in_phase),
            cordic.angle.eq(self.angle),
            self.o.eq(_OUTPUT.convert(cordic.o, _VECTOR)),
        ]
        return m

    def _shape(
        self, m: Module, tick: Value, phase: Value, i: Value, q: Value, rms: float
    ) -> tuple[Value, Value]:
        """The rails `i` and `q` after the pulse-shaping filter, interpolated to every clock.

        The impulse response is symmetrical, so the older group uses the newer one's table with its
        symbols and its phase reversed.
        """
        step = Signal(_LOOK_UP)
        m.d.sync += step.eq(Mux(tick, 0, step.as_value() + 1))
        signs = Mux(step.quadrature, q, i)
        newer, older = Cat(phase, signs[:_GROUP]), Cat(~phase, signs[_GROUP:][::-1])
        address = Cat(Mux(step.older, older, newer), self.full_roll_off)
        shares = _table(rms)
        share = look_up(m, "table", range(min(shares), max(shares) + 1), shares, address)

        rail = register(m, share + register(m, share), "rail")
        has_i = align(m, tick, due=_IN_PHASE.latency)
        has_q = align(m, has_i, arrives=_IN_PHASE.latency, due=_QUADRATURE.latency)
        waiting = Signal.like(rail)
        with m.If(has_i):
            m.d.sync += waiting.eq(rail)
        rate = self._sample_rate
        return _interpolated(m, waiting, has_q, rate), _interpolated(m, rail, has_q, rate)
