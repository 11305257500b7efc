"""What the receiver is to find. It is told what was asked for, never how that is made."""

from ...gateware.image import Image
from ...gateware.settings import Settings
from ...sim.receiver import Expected


def expected(image: Image, settings: Settings) -> Expected:
    overlays = {settings.text_page, settings.inset, settings.step}
    covered = settings.picture_show or overlays != {"off"}
    sound = settings.sound_mode if settings.sound_carriers or settings.mac else "off"
    services = {
        "vits": settings.vits,
        "teletext": settings.send_teletext,
        "wss": settings.wss not in ("auto", "off"),
        "vitc": settings.vitc,
        "captions": settings.send_captions,
    }
    return Expected(
        standard=settings.standard,
        progressive=settings.progressive,
        colour=settings.colour,
        burst=settings.burst_level / 100 if settings.burst else 0,
        chroma=settings.chroma_level / 100,
        identification=settings.secam_ident,
        pattern=None if covered else settings.pattern,
        trim_ppm=settings.subcarrier_trim,
        services=tuple(name for name, on in services.items() if on),
        sound=sound,
        trapped=image.nicam and settings.sound_trap and sound != "off",
    )
