"""Makes a simulation's recordings, and keeps them for the next sweep."""

import hashlib
import tempfile
from contextlib import suppress
from pathlib import Path

from ...gateware.instrument import Instrument
from ...gateware.settings import Settings
from ...sim.engine.verilog import Design
from ...sim.readers.sigmf import META, read_sigmf
from ...sim.record import RESET_CLOCKS, Recorder, recorded_clocks
from ...sim.recording import Recording, RecordingError
from ..options.simulation import Simulation
from ..rig.ports import recorded_ports


class RecordingStore:
    """Recordings in `folder`, or in memory if that is None. `started` is as for a `Recorder`.

    Each simulation has a folder like that of `monoscope simulate`. Its name is a digest of the
    elaborated design, the settings and the length, so a changed gateware is always run again.
    """

    def __init__(self, folder: Path | None = None, started: float | None = None) -> None:
        self._folder, self._started = folder, started
        self._recorders: dict[str, Recorder] = {}
        self._digests: dict[str, str] = {}

    def folder_for(self, simulation: Simulation) -> Path | None:
        """Where the recordings of `simulation` are kept."""
        if self._folder is None:
            return None
        settings, rate = simulation.settings, simulation.board.sample_rate
        span = recorded_clocks(settings, simulation.frames, rate)
        identity = (self._digest(simulation), settings.pack(), RESET_CLOCKS, span)
        return self._folder / hashlib.sha256(repr(identity).encode()).hexdigest()[:16]

    def recordings(self, simulation: Simulation) -> dict[str, Recording]:
        settings, frames = simulation.settings, simulation.frames
        stems = recorded_ports(simulation.image, settings)
        if not (folder := self.folder_for(simulation)):
            return self._recorder(simulation).record_ports(settings, dict.fromkeys(stems), frames)
        if not folder.exists():
            # The rename is atomic, so several sweeps can share the store.
            with tempfile.TemporaryDirectory(prefix=".monoscope-", dir=folder.parent) as scratch:
                (made := Path(scratch, folder.name)).mkdir()
                paths = {port: made / stem for port, stem in stems.items()}
                self._recorder(simulation).record_ports(settings, paths, frames)
                with suppress(OSError):
                    made.rename(folder)
        try:
            return {port: read_sigmf(folder / (stem + META))[0] for port, stem in stems.items()}
        except (OSError, RecordingError):
            raise RecordingError(f"the kept recording is damaged; delete {folder}") from None

    def _recorder(self, simulation: Simulation) -> Recorder:
        if (key := _key(simulation)) not in self._recorders:
            design = (simulation.image, simulation.dac_bits, simulation.board.sample_rate)
            self._recorders[key] = Recorder(*design, started=self._started)
        return self._recorders[key]

    def _digest(self, simulation: Simulation) -> str:
        if (key := _key(simulation)) not in self._digests:
            image, rate = simulation.image, simulation.board.sample_rate
            settings = Settings(standard=image.standards[0])
            design = Design(Instrument(image, settings, simulation.dac_bits, rate))
            self._digests[key] = hashlib.sha256(design.rtlil.encode()).hexdigest()
        return self._digests[key]


def _key(simulation: Simulation) -> str:
    return repr((simulation.image, simulation.dac_bits, simulation.board.sample_rate))
