"""Gives each line of the blanking interval to one service, as the beam reaches it."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..timing.beam import Beam, Scanning
from ..timing.rasters import RASTERS
from .allocation import FIRST_FIELD_ONLY, LINES, USUAL_VITC, Service
from .settings import WSS_MODES, VbiSettings


class Allocator(wiring.Component):
    """`allocate` in hardware, where a clash is settled by the order of `Service`.

    Members
    -------
    mac: no line is given out.
    service: the owner of the present line, from the clock after `beam.line_start`.
    """

    beam: Beam
    settings: data.View
    wide: Signal
    secam_ident: Signal
    mac: Signal
    service: Signal

    def __init__(self, scanning: Scanning) -> None:
        self._scanning = scanning
        super().__init__(
            {
                "beam": In(scanning.layout),
                "settings": In(VbiSettings.layout()),
                "wide": In(1),
                "secam_ident": In(1),
                "mac": In(1),
                "service": Out(Service),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beam, settings = self.beam, self.settings

        # In the second half of a line, `coming` is the next line's number in the first field.
        coming = register(m, (beam.half_line[:6] + 3)[1:6])
        near = register(m, (beam.half_line[6:] == 0) & ~self.mac)

        def may(service: Service) -> Value:
            masks = {
                RASTERS.index(raster): Const(sum(1 << line for line in lines), 32)
                for raster, lines in LINES[service].items()
            }
            here = Cat(
                (beam.raster == at) & mask.bit_select(coming, 1) for at, mask in masks.items()
            )
            return here.any() & ~(beam.second_field & (service in FIRST_FIELD_ONLY))

        usual = self._scanning.select(beam, lambda raster: USUAL_VITC.get(raster, 0))
        past_vitc = register(
            m, (coming - register(m, Mux(settings.vitc_line, settings.vitc_line, usual)))[:5]
        )
        begun = register(m, coming >= settings.teletext_first_line)
        ended = register(
            m, (coming > settings.teletext_last_line) & settings.teletext_last_line.any()
        )
        silent = Mux(
            settings.wss == WSS_MODES.index("auto"),
            ~self.wide,
            settings.wss == WSS_MODES.index("off"),
        )
        claims = {
            Service.SECAM_IDENT: self.secam_ident,
            Service.VITS: settings.vits,
            Service.WSS: ~silent,
            Service.CAPTIONS: settings.send_captions,
            Service.VITC: settings.vitc & past_vitc.matches(0, 2),
            Service.TELETEXT: settings.send_teletext & begun & ~ended,
        }
        claims = {service: register(m, claim & may(service)) for service, claim in claims.items()}

        with m.If(beam.line_start):
            m.d.sync += self.service.eq(Service.NONE)
            for service, claim in reversed(claims.items()):
                with m.If(claim & near):
                    m.d.sync += self.service.eq(service)
        return m
