"""The line-locked pilot that tells a set whether two-carrier sound is stereo or dual."""

from enum import IntEnum
from math import pi, sin

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.select import select
from ..ports import Component
from ..timing.beam import Scanning
from .sigma_delta import sigma_delta

__all__ = ["Pilot"]


class Ident(IntEnum):
    """What modulates the pilot."""

    NONE = 0
    STEREO = 1
    DUAL = 2
    KOREAN_STEREO = 3


#: Lines in a cycle of each identification tone, and its depth (ITU-R BS.707).
_LINES = {Ident.STEREO: 133, Ident.DUAL: 57, Ident.KOREAN_STEREO: 105}
_DEPTH = 0.5

#: Each sine is made of `STEPS` steps, from a Johnson counter of half as many stages.
STEPS = 16
STAGES = STEPS // 2

#: The fields of a step's number.
_STEP = data.StructLayout({"in_quarter": range(STEPS // 4), "falling": 1, "negative": 1})

#: Ticks in a line. The pilot, at 3.5 cycles a line, then takes two ticks for each step, and every
#: tone a whole number of them.
_TICKS = 7 * STEPS
#: The bits of the accumulator whose carry is the tick, and of the table of the pilot's levels.
_FRACTION_BITS = 14
_TABLE_BITS = 8


def _sine(step: int) -> float:
    """The level of one step of a staircase whose fundamental has a peak of 1."""
    return sin(2 * pi * (step + 0.5) / STEPS) * (pi / STEPS) / sin(pi / STEPS)


def _folded(step: Value) -> Value:
    """The step of the first quarter cycle that has the magnitude of `step`."""
    fields = _STEP(step)
    return fields.in_quarter ^ fields.falling.replicate(len(fields.in_quarter))


def _johnson(m: Module, step: Value) -> Signal:
    """A Johnson counter's state after `step` steps. A table, unlike a shift register, cannot get
    stuck in an illegal state."""
    states = {count: ((2**STAGES - 1) << count >> STAGES) % 2**STAGES for count in range(STEPS)}
    return register(m, select(step, states), "johnson")


def _tone_step(m: Module, tick: Value, ident: Value) -> Signal:
    """The step of the tone `ident`, from a divider of the ticks.

    The divider counts down through 0 to -1, so that its sign bit is the terminal count and needs
    no comparator.
    """
    terminal = -1
    periods = {int(tone): _TICKS * lines // STEPS for tone, lines in _LINES.items()}
    starts = {tone: terminal + (period - 1) for tone, period in periods.items()}
    divider = Signal(range(terminal, max(starts.values()) + 1), init=terminal)
    step = Signal(range(STEPS))
    with m.If(tick):
        m.d.sync += divider.eq(divider - 1)
        with m.If(divider[-1]):
            m.d.sync += [divider.eq(select(ident, starts)), step.eq(step + 1)]
    return step


class Pilot(Component):
    """A carrier at 3.5 times the line rate fH, amplitude-modulated by a tone at fH / n.

    Both are counted from the beam's lines, so they stay locked to it when genlock pulls the raster.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    amplitude: the peak of `level` when unmodulated.

    Members
    -------
    beam: the scan position.
    ident: the modulating tone: 0 none, 1 stereo (fH/133), 2 dual (fH/57), 3 Korean stereo (fH/105).
    level: the pilot, as a signed number.
    pin: the same from a sigma-delta modulator.
    carrier_stages, tone_stages: Johnson counters of the unmodulated pilot and of the tone, for
        the resistors of `monoscope.platforms.johnson`. Without a tone, `tone_stages` rests at
        mid-scale.
    """

    beam: In
    ident: In(range(len(Ident)))
    level: Out
    pin: Out(1)
    carrier_stages: Out(STAGES)
    tone_stages: Out(STAGES)

    def __init__(self, scanning: Scanning, amplitude: float = 1024) -> None:
        self._scanning, self._amplitude = scanning, amplitude
        peak = round(amplitude * (1 + _DEPTH) * 1.01)
        super().__init__(beam=scanning.layout, level=signed(peak.bit_length() + 1))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        modulated = register(m, self.ident != Ident.NONE, "modulated")
        carrier, tone = self._count(m)
        m.d.comb += [
            self.level.eq(self._modulate(m, carrier, tone, modulated)),
            self.pin.eq(sigma_delta(m, self.level)),
            self.carrier_stages.eq(_johnson(m, carrier)),
            self.tone_stages.eq(_johnson(m, Mux(modulated, tone, STEPS // 4))),
        ]
        return m

    def _count(self, m: Module) -> tuple[Value, Value]:
        """The steps at which the pilot and the tone are."""
        beam, scanning = self.beam, self._scanning
        one = 2**_FRACTION_BITS
        rate = scanning.select(
            beam, lambda raster: round(one * _TICKS / (2 * scanning.half_line(raster)))
        )
        # Each line restarts the accumulator half way between two ticks, so that the line has
        # exactly `_TICKS` even if genlock changes its length a little.
        fraction = Signal(_FRACTION_BITS + 1, reset_less=True)
        m.d.sync += fraction.eq(Mux(beam.line_start, one // 2, fraction[:-1] + register(m, rate)))
        tick = fraction[-1]

        half_steps = Signal(range(2 * STEPS))
        with m.If(tick):
            m.d.sync += half_steps.eq(half_steps + 1)
        # A line is seven half cycles, so each starts at a zero crossing: only the sign is kept.
        with m.If(beam.line_start):
            m.d.sync += half_steps[:-1].eq(0)
        return half_steps[1:], _tone_step(m, tick, self.ident)

    def _modulate(self, m: Module, carrier: Value, tone: Value, modulated: Value) -> Value:
        """The level, from a table of a quarter cycle of the pilot at each level of the tone."""
        quarter = range(STEPS // 4)
        envelopes = [1 + sign * _DEPTH * _sine(step) for sign in (1, -1) for step in quarter]
        dropped = max(len(self.level) - 1 - _TABLE_BITS, 0)
        magnitudes = [
            round((self._amplitude * envelope * _sine(step) - 1) / 2**dropped)
            for envelope in [*envelopes, 1]
            for step in quarter
        ]
        envelope = Mux(modulated, Cat(_folded(tone), _STEP(tone).negative), len(envelopes))
        index = register(m, Cat(_folded(carrier), envelope), "index")
        magnitude = Cat(Const(0, dropped), select(index, dict(enumerate(magnitudes))))
        negative = register(m, _STEP(carrier).negative, "negative")
        # Inverting the other bits of an odd number negates it exactly.
        level = Cat(1, Cat(magnitude[1:], 0) ^ negative.replicate(len(magnitude)))
        return register(m, level.as_signed(), "level")
