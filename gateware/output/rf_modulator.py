"""The IF and RF modulator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product as combinations
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.adders import logic_product, times_choice
from ..dsp.arithmetic import product
from ..dsp.delay import register
from ..dsp.fixed import Fixed
from ..dsp.select import select
from ..formats import LEVEL, MIXED, SPAN_BITS
from ..output_mode import OUTPUTS
from ..ports import Component
from ..registers import joined
from ..sound.carriers import AM_AMPLITUDE, FM_AMPLITUDE
from ..sound.settings import SoundSettings
from ..standards import Levels, Standard, StandardSet, StandardSettings
from ..systems import CHANNELS, SystemInUse
from ..timing.beam import Scanning
from .channels import INTERMEDIATE, MODULATIONS, SOUND_LEVEL, Modulation, aliased
from .dac import mix
from .equaliser import Equaliser, equaliser_gain
from .settings import OutputSettings
from .sideband import LANES, VsbFilter, interpolated, interpolation_gain
from .vision_nco import vision_carrier

#: The settings that choose the modulation and the channel.
RF_SETTINGS = joined(
    StandardSettings.layout("standard"),
    SoundSettings.layout("system"),
    OutputSettings.layout("output", "channel", "vision_if"),
)

#: The envelope, in `LEVEL` steps, that swings the DAC from end to end: vision and sound together.
_FULL_ENVELOPE = 25_600

#: What may be added to the gain of sync, and the equaliser's taps. Each is a single shift.
_SYNC_TRIMS = (0, -1 / 16, -1 / 8, 1 / 16)
_TAPS = (0, -1 / 2, -1 / 4, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
_EQUALISED_AT = 4_200_000  # hertz
_SOUND_GAIN = Fixed(8, 4, signed=False)
_CARRIER_BITS = 11  # what sound carriers fill of a `LEVEL`
_VESTIGES = sorted({system.vision.vestige for system in MODULATIONS})


@dataclass(frozen=True)
class _Choice:
    """Which of `options` is in use."""

    index: Value
    options: Sequence[Any]


def _table(m: Module, constant: Callable[..., int], *choices: _Choice) -> Signal:
    """`constant` of the options in use, registered."""
    table = {}
    for picks in combinations(*(enumerate(choice.options) for choice in choices)):
        address = 0
        for choice, (index, _) in zip(choices, picks, strict=True):
            address = address << len(choice.index) | index
        table[address] = constant(*(option for _, option in picks))
    index = Cat(*(choice.index for choice in reversed(choices)))
    return register(m, select(index, table), "constant")


class RfModulator(Component):
    """Puts video and sound on a vision carrier, at the levels of the system.

        video -> trim sync -> equalise -----+-> [VSB filter -> interpolate] -> mixer -> o
        carriers -> gain -> add blanking ---+

    The equaliser and the sound's gain make up for the slope that the DAC's hold has across the
    channel.

    Parameters
    ----------
    standards, scanning: those that are built, and their rasters.
    fast: `o` has `LANES` samples and a vestigial sideband, and IF can be made. Otherwise it has
        one sample, with both sidebands, and the channel is one of the DAC's images.

    Members
    -------
    beam, settings: from the `TimingGenerator`.
    luma: `luma_lead` clocks ahead of `video`. Its sync is what is trimmed.
    video: the composite signal, without sound.
    carriers: from `Sound`.
    o: levels from the middle of the DAC's range, earliest first.
    """

    beam: In
    settings: In(RF_SETTINGS)
    luma: In(LEVEL)
    video: In(MIXED)
    carriers: In(LEVEL)
    o: Out

    luma_lead = register.latency

    def __init__(self, standards: StandardSet, scanning: Scanning, *, fast: bool) -> None:
        self._standards, self._scanning, self._rate = standards, scanning, scanning.sample_rate
        self._lanes = LANES if fast else 1
        self._sideband = VsbFilter(_VESTIGES, self._rate) if fast else None
        # The envelope and the carrier keep only the precision that the DAC can show.
        cut, self._wave_bits, self._table_bits = (2, 12, 10) if fast else (5, 8, 9)
        self._envelope = MIXED.coarser(cut).wider(1)
        self._visions = [hertz for hertz in CHANNELS.values() if fast or not aliased(hertz)]
        # An IF has its spectrum inverted, which is that of a negative frequency.
        self._visions += [-hertz for hertz in INTERMEDIATE.values() if fast]
        super().__init__(beam=scanning.layout, o=data.ArrayLayout(MIXED, self._lanes))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        system, levels, vision = self._choices(m)
        shape, wave = self._envelope, Fixed(self._wave_bits + 1, 2**self._wave_bits)

        def blanking(system: Modulation, levels: Levels) -> int:
            """The envelope at blanking. In negative modulation it is negative, which only inverts
            the carrier. One step is added for the rounding down of the video and the sound."""
            return shape.code(system.vision.blanking * system.peak(levels) / LEVEL.one) + 1

        rest = self._sound(m, system, levels, vision) + _table(m, blanking, system, levels)
        envelope = self._picture(m, system, levels, vision) + register(m, rest, "rest", shape)
        envelope = register(m, envelope, "envelope", shape)
        waves = vision_carrier(
            m,
            self._visions,
            vision.index,
            sample_rate=self._rate,
            lanes=self._lanes,
            peak=float(wave.one) * 2**SPAN_BITS / 2 / _FULL_ENVELOPE,
            table_bits=self._table_bits,
            quarters=(0, 1) if self._sideband else (0,),
        )
        if self._sideband:
            vestige = _table(m, lambda chosen: _VESTIGES.index(chosen.vision.vestige), system)
            parts = self._sideband.filtered(m, envelope, vestige)
            real, imaginary = (interpolated(m, part) for part in parts)
            mixed = [
                register(m, product(m, i, cosine) + product(m, q, minus_sine), "mixed")
                for i, q, (cosine, minus_sine) in zip(real, imaginary, waves, strict=True)
            ]
        else:
            mixed = [logic_product(m, envelope, waves[0][0])]
        for lane, sample in enumerate(mixed):
            m.d.comb += self.o[lane].eq(MIXED.convert(sample, shape * wave))
        return m

    def _choices(self, m: Module) -> tuple[_Choice, _Choice, _Choice]:
        """The modulation, the video levels and the vision carrier in use."""
        settings = self.settings
        chosen = SystemInUse(m, self._scanning, self.beam, settings.system)
        index = chosen.constant(lambda system: MODULATIONS.index(Modulation.of(system)))
        system = _Choice(index, MODULATIONS)

        def scale(standard: Standard) -> Levels:
            return replace(standard.levels, black=Fraction(0))

        scales = list(dict.fromkeys(map(scale, self._standards.members)))
        in_use = self._standards.select(
            settings.standard, lambda standard: scales.index(scale(standard))
        )

        def place(hertz: int) -> int:
            return self._visions.index(hertz) if hertz in self._visions else 0

        channel = _Choice(settings.channel, [None, *CHANNELS])
        tuning = _table(
            m, lambda s, name: place(CHANNELS[name or s.vision.channel]), system, channel
        )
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

        trimmed = times_choice(self.luma, _table(m, trim, system, levels), _SYNC_TRIMS)
        video = mix(m, self.video, register(m, Mux(self.luma < 0, trimmed, 0), "trim"))

        taps = sorted({best_tap(*pair) for pair in combinations(MODULATIONS, self._visions)})
        m.submodules.equaliser = equaliser = Equaliser(self._envelope.wider(-1), taps)
        m.d.comb += [
            equaliser.i.eq(self._envelope.convert(video, MIXED)),
            equaliser.choice.eq(
                _table(m, lambda *pair: taps.index(best_tap(*pair)), system, vision)
            ),
        ]
        return equaliser.o

    def _sound(self, m: Module, system: _Choice, levels: _Choice, vision: _Choice) -> Value:
        """The carriers, at twice their level, since modulation halves them into two sidebands."""

        def gain(system: Modulation, levels: Levels, vision: int) -> int:
            made = AM_AMPLITUDE if system.am else FM_AMPLITUDE
            made *= self._response(system, vision, float(system.first))
            return round(2 * SOUND_LEVEL * abs(system.peak(levels)) / made * _SOUND_GAIN.one)

        carriers = self.carriers[:_CARRIER_BITS].as_signed()
        louder = logic_product(m, carriers, _table(m, gain, system, levels, vision))
        return self._envelope.convert(louder, LEVEL * _SOUND_GAIN)

    def _response(self, system: Modulation, vision: int, offset: float) -> float:
        """The gain of the filters and the hold at `offset`, relative to the vision carrier."""
        hold = np.sinc(np.array([vision + offset, vision]) / self._rate / self._lanes)
        gain = abs(hold[0] / hold[1]) * interpolation_gain(offset / self._rate, self._lanes)
        if band := self._sideband:
            gain *= band.gain(system.vision.vestige, offset) / band.gain(system.vision.vestige, 0)
        return gain


def _nearest(options: Sequence[float], wanted: float) -> int:
    return min(range(len(options)), key=lambda index: abs(options[index] - wanted))
