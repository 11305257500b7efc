"""All of the sound, from sources to carriers."""

from amaranth import Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..interfaces import CARRIER_PULL, OUTPUT_MODE, SOUND_CARRIERS
from ..ports import Component
from ..systems import PILOT_DEVIATION
from ..timing.beam import Scanning
from .baseband import Baseband
from .carriers import (
    AM_NICAM_SHIFT,
    SECOND_AMPLITUDE,
    at_amplitude,
    first_oscillator,
    second_oscillator,
    summed,
)
from .dqpsk import Dqpsk
from .formats import AUDIO
from .i2s import I2sReceiver
from .nicam import NicamFramer
from .oscillator import frequency_step, sines
from .pilot import STAGES, Ident, Pilot
from .plan import Plan
from .settings import Mode, SoundSettings
from .sigma_delta import sigma_delta
from .trap import in_notch


class Sound(Component):
    """Audio sources, and the carriers of every system.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    analogue: without it there are no carriers and no pilot, as MAC needs neither.
    nicam: builds NICAM too.

    Members
    -------
    beam, settings: from the `TimingGenerator`.
    mode: in MAC, sound is on unless set off, and there are no carriers.
    pull: from `Genlock`.
    carriers: for the output stage.
    audio, sound_mode: for MAC's coder. `sound_mode` is a `Mode` other than `AUTO`.
    audio_left, audio_right, pilot: pulse densities.
    i2s_clock, i2s_select, i2s_data: as in `I2sReceiver`.
    pilot_stages, ident_stages: as in `Pilot`.
    """

    PINS = (
        *("audio_left", "audio_right", "i2s_clock", "i2s_select", "i2s_data"),
        *("pilot", "pilot_stages", "ident_stages"),
    )

    beam: In
    settings: In(SoundSettings.layout())
    mode: In(OUTPUT_MODE)
    pull: In(CARRIER_PULL)
    carriers: Out(SOUND_CARRIERS)
    audio: Out(AUDIO)
    sound_mode: Out(range(len(Mode)))
    audio_left: Out(1)
    audio_right: Out(1)
    i2s_clock: Out(1)
    i2s_select: Out(1)
    i2s_data: In(1)
    pilot: Out(1)
    pilot_stages: Out(STAGES)
    ident_stages: Out(STAGES)

    def __init__(self, scanning: Scanning, *, analogue: bool = True, nicam: bool = False) -> None:
        self._scanning, self._analogue, self._nicam = scanning, analogue, nicam
        super().__init__(beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        rate, nudge, muted = self._scanning.sample_rate, self.pull.nudge, self.pull.mute
        plan = Plan(m, self._scanning, self.beam, self.settings, self.mode.mac)
        m.submodules.i2s = i2s = I2sReceiver(rate)
        baseband = Baseband(m, i2s, plan, self.settings, plan.on & ~muted, frequency_step(rate))
        m.d.comb += [
            self.i2s_clock.eq(i2s.clock),
            self.i2s_select.eq(i2s.select),
            i2s.data.eq(self.i2s_data),
            self.audio.eq(baseband.audio),
            self.sound_mode.eq(plan.mode),
            self.audio_left.eq(sigma_delta(m, baseband.left)),
            self.audio_right.eq(sigma_delta(m, baseband.right)),
        ]
        if self._analogue:
            on = register(m, plan.on & ~self.mode.mac & self.settings.sound_carriers)
            carriers = self._carriers(m, plan, baseband, nudge)
            m.d.comb += self.carriers.level.eq(
                summed(m, *carriers, on=on, sif_only=self.mode.sif_only)
            )
            m.d.sync += self.carriers.trap.eq(on & _in_notch(plan) & self.settings.sound_trap)
        return m

    def _carriers(
        self, m: Module, plan: Plan, baseband: Baseband, nudge: Value
    ) -> tuple[Value, Value]:
        """The FM or AM carrier, and that of A2 or NICAM, in `LEVEL` steps."""
        rate = self._scanning.sample_rate
        main = first_oscillator(m, plan, rate, baseband.first, nudge)
        deviation = baseband.second + self._pilot(m, plan)
        other = second_oscillator(m, plan, rate, deviation, nudge, nicam=self._nicam)
        first, second = sines(m, main.angle, other.angle)
        two_carriers = ~plan.digital & plan.of_system(lambda system: bool(system.second))
        second = Mux(register(m, two_carriers), second, 0)
        if self._nicam:
            digital = plan.digital & plan.of_system(lambda system: bool(system.nicam))
            second = register(m, Mux(digital, self._dqpsk(m, plan, other.angle), second), "second")
        return at_amplitude(m, first, baseband.amplitude), second

    def _pilot(self, m: Module, plan: Plan) -> Value:
        step = frequency_step(self._scanning.sample_rate)
        m.submodules.pilot = pilot = Pilot(self._scanning, PILOT_DEVIATION / step)
        stereo = Mux(plan.difference, Ident.KOREAN_STEREO, Ident.STEREO)
        ident = Mux(plan.stereo, stereo, Mux(plan.dual, Ident.DUAL, Ident.NONE))
        m.d.comb += [
            pilot.beam.eq(self.beam),
            pilot.ident.eq(register(m, ident)),
            self.pilot.eq(pilot.pin),
            self.pilot_stages.eq(pilot.carrier_stages),
            self.ident_stages.eq(pilot.tone_stages),
        ]
        return pilot.level

    def _dqpsk(self, m: Module, plan: Plan, angle: Value) -> Value:
        m.submodules.framer = framer = NicamFramer()
        m.submodules.dqpsk = dqpsk = Dqpsk(self._scanning.sample_rate, SECOND_AMPLITUDE)
        m.d.comb += [
            framer.audio.eq(self.audio),
            framer.dual.eq(plan.dual),
            framer.advance.eq(dqpsk.advance),
            dqpsk.bit.eq(framer.bit),
            dqpsk.full_roll_off.eq(plan.of_system(lambda system: system.full_roll_off)),
            dqpsk.angle.eq(angle),
        ]
        return Mux(plan.am, dqpsk.o >> AM_NICAM_SHIFT, dqpsk.o)


def _in_notch(plan: Plan) -> Value:
    digital = plan.of_system(lambda system: in_notch(system.nicam))
    analogue = plan.of_system(lambda system: in_notch(system.first, system.second))
    return Mux(plan.digital, digital, analogue)
