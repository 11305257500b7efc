"""The line-locked pilot that tells a set whether two-carrier sound is stereo or dual."""

from enum import IntEnum
from math import pi, sin

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.select import select
from ..timing.beam import Beam, Scanning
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

#: The pilot, 3.5 cycles a line, takes two ticks a step, so a tone's step is whole ticks too.
_TICKS = 7 * STEPS
_FRACTION_BITS = 14
_TABLE_BITS = 8


def _sine(step: int) -> float:
    """The level of one step of a staircase whose fundamental has a peak of 1."""
    return sin(2 * pi * (step + 0.5) / STEPS) * (pi / STEPS) / sin(pi / STEPS)


def _folded(step: Value) -> Value:
    """The step of the first quarter cycle that has the magnitude of `step`."""
    return step[:2] ^ step[2].replicate(2)


def _johnson(m: Module, step: Value) -> Signal:
    """A Johnson counter's state after `step` steps. Decoded, it can have no illegal state."""
    states = {each: ((2**STAGES - 1) << each >> STAGES) % 2**STAGES for each in range(STEPS)}
    return register(m, select(step, states), "johnson")


class Pilot(wiring.Component):
    """3.5 fH, amplitude-modulated by a tone at a whole fraction of fH.

    Both are counted from the beam's lines, so they follow it exactly, however it is pulled.

    Members
    -------
    level: the pilot, with a peak of `amplitude` when unmodulated.
    pin: the same as a pulse density.
    carrier_stages, tone_stages: Johnson counters of the unmodulated pilot and of the tone, for
        the resistors of `monoscope.platforms.johnson`. Without a tone, that one rests half way.
    """

    beam: Beam
    ident: Signal
    level: Signal
    pin: Signal
    carrier_stages: Signal
    tone_stages: Signal

    def __init__(self, scanning: Scanning, amplitude: float = 1024) -> None:
        self._scanning, self._amplitude = scanning, amplitude
        peak = round(amplitude * (1 + _DEPTH) * 1.01)
        super().__init__(
            {
                "beam": In(scanning.layout),
                "ident": In(range(len(Ident))),
                "level": Out(signed(peak.bit_length() + 1)),
                "pin": Out(1),
                "carrier_stages": Out(STAGES),
                "tone_stages": Out(STAGES),
            }
        )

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
        # Each line starts half a tick from the next, so it has `_TICKS` though its length varies.
        fraction = Signal(_FRACTION_BITS + 1, reset_less=True)
        m.d.sync += fraction.eq(Mux(beam.line_start, one // 2, fraction[:-1] + register(m, rate)))
        tick = fraction[-1]

        half_steps = Signal(range(2 * STEPS))
        waits = {int(ident): _TICKS * lines // STEPS - 2 for ident, lines in _LINES.items()}
        wait = Signal(range(-1, max(waits.values()) + 1), init=-1)
        tone = Signal(range(STEPS))
        with m.If(tick):
            m.d.sync += [half_steps.eq(half_steps + 1), wait.eq(wait - 1)]
            with m.If(wait[-1]):
                m.d.sync += [wait.eq(select(self.ident, waits)), tone.eq(tone + 1)]
        with m.If(beam.line_start):
            m.d.sync += half_steps[:-1].eq(0)
        return half_steps[1:], tone

    def _modulate(self, m: Module, carrier: Value, tone: Value, modulated: Value) -> Value:
        quarter = range(STEPS // 4)
        envelopes = [1 + sign * _DEPTH * _sine(step) for sign in (1, -1) for step in quarter]
        dropped = max(len(self.level) - 1 - _TABLE_BITS, 0)
        magnitudes = [
            round((self._amplitude * envelope * _sine(step) - 1) / 2**dropped)
            for envelope in [*envelopes, 1]
            for step in quarter
        ]
        envelope = Mux(modulated, Cat(_folded(tone), tone[3]), len(envelopes))
        index = register(m, Cat(_folded(carrier), envelope), "index")
        magnitude = Cat(Const(0, dropped), select(index, dict(enumerate(magnitudes))))
        negative = register(m, carrier[3], "negative")
        # Inverting the other bits of an odd number negates it exactly.
        level = Cat(1, Cat(magnitude[1:], 0) ^ negative.replicate(len(magnitude)))
        return register(m, level.as_signed(), "level")
