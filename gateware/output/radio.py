"""The IF and RF modulator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product as combinations
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import product
from ..dsp.delay import register
from ..dsp.select import select
from ..formats import LEVEL, SPAN_BITS
from ..settings import Settings
from ..sound.carriers import AM_AMPLITUDE, FM_AMPLITUDE
from ..sound.plan import Plan
from ..standards import Levels, Standard, StandardSet
from ..timing.beam import Beam, Scanning
from .adders import logic_product, scaled
from .carrier import carrier
from .channels import (
    CHANNELS,
    INTERMEDIATE,
    MODULATIONS,
    SOUND_LEVEL,
    Modulation,
    mirrored,
    modulation,
)
from .dac import MIXED, mix
from .equaliser import Equaliser, equaliser_gain
from .settings import OUTPUTS
from .sideband import LANES, Sideband, interpolated, interpolation_gain

#: The envelope, in `LEVEL` steps, that swings the DAC from end to end: vision and sound together.
_FULL_ENVELOPE = 25_600

_SYNC_TRIMS = (0, -1 / 16, -1 / 8, 1 / 16)
_TAPS = (0, -1 / 2, -1 / 4, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
_EQUALISED_AT = 4_200_000
_GAIN_BITS = 2
_CARRIER_BITS = 11  # what sound carriers fill of a `LEVEL`
_VESTIGES = sorted({each.vestige for each in MODULATIONS})


@dataclass(frozen=True)
class _Choice:
    """Which of `options` is in use."""

    index: Value
    options: Sequence[Any]


def _table(m: Module, constant: Callable[..., int], *choices: _Choice) -> Signal:
    """`constant` of the options in use, registered."""
    table = {}
    for picks in combinations(*(enumerate(each.options) for each in choices)):
        address = 0
        for each, (index, _) in zip(choices, picks, strict=True):
            address = address << len(each.index) | index
        table[address] = constant(*(option for _, option in picks))
    return register(m, select(Cat(*(each.index for each in reversed(choices))), table), "constant")


class Radio(wiring.Component):
    """Puts video and sound on a vision carrier, at the levels of the system.

        video -> trim sync -> equalise -----+-> [vestige -> interpolate] -> mix -> o
        carriers -> gain -> add blanking ---+

    If `fast`, `o` has `LANES` samples, earliest first, and IF can be made. Otherwise it has one,
    with both sidebands, and the channel is one of the DAC's images. The equaliser and the sound's
    gain make up for the slope that the DAC's hold has across the channel.

    Members
    -------
    luma: a `LEVEL`, a clock ahead of `video`.
    video: the composite signal, without sound.
    carriers: from `Sound`.
    o: levels from the middle of the DAC's range.
    """

    beam: Beam
    settings: Any
    luma: Signal
    video: Signal
    carriers: Signal
    o: Any

    def __init__(self, standards: StandardSet, scanning: Scanning, *, fast: bool) -> None:
        self._standards, self._scanning, self._rate = standards, scanning, scanning.sample_rate
        self._lanes = LANES if fast else 1
        self._sideband = Sideband(_VESTIGES, self._rate) if fast else None
        # The envelope loses its low bits, and the carrier has only so many, to suit the DAC.
        self._cut, self._wave_bits, self._table_bits = (2, 12, 10) if fast else (5, 8, 9)
        # An inverted spectrum is that of a negative frequency.
        self._visions = [each for each in CHANNELS.values() if fast or not mirrored(each)]
        self._visions += [-each for each in INTERMEDIATE.values() if fast]
        super().__init__(
            {
                "beam": In(scanning.layout),
                "settings": In(Settings.layout()),
                "luma": In(LEVEL),
                "video": In(MIXED),
                "carriers": In(LEVEL),
                "o": Out(data.ArrayLayout(MIXED, self._lanes)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        system, levels, vision = self._choices(m)

        def blanking(system: Modulation, levels: Levels) -> int:
            """Negative in negative modulation, as the carrier's own sign is immaterial. One more
            step makes up for cutting the picture and the sound short."""
            return round(system.blanking * system.peak(levels) / 2**self._cut) + 1

        shape = signed(MIXED.width - self._cut + 1)
        rest = self._sound(m, system, levels, vision) + _table(m, blanking, system, levels)
        envelope = self._picture(m, system, levels, vision) + register(m, rest, "rest", shape)
        envelope = register(m, envelope, "envelope", shape)
        waves = carrier(
            m,
            self._visions,
            vision.index,
            sample_rate=self._rate,
            lanes=self._lanes,
            peak=2 ** (SPAN_BITS + self._wave_bits - 1) / _FULL_ENVELOPE,
            table_bits=self._table_bits,
            quarters=(0, 1) if self._sideband else (0,),
        )
        if self._sideband:
            vestige = _table(m, lambda each: _VESTIGES.index(each.vestige), system)
            parts = self._sideband.filtered(m, envelope, vestige)
            real, imaginary = (interpolated(m, each) for each in parts)
            mixed = [
                register(m, product(m, i, cosine) + product(m, q, minus_sine), "mixed")
                for i, q, (cosine, minus_sine) in zip(real, imaginary, waves, strict=True)
            ]
        else:
            mixed = [logic_product(m, envelope, waves[0][0])]
        for lane, each in enumerate(mixed):
            m.d.comb += self.o[lane].eq(each.shift_right(self._wave_bits - self._cut))
        return m

    def _choices(self, m: Module) -> tuple[_Choice, _Choice, _Choice]:
        """The modulation, the video levels and the vision carrier in use."""
        settings = self.settings
        plan = Plan(m, self._scanning, self.beam, settings, Value.cast(0))
        system = _Choice(plan.of_system(lambda s: MODULATIONS.index(modulation(s))), MODULATIONS)

        def scale(standard: Standard) -> Levels:
            return replace(standard.levels, black=Fraction(0))

        scales = list(dict.fromkeys(map(scale, self._standards.members)))
        in_use = self._standards.select(settings.standard, lambda each: scales.index(scale(each)))

        def place(hertz: int) -> int:
            return self._visions.index(hertz) if hertz in self._visions else 0

        channel = _Choice(settings.channel, [None, *CHANNELS])
        tuning = _table(m, lambda s, name: place(CHANNELS[name or s.channel]), system, channel)
        if self._sideband:
            inverted = _Choice(settings.vision_if, list(INTERMEDIATE.values()))
            intermediate = _table(m, lambda hertz: place(-hertz), inverted)
            tuning = register(m, Mux(settings.output == OUTPUTS.index("if"), intermediate, tuning))
        return system, _Choice(register(m, in_use), scales), _Choice(tuning, self._visions)

    def _picture(self, m: Module, system: _Choice, levels: _Choice, vision: _Choice) -> Value:
        """The video, with the sync and the response that the channel needs."""

        def trim(system: Modulation, levels: Levels) -> int:
            return _nearest(_SYNC_TRIMS, system.sync_gain(levels) - 1)

        def best_tap(system: Modulation, vision: int) -> float:
            wanted = 1 / self._response(system, vision, _EQUALISED_AT) - 1
            unit = equaliser_gain(1, _EQUALISED_AT / self._rate) - 1
            return _TAPS[_nearest(_TAPS, wanted / unit)]

        trimmed = scaled(self.luma, _table(m, trim, system, levels), _SYNC_TRIMS)
        video = mix(m, self.video, register(m, Mux(self.luma < 0, trimmed, 0), "trim"))

        taps = sorted({best_tap(*each) for each in combinations(MODULATIONS, self._visions)})
        m.submodules.equaliser = equaliser = Equaliser(MIXED.width - self._cut, taps)
        m.d.comb += [
            equaliser.i.eq(video[self._cut :]),
            equaliser.choice.eq(
                _table(m, lambda *each: taps.index(best_tap(*each)), system, vision)
            ),
        ]
        return equaliser.o

    def _sound(self, m: Module, system: _Choice, levels: _Choice, vision: _Choice) -> Value:
        """The carriers, at twice their level, since the envelope shares them between sidebands."""

        def gain(system: Modulation, levels: Levels, vision: int) -> int:
            made = AM_AMPLITUDE if system.sound.am else FM_AMPLITUDE
            made *= self._response(system, vision, float(system.sound.first))
            return round(2 * SOUND_LEVEL * abs(system.peak(levels)) / made * 2**_GAIN_BITS)

        carriers = self.carriers[:_CARRIER_BITS].as_signed()
        louder = logic_product(m, carriers, _table(m, gain, system, levels, vision))
        return louder.shift_right(_GAIN_BITS + self._cut)

    def _response(self, system: Modulation, vision: int, offset: float) -> float:
        """The gain of the filters and the hold at `offset` from a vision carrier, against that."""
        hold = np.sinc(np.array([vision + offset, vision]) / self._rate / self._lanes)
        gain = abs(hold[0] / hold[1]) * interpolation_gain(offset / self._rate, self._lanes)
        if band := self._sideband:
            gain *= band.gain(system.vestige, offset) / band.gain(system.vestige, 0)
        return gain


def _nearest(options: Sequence[float], wanted: float) -> int:
    return min(range(len(options)), key=lambda index: abs(options[index] - wanted))
