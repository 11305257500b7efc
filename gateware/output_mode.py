"""Which signal the ladders carry: the choice, and its one decoder."""

from collections.abc import Collection

from amaranth import Module
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from .dsp.delay import register
from .interfaces import OUTPUT_MODE
from .ports import Component
from .registers import joined
from .standards import StandardSet, StandardSettings

#: The ports of the ladders, and what each output sends on them.
PORTS = ("dac", "dac_b", "dac_c")
LADDERS = {
    "cvbs": ("CVBS",),
    "yc": ("Y", "C"),
    "rgb": ("G", "B", "R"),
    "ypbpr": ("Y", "Pb", "Pr"),
    "sif": ("SIF",),
    "if": ("IF",),
    "rf": ("RF",),
}
#: In the order of their register values.
OUTPUTS = tuple(LADDERS)
#: The outputs that a calibration applies to. Those on several ladders do without it, so that all
#: drift with the supply together; and a meter does not show the errors that matter to a carrier.
CALIBRATED = ("cvbs", "sif")

#: The outputs for which each flag of `OUTPUT_MODE` is high.
_FLAGS = {
    "sif_only": ("sif",),
    "yc": ("yc",),
    "rgb": ("rgb",),
    "ypbpr": ("ypbpr",),
    "separate": ("yc", "rgb", "ypbpr"),
    "modulated": ("if", "rf"),
    "uncalibrated": tuple(output for output in OUTPUTS if output not in CALIBRATED),
}


class OutputModeDecoder(Component):
    """Decodes the settings for every block whose work depends on the output.

    Parameters
    ----------
    standards, outputs: those that are built. Any other output acts as cvbs.

    Members
    -------
    settings: `standard` and `output`.
    mode: settles two clocks after them.
    """

    settings: In(
        joined(
            StandardSettings.layout("standard"), data.StructLayout({"output": range(len(OUTPUTS))})
        )
    )
    mode: Out(OUTPUT_MODE)

    def __init__(self, standards: StandardSet, outputs: Collection[str]) -> None:
        self._standards, self._outputs = standards, outputs
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        mac = self._standards.select(self.settings.standard, lambda standard: standard.mac)
        mac = register(m, mac, "mac")
        m.d.comb += self.mode.mac.eq(mac)
        for flag, outputs in _FLAGS.items():
            if built := [OUTPUTS.index(output) for output in outputs if output in self._outputs]:
                chosen = register(m, self.settings.output.matches(*built) & ~mac, flag)
                m.d.comb += getattr(self.mode, flag).eq(chosen)
        return m
