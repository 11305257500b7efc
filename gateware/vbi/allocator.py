"""Gives each line of the VBI to one service, as the beam reaches it."""

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.fixed import Fixed
from ..dsp.ice40 import less_than
from ..ports import Component
from ..timing.beam import Scanning
from ..timing.rasters import RASTERS
from .allocation import DEFAULT_VITC_LINE, FIRST_FIELD_ONLY, LINES, Service
from .settings import WSS_MODES, VbiSettings

_LAST_LINE = max(lines[-1] for by_raster in LINES.values() for lines in by_raster.values())
#: A number of lines from the start of a field, just wide enough for every service.
FIELD_LINE = Fixed(_LAST_LINE.bit_length(), 1, signed=False)
#: The same in half lines, as `Beam.half_line` counts them.
HALF_LINE = FIELD_LINE.finer(1)

_FIRST_LINE = 1  # the number of the line that starts at half line 0


class Allocator(Component):
    """`allocate` in hardware. Of services that claim one line, the first in `Service` gets it.

    Parameters
    ----------
    scanning: the rasters and the sample rate.

    Members
    -------
    beam: the scan position.
    settings: which services are on, and their lines.
    wide: the picture is 16:9.
    secam_ident: SECAM's identification lines are being sent.
    mac: the standard is MAC, so no line is allocated.
    service: that of the present line, from `latency` clocks after `beam.line_start`.
    """

    beam: In
    settings: In(VbiSettings.layout())
    wide: In(1)
    secam_ident: In(1)
    mac: In(1)
    service: Out(Service)

    latency = register.latency

    def __init__(self, scanning: Scanning) -> None:
        self._scanning = scanning
        super().__init__(beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beam, settings = self.beam, self.settings

        # A line is allocated during the half line before it, by its number in the first field.
        # That number wraps, so it counts only while the beam is near the start of the field.
        ahead = beam.half_line[: HALF_LINE.width] + HALF_LINE.code(_FIRST_LINE + 1 / 2)
        next_line = register(m, FIELD_LINE.convert(ahead, HALF_LINE), "next_line", FIELD_LINE)
        in_vbi = register(m, less_than(beam.half_line, 2**HALF_LINE.width) & ~self.mac, "in_vbi")

        def allowed(service: Service) -> Value:
            masks = {
                RASTERS.index(raster): Const(sum(1 << line for line in lines), 2**FIELD_LINE.width)
                for raster, lines in LINES[service].items()
            }
            listed = Cat(
                (beam.raster == number) & mask.bit_select(next_line, 1)
                for number, mask in masks.items()
            )
            return listed.any() & ~(beam.second_field & (service in FIRST_FIELD_ONLY))

        default = self._scanning.select(beam, lambda raster: DEFAULT_VITC_LINE.get(raster, 0))
        vitc_line = register(m, Mux(settings.vitc_line, settings.vitc_line, default), "vitc_line")
        past_vitc = register(m, next_line - vitc_line, "past_vitc", FIELD_LINE)
        first, last = settings.teletext_first_line, settings.teletext_last_line
        begun = register(m, next_line >= first, "teletext_begun")
        ended = register(m, (next_line > last) & last.any(), "teletext_ended")
        no_wss = Mux(
            settings.wss == WSS_MODES.index("auto"),
            ~self.wide,
            settings.wss == WSS_MODES.index("off"),
        )
        claims = {
            Service.SECAM_IDENT: self.secam_ident,
            Service.VITS: settings.vits,
            Service.WSS: ~no_wss,
            Service.CAPTIONS: settings.send_captions,
            Service.VITC: settings.vitc & past_vitc.matches(0, 2),
            Service.TELETEXT: settings.send_teletext & begun & ~ended,
        }
        claims = {
            service: register(m, claim & allowed(service)) for service, claim in claims.items()
        }

        with m.If(beam.line_start):
            m.d.sync += self.service.eq(Service.NONE)
            for service, claim in reversed(claims.items()):
                with m.If(claim & in_vbi):
                    m.d.sync += self.service.eq(service)
        return m
