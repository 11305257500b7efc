"""Records what the instrument sends to its DAC, whole frames at a time.

recording = Recorder(image, dac_bits=10).record(Settings(standard="secam"), frames=2)
"""

import dataclasses
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ..gateware.formats import SAMPLE_RATE, volts_per_code
from ..gateware.image import Image
from ..gateware.instrument import Instrument
from ..gateware.output.sideband import LANES
from ..gateware.output_mode import CALIBRATED, PORTS
from ..gateware.registers import SettingError
from ..gateware.settings import Settings
from .recording import Recording
from .verilator import Model

__all__ = ["Recorder"]

#: Given the number of a clock since reset and a count, the values of input ports for those clocks.
Stimulus = Callable[[int, int], Mapping[str, Any]]

MARGIN_LINES = 20
RESET_CLOCKS = 1024
_BLOCK = 1 << 17
_CODE = np.dtype("<i2")
_FAST = "dac_fast"


def lanes(port: str) -> int:
    """The samples that `port` carries on each clock."""
    return LANES if port == _FAST else 1


def recorded_clocks(settings: Settings, frames: float, sample_rate: int = SAMPLE_RATE) -> range:
    """The clocks since reset that a recording holds: `frames` frames from the second, with
    `MARGIN_LINES` on each side. The first frame is skipped: it has no lines before it, and filters
    are still filling."""
    raster = settings.raster
    line = raster.line * sample_rate
    first, last = raster.lines - MARGIN_LINES, raster.lines * (1 + frames) + MARGIN_LINES
    return range(ceil(first * line), ceil(last * line))


class Recorder:
    """The `Instrument` of one image, compiled on first use and powered on for each recording.

    Only the `monoscope` command may give `started`; see `engine.cache.cached_design`.
    """

    def __init__(
        self,
        image: Image,
        dac_bits: int = 8,
        sample_rate: int = SAMPLE_RATE,
        *,
        started: float | None = None,
    ) -> None:
        self._image = image
        self._dac_bits = dac_bits
        self._sample_rate = sample_rate
        self._started = started

    @cached_property
    def _model(self) -> Model:
        # Any settings will do, as they are only the initial value of the port `power_on`.
        settings = Settings(standard=self._image.standards[0])
        arguments = (self._image, settings, self._dac_bits, self._sample_rate)
        if self._started is None:
            return Model(Instrument(*arguments))
        return Model.cached_design(Instrument, arguments, self._started)

    def power_on(self, settings: Settings) -> Model:
        """A new model of the instrument, just out of reset with `settings`."""
        if missing := self._image.missing(settings):
            listed = [part for option in missing for part in (", ", option)][1:]
            raise SettingError(
                f"the {self._image.name} image lacks ", *listed, "; use another image"
            )
        model = self._model.fresh()
        model["power_on"] = settings.pack()
        model.reset(RESET_CLOCKS)
        return model

    def record(
        self,
        settings: Settings,
        frames: float = 2,
        *,
        stimulus: Stimulus | None = None,
        sigmf: Path | None = None,
        progress: bool = False,
    ) -> Recording:
        """The DAC's codes over `recorded_clocks`.

        Given `sigmf`, they go to `sigmf`.sigmf-data and -meta instead of memory, so any number of
        frames can be recorded. `progress` shows a bar if standard error is a terminal.
        """
        ports = {"dac": sigmf}
        recordings = self.record_ports(
            settings, ports, frames, stimulus=stimulus, progress=progress
        )
        return recordings["dac"]

    def record_ports(
        self,
        settings: Settings,
        ports: Mapping[str, Path | None],
        frames: float = 2,
        *,
        stimulus: Stimulus | None = None,
        progress: bool = False,
    ) -> dict[str, Recording]:
        """As `record`, for several `ports` at once, each with its `sigmf` or None.

        The fast DAC's recording has `LANES` samples for each clock.
        """
        span = recorded_clocks(settings, frames, self._sample_rate)
        paths = {port: Path(f"{stem}.sigmf-data") for port, stem in ports.items() if stem}
        arrays = {
            port: np.empty((len(span), lanes(port)), _CODE) for port in ports if port not in paths
        }
        with ExitStack() as stack:
            files = {port: stack.enter_context(path.open("wb")) for port, path in paths.items()}
            blocks = _play(self.power_on(settings), span, list(ports), stimulus, progress)
            for offset, trace in blocks:
                for port, file in files.items():
                    file.write(self._codes(port, trace[port]).tobytes())
                for port, array in arrays.items():
                    array[offset : offset + _BLOCK] = self._codes(port, trace[port])
        recordings = {}
        for port in ports:
            rate = lanes(port) * self._sample_rate
            volts = volts_per_code(self._dac_bits) if port in (*PORTS, _FAST) else None
            calibrated = port == PORTS[0] and settings.output in CALIBRATED
            calibration = self._image.calibration if calibrated else None
            levels = calibration.volts if calibration else None
            if path := paths.get(port):
                recording = Recording.from_file(path, rate, _CODE, volts)
                recordings[port] = dataclasses.replace(recording, levels=levels)
                metadata = self._metadata(settings, port, recordings[port])
                path.with_suffix(".sigmf-meta").write_text(metadata, "utf-8")
            else:
                recordings[port] = Recording(arrays[port].ravel(), rate, volts, levels=levels)
        return recordings

    def _codes(self, port: str, words: NDArray[Any]) -> NDArray[np.int16]:
        """[clock, lane]."""
        codes = words[:, None]
        if port == _FAST:
            codes = codes >> self._dac_bits * np.arange(LANES) & 2**self._dac_bits - 1
        return codes.astype(_CODE)

    def _metadata(self, settings: Settings, port: str, recording: Recording) -> str:
        volts, levels = recording.volts_per_code, recording.levels
        fields = {
            "core:version": "1.2.0",
            "core:datatype": "ri16_le",
            "core:sample_rate": recording.sample_rate,
            "core:recorder": "monoscope",
            "core:description": f"Simulated codes on the port {port}",
            "core:extensions": [{"name": "monoscope", "version": "1.1.0", "optional": True}],
            **({"monoscope:volts_per_code": volts} if volts else {}),
            **({"monoscope:levels": [round(level, 6) for level in levels]} if levels else {}),
            "monoscope:dac_bits": self._dac_bits,
            "monoscope:image": self._image.name,
            "monoscope:settings": dataclasses.asdict(settings),
        }
        metadata = {"global": fields, "captures": [{"core:sample_start": 0}], "annotations": []}
        return json.dumps(metadata, indent=2) + "\n"


def _play(
    model: Model, span: range, ports: Sequence[str], stimulus: Stimulus | None, progress: bool
) -> Iterator[tuple[int, dict[str, NDArray[Any]]]]:
    """Run to the end of `span`, yielding each block of it with its offset."""
    hidden = None if progress else True
    with tqdm(
        desc="Simulating", total=span.stop, unit=" clocks", unit_scale=True, disable=hidden
    ) as bar:
        for part in range(span.start), span:
            for start in part[::_BLOCK]:
                count = min(_BLOCK, part.stop - start)
                drive = stimulus(start, count) if stimulus else None
                trace = model.run(count, ports if part is span else (), drive)
                bar.update(count)
                if part is span:
                    yield start - span.start, trace
