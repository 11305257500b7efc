"""Decodes the settings into MAC's two sound services."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from ..sound.settings import Mode
from .links import SOUND_SERVICES
from .settings import CHANNELS, CODINGS

#: The packet address of the main sound in D2-MAC, and in D-MAC, some of whose receivers look for
#: it nowhere else. The second service has the next address.
SOUND_ADDRESSES = (224, 128)


def sound_services(m: Module, settings: Any, sound: Any, double_rate: Value) -> Any:
    """The registered `SOUND_SERVICES` that `MacSettings` and the `sound` setting ask for."""
    services = Signal(SOUND_SERVICES)
    main, second = services[0], services[1]
    dual = sound == Mode.DUAL
    same = settings.mac_second_coding >= len(CODINGS)
    d2mac, dmac = SOUND_ADDRESSES
    m.d.sync += [
        main.on.eq(sound != Mode.OFF),
        main.stereo.eq((sound != Mode.MONO) & ~dual),
        second.on.eq((sound != Mode.OFF) & (dual | settings.mac_second_sound.any())),
        second.stereo.eq(settings.mac_second_sound == CHANNELS.index("stereo")),
        Cat(main.linear, main.second_level).eq(settings.mac_coding),
        Cat(second.linear, second.second_level).eq(
            Mux(same, settings.mac_coding, settings.mac_second_coding)
        ),
        main.address.eq(Mux(double_rate, dmac, d2mac)),
        second.address.eq(Mux(double_rate, dmac + 1, d2mac + 1)),
        second.subframe.eq(double_rate),
    ]
    return services
