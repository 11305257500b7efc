"""All of the sound, from sources to carriers."""

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..formats import LEVEL
from ..timing.beam import Beam, Scanning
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
from .formats import AUDIO, Audio
from .genlock import Genlock
from .i2s import I2sReceiver
from .nicam import NicamFramer
from .oscillator import frequency_step, sines
from .pilot import STAGES, Ident, Pilot
from .plan import Plan
from .settings import Mode, SoundSettings
from .sigma_delta import sigma_delta
from .systems import PILOT_DEVIATION
from .trap import in_notch


class Sound(wiring.Component):
    """Audio sources, and the carriers of every system.

    Without `analogue` there are no carriers and no pilot, as MAC needs neither. `lead` is the
    clocks from the beam to the video pins, by which `genlock` keeps the beam ahead.

    Members
    -------
    mac: the picture is MAC, so sound is on unless set off, and there are no carriers.
    alone: `carriers` is to be sent without video, about mid-scale, and is 8 times as large.
    carriers: within `SOUND_HEADROOM` unless `alone`; exactly 0 when off.
    trap: for a `SoundTrap` in the picture's way: there are carriers in its notch.
    audio, mode: for MAC's coder. `mode` is a `Mode` other than `AUTO`.
    slip, restart: for the `Timebase`.
    audio_left, audio_right, pilot: pulse densities.
    pilot_stages, ident_stages: as in `Pilot`.
    i2s_clock, i2s_select, i2s_data: as in `I2sReceiver`.
    sync_n, locked: as in `Genlock`.
    """

    PINS = (
        "audio_left",
        "audio_right",
        "i2s_clock",
        "i2s_select",
        "i2s_data",
        "pilot",
        "pilot_stages",
        "ident_stages",
        "sync_n",
        "locked",
    )

    beam: Beam
    settings: data.View
    mac: Signal
    alone: Signal
    carriers: Signal
    trap: Signal
    audio: Audio
    mode: Signal
    slip: Signal
    restart: Signal
    audio_left: Signal
    audio_right: Signal
    i2s_clock: Signal
    i2s_select: Signal
    i2s_data: Signal
    pilot: Signal
    pilot_stages: Signal
    ident_stages: Signal
    sync_n: Signal
    locked: Signal

    def __init__(
        self,
        scanning: Scanning,
        *,
        analogue: bool = True,
        nicam: bool = False,
        genlock: bool = False,
        lead: int = 0,
    ) -> None:
        self._scanning, self._lead = scanning, lead
        self._analogue, self._nicam, self._genlock = analogue, nicam, genlock
        super().__init__(
            {
                "beam": In(scanning.layout),
                "settings": In(SoundSettings.layout()),
                "mac": In(1),
                "alone": In(1),
                "carriers": Out(LEVEL),
                "trap": Out(1),
                "audio": Out(AUDIO),
                "mode": Out(range(len(Mode))),
                "slip": Out(signed(2)),
                "restart": Out(1),
                "audio_left": Out(1),
                "audio_right": Out(1),
                "i2s_clock": Out(1),
                "i2s_select": Out(1),
                "i2s_data": In(1),
                "pilot": Out(1),
                "pilot_stages": Out(STAGES),
                "ident_stages": Out(STAGES),
                "sync_n": In(1, init=1),  # pyright: ignore[reportCallIssue]
                "locked": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        rate = self._scanning.sample_rate
        plan = Plan(m, self._scanning, self.beam, self.settings, self.mac)
        nudge, muted = self._lock(m) if self._genlock else (Value.cast(0), Value.cast(0))
        m.submodules.i2s = i2s = I2sReceiver(rate)
        baseband = Baseband(m, i2s, plan, self.settings, plan.on & ~muted, frequency_step(rate))
        m.d.comb += [
            self.i2s_clock.eq(i2s.clock),
            self.i2s_select.eq(i2s.select),
            i2s.data.eq(self.i2s_data),
            self.audio.eq(baseband.audio),
            self.mode.eq(plan.mode),
            self.audio_left.eq(sigma_delta(m, baseband.left)),
            self.audio_right.eq(sigma_delta(m, baseband.right)),
        ]
        if self._analogue:
            on = register(m, plan.on & ~self.mac & self.settings.sound_carriers)
            carriers = self._carriers(m, plan, baseband, nudge)
            m.d.comb += self.carriers.eq(summed(m, *carriers, on=on, alone=self.alone))
            m.d.sync += self.trap.eq(on & _in_notch(plan) & self.settings.sound_trap)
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

    def _lock(self, m: Module) -> tuple[Value, Value]:
        """The oscillators' nudge, and whether to mute."""
        m.submodules.genlock = genlock = Genlock(self._scanning, self._lead)
        m.d.comb += [
            genlock.beam.eq(self.beam),
            genlock.enable.eq(self.settings.genlock & ~self.mac),
            genlock.sync_n.eq(self.sync_n),
            self.slip.eq(genlock.slip),
            self.restart.eq(genlock.restart),
            self.locked.eq(genlock.locked),
        ]
        return genlock.nudge, genlock.enable & ~genlock.locked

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
