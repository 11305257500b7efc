"""The PAL, NTSC and SECAM encoder as a core of its own: a picture in, DAC codes out."""

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .composite.composite import MULTIPLIERS, Composite
from .composite.settings import EncoderSettings
from .formats import PIXEL, SAMPLE_RATE
from .output.dac import DacStage, mix
from .registers import SettingError
from .standards import COMPOSITE, StandardSet
from .timing.beam import Beam, Scanning
from .timing.scanner import Scanner

__all__ = ["Encoder", "EncoderSettings"]


class Encoder(wiring.Component):
    """Scans a raster and encodes the picture that a source gives for it.

    Parameters
    ----------
    standards: the names of those to build; `settings.standard` picks one at run time.
    settings: the initial value of the port of that name.
    multipliers: 4, or 3 and more logic.

    Members
    -------
    settings: of `EncoderSettings.layout()`, taken at the end of each frame.
    beam: where the scan is. The attribute `scanning` turns times into strobes from it.
    pixel: the `PIXEL` at the beam. Luminance is not filtered, so give it shaped edges.
    dac: `latency` clocks behind the beam; blanking during reset.
    line_trigger, field_trigger: rise with each 0H in `dac`, and with that of line 1.
    """

    settings: Any
    beam: Beam
    pixel: Any
    dac: Signal
    line_trigger: Signal
    field_trigger: Signal

    def __init__(
        self,
        standards: Sequence[str] = COMPOSITE,
        settings: EncoderSettings | None = None,
        *,
        dac_bits: int = 8,
        sample_rate: int = SAMPLE_RATE,
        multipliers: int = 4,
    ) -> None:
        if multipliers not in MULTIPLIERS:
            raise SettingError(f"the encoder cannot have {multipliers} multipliers; use 3 or 4")
        self._standards = StandardSet(standards)
        if any(each.mac for each in self._standards.members):
            raise SettingError(f"MAC has its own encoder; use some of {', '.join(COMPOSITE)}")
        self.scanning = Scanning(self._standards.rasters, sample_rate)
        self._composite = Composite(self._standards, self.scanning, multipliers)
        self._dac = DacStage(dac_bits)
        initial = (settings or EncoderSettings(standard=standards[0])).pack()
        super().__init__(
            {
                "settings": In(EncoderSettings.layout(), init=initial),  # pyright: ignore[reportCallIssue]
                "beam": Out(self.scanning.layout),
                "pixel": In(PIXEL),
                "dac": Out(dac_bits),
                "line_trigger": Out(1),
                "field_trigger": Out(1),
            }
        )

    @property
    def latency(self) -> int:
        return self._composite.latency + 1 + self._dac.latency

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.scanner = scanner = Scanner(
            self._standards, self.scanning, EncoderSettings.layout(), self.latency
        )
        m.submodules.composite = composite = self._composite
        m.submodules.dac = dac = self._dac
        m.d.comb += [
            scanner.wanted.eq(self.settings),
            composite.beam.eq(scanner.beam),
            composite.settings.eq(scanner.settings),
            composite.resequence.eq(scanner.resequence),
            composite.pixel.eq(self.pixel),
            dac.i.eq(mix(m, composite.luma, composite.chroma)),
            dac.shaping.eq(scanner.settings.noise_shaping),
            self.beam.eq(scanner.beam),
            self.dac.eq(dac.code),
            self.line_trigger.eq(scanner.line_trigger),
            self.field_trigger.eq(scanner.field_trigger),
        ]
        return m
