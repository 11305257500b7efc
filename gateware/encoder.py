"""The PAL, NTSC and SECAM encoder as a core of its own: a picture in, DAC codes out."""

from collections.abc import Sequence

from amaranth import Module
from amaranth.lib.wiring import In, Out

from .composite.composite import MULTIPLIERS, Composite
from .composite.settings import EncoderSettings
from .dsp.pipeline import Pipeline
from .formats import PIXEL, SAMPLE_RATE
from .output.dac import DacStage, mix
from .ports import Component
from .registers import SettingError
from .standards import COMPOSITE, StandardSet
from .timing.beam import Scanning
from .timing_generator import TimingGenerator

__all__ = ["Encoder", "EncoderSettings"]


class Encoder(Component):
    """Scans a raster and encodes the picture that a source gives for it.

    Parameters
    ----------
    standards: the names of those to build; `settings.standard` picks one at run time.
    settings: the initial value of the port of that name.
    dac_bits: the width of the DAC, from 4 to 12.
    sample_rate: the clock, from 27 to 81 MHz.
    multipliers: 4, or 3 and more logic.

    Members
    -------
    settings: of `EncoderSettings.layout()`, taken at the end of each frame.
    beam: where the scan is. The attribute `scanning` turns times into strobes from it.
    pixel: the `PIXEL` at the beam. Luminance is not filtered, so give it shaped edges.
    dac: `latency` clocks behind the beam; blanking during reset.
    line_trigger, field_trigger: rise with each 0H in `dac`, and with that of line 1.
    """

    settings: In
    beam: Out
    pixel: In(PIXEL)
    dac: Out
    line_trigger: Out(1)
    field_trigger: Out(1)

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
        if any(standard.mac for standard in self._standards.members):
            raise SettingError(f"MAC has its own encoder; use some of {', '.join(COMPOSITE)}")
        self.scanning = Scanning(self._standards.rasters, sample_rate)
        self._composite = Composite(self._standards, self.scanning, multipliers)
        self._dac = DacStage(dac_bits)
        initial = (settings or EncoderSettings(standard=standards[0])).pack()
        super().__init__(
            settings=In(EncoderSettings.layout(), init=initial),  # pyright: ignore[reportCallIssue]
            beam=self.scanning.layout,
            dac=dac_bits,
        )

    @property
    def latency(self) -> int:
        """The clocks from the beam to `dac`."""
        return Pipeline(composite=self._composite, mix=mix, dac=self._dac).latency

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.timing = timing = TimingGenerator(
            self._standards, self.scanning, EncoderSettings.layout(), self.latency
        )
        m.submodules.composite = composite = self._composite
        m.submodules.dac = dac = self._dac
        m.d.comb += [
            timing.wanted.eq(self.settings),
            composite.beam.eq(timing.beam),
            composite.settings.eq(timing.settings),
            composite.resequence.eq(timing.resequence),
            composite.picture.pixel.eq(self.pixel),
            dac.i.eq(mix(m, composite.video.luma, composite.video.chroma)),
            dac.shaping.eq(timing.settings.noise_shaping),
            self.beam.eq(timing.beam),
            self.dac.eq(dac.code),
            self.line_trigger.eq(timing.line_trigger),
            self.field_trigger.eq(timing.field_trigger),
        ]
        return m
