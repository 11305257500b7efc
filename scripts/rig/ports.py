"""The generator's ports that carry each output."""

from ...gateware.image import Image
from ...gateware.output_mode import LADDERS, PORTS
from ...gateware.settings import Settings

SYNC = "csync_n"
MODULATED = ("if", "rf")

#: Every name that `recorded_ports` may give.
STEMS = ("signal", "signal-c", "signal-pb", "signal-pr", "signal-b", "signal-r", "signal-sync")


def recorded_ports(image: Image, settings: Settings) -> dict[str, str]:
    """The ports that carry the output, and the name of each one's recording."""
    if settings.output in MODULATED and image.fast_dac:
        return {"dac_fast": "signal"}
    names = ["signal", *(f"signal-{name.lower()}" for name in LADDERS[settings.output][1:])]
    sync = {SYNC: "signal-sync"} if settings.output == "rgb" else {}
    return dict(zip(PORTS, names, strict=False)) | sync
