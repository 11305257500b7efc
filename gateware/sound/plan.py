"""What the settings ask of each part of the sound."""

from amaranth import Module, Mux, Value
from amaranth.lib import data

from ..dsp.delay import register
from ..systems import SYSTEMS, SystemInUse
from ..timing.beam import Beam, Scanning
from .settings import Mode

#: Each deviation and pre-emphasis that a system has.
FM_KINDS = tuple(dict.fromkeys(system.fm for system in SYSTEMS.values() if system.fm))


class Plan:
    """Registered decisions, made in `m` from `settings`. They settle in a few clocks.

    A mode that the system or the design lacks leaves the first carrier alone, with the sum of both
    channels or with A.
    """

    def __init__(
        self, m: Module, scanning: Scanning, beam: Beam, settings: data.View, mac: Value
    ) -> None:
        self.of_system = SystemInUse(m, scanning, beam, settings.system).constant
        automatic = Mux(mac, Mode.STEREO, Mode.OFF)
        self.mode = register(m, Mux(settings.sound == Mode.AUTO, automatic, settings.sound))

        self.on = register(m, self.mode != Mode.OFF)
        self.mono = register(m, self.mode == Mode.MONO)
        self.stereo = register(m, self.mode.matches(Mode.STEREO, Mode.NICAM))
        self.dual = register(m, self.mode.matches(Mode.DUAL, Mode.NICAM_DUAL))
        self.digital = register(m, self.mode.matches(Mode.NICAM, Mode.NICAM_DUAL))
        self.am = self.of_system(lambda system: system.am)
        #: Whether the FM is each of `FM_KINDS` after the first.
        self.fm = {fm: self.of_system(lambda s, fm=fm: s.fm == fm) for fm in FM_KINDS[1:]}
        self.difference = self.of_system(lambda system: system.difference)
