"""Which service has each line of the VBI."""

from collections.abc import Iterable, Iterator, Mapping

from amaranth.lib import enum

from ..registers import Option, SettingError
from ..standards import Standard
from ..timing.rasters import LINES_525, LINES_625, Raster
from .settings import VbiSettings


class Service(enum.Enum, shape=3):
    """What a VBI line carries. In hardware, a line that several claim goes to the lowest number."""

    NONE = 0
    SECAM_IDENT = 1
    VITS = 2
    WSS = 3
    CAPTIONS = 4
    VITC = 5
    TELETEXT = 6


#: How messages name each service, and the settings that move it.
_NAMES = {
    Service.SECAM_IDENT: ("SECAM identification",),
    Service.VITS: ("the test lines (", Option("vits"), ")"),
    Service.WSS: ("wide-screen signalling (", Option("wss"), ")"),
    Service.CAPTIONS: ("captions (", Option("captions"), ")"),
    Service.VITC: ("time code (", Option("vitc"), ")"),
    Service.TELETEXT: ("teletext (", Option("teletext"), ")"),
}
_LINE_OPTIONS = {
    Service.VITC: (Option("vitc_line"),),
    Service.TELETEXT: (Option("teletext_first_line"), " and ", Option("teletext_last_line")),
}

#: The lines of the first field that each service may use (ITU-R BT.470, ITU-T J.63, EN 300 294,
#: CTA-608, IEC 60461, EN 300 706). A raster that is not listed has no services.
LINES: Mapping[Service, Mapping[Raster, range]] = {
    Service.SECAM_IDENT: {LINES_625: range(7, 16)},
    Service.VITS: {LINES_625: range(17, 19), LINES_525: range(17, 18)},
    Service.WSS: {LINES_625: range(23, 24)},
    Service.CAPTIONS: {LINES_525: range(21, 22)},
    Service.VITC: {LINES_625: range(6, 23), LINES_525: range(10, 21)},
    Service.TELETEXT: {LINES_625: range(7, 23)},
}
FIRST_FIELD_ONLY = (Service.WSS, Service.CAPTIONS)
DEFAULT_VITC_LINE = {LINES_625: 19, LINES_525: 14}


def allocate(
    settings: VbiSettings,
    standard: Standard,
    *,
    progressive: bool = False,
    secam_ident: bool = True,
    wide: bool = False,
) -> dict[int, Service]:
    """The service on each line of the frame that has one. MAC's teletext lines are not listed.

    Raises `SettingError` if two services claim a line, or if the raster lacks a service or a line.
    """
    raster = standard.scanned(progressive)
    ident = secam_ident and standard.secam
    owners: dict[int, Service] = {}
    for service in _wanted(settings, raster, wide and not standard.mac, ident):
        if standard.mac and service is Service.TELETEXT:
            continue
        if standard.mac or raster not in LINES[service]:
            form = "" if raster.interlaced else "progressive "
            able = " or ".join(suitable.name for suitable in LINES[service])
            raise SettingError(
                f"{form}{standard.name} cannot carry ",
                *_NAMES[service],
                f"; leave that out or use a composite, interlaced {able}-line standard",
            )
        for line in _claim(service, settings, raster, owners):
            if line in owners:
                raise SettingError(
                    *(f"line {line} is claimed by both ", *_NAMES[owners[line]]),
                    *(" and ", *_NAMES[service]),
                    *("; choose other lines with ", *_LINE_OPTIONS[service]),
                )
            owners[line] = service
    field_offset = (raster.lines + 1) // 2
    second = {
        line + field_offset: owner
        for line, owner in owners.items()
        if owner not in FIRST_FIELD_ONLY
    }
    return dict(sorted((owners | second).items()))


def _wanted(
    settings: VbiSettings, raster: Raster, wide: bool, secam_ident: bool
) -> Iterator[Service]:
    auto_wss = wide and raster in LINES[Service.WSS]
    switches = {
        Service.SECAM_IDENT: secam_ident and raster in LINES[Service.SECAM_IDENT],
        Service.VITS: settings.vits,
        Service.WSS: auto_wss if settings.wss == "auto" else settings.wss != "off",
        Service.CAPTIONS: settings.send_captions,
        Service.VITC: settings.vitc,
        Service.TELETEXT: settings.send_teletext,
    }
    return (service for service, on in switches.items() if on)


def _claim(
    service: Service, settings: VbiSettings, raster: Raster, taken: Iterable[int]
) -> list[int]:
    allowed = LINES[service][raster]
    if service is Service.VITC:
        first = settings.vitc_line or DEFAULT_VITC_LINE[raster]
        lines = [first, first + 2]
        last = lines[-1]
    elif service is Service.TELETEXT:
        if not (settings.teletext_first_line or settings.teletext_last_line):
            return sorted(set(allowed) - set(taken))
        first = settings.teletext_first_line or allowed[0]
        last = settings.teletext_last_line or allowed[-1]
        lines = list(range(first, last + 1))
    else:
        return list(allowed)
    if not allowed[0] <= first <= last <= allowed[-1]:
        raise SettingError(
            *_NAMES[service],
            f" cannot run from line {first} to line {last}; ",
            f"keep within {allowed[0]} to {allowed[-1]} with ",
            *_LINE_OPTIONS[service],
        )
    return lines
