"""What the settings ask of each part of the sound."""

from collections.abc import Callable

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data

from ..dsp.delay import register
from ..dsp.select import select
from ..timing.beam import Beam, Scanning
from .settings import SYSTEM_NAMES, Mode, system_name
from .systems import SYSTEMS, System


class Plan:
    """Registered decisions, made in `m` from `settings`. They settle in a few clocks.

    A mode that the system or the design lacks leaves the first carrier alone, with the sum of both
    channels or with A.
    """

    def __init__(
        self, m: Module, scanning: Scanning, beam: Beam, settings: data.View, mac: Value
    ) -> None:
        self._m = m
        default = scanning.select(
            beam, lambda raster: SYSTEM_NAMES.index(system_name("auto", raster))
        )
        self._system = register(m, Mux(settings.system == 0, default, settings.system))
        automatic = Mux(mac, Mode.STEREO, Mode.OFF)
        self.mode = register(m, Mux(settings.sound == Mode.AUTO, automatic, settings.sound))

        self.on = register(m, self.mode != Mode.OFF)
        self.mono = register(m, self.mode == Mode.MONO)
        self.stereo = register(m, self.mode.matches(Mode.STEREO, Mode.NICAM))
        self.dual = register(m, self.mode.matches(Mode.DUAL, Mode.NICAM_DUAL))
        self.digital = register(m, self.mode.matches(Mode.NICAM, Mode.NICAM_DUAL))
        self.am = self.of_system(lambda system: system.am)
        self.narrow = self.of_system(lambda system: system.narrow)
        self.difference = self.of_system(lambda system: system.difference)

    def of_system(self, constant: Callable[[System], int]) -> Signal:
        """`constant` of the system in use."""
        table = {SYSTEM_NAMES.index(name): constant(system) for name, system in SYSTEMS.items()}
        return register(self._m, select(self._system, table))
