"""The run-time settings of the VBI services."""

from dataclasses import dataclass

from ..registers import Registers, choice, number, switch

#: Bits b0 to b2 of each format, b0 lowest (EN 300 294, group 1).
WSS_FORMATS = {
    "4:3": 0b000,
    "16:9": 0b111,
    "14:9": 0b110,
    "14:9-letterbox": 0b001,
    "14:9-top": 0b010,
    "16:9-letterbox": 0b011,
    "16:9-top": 0b100,
    "wider-letterbox": 0b101,
}
WSS_MODES = ("auto", "off", "on", *WSS_FORMATS)


@dataclass(frozen=True, kw_only=True)
class VbiSettings(Registers):
    """Which services are sent, and where. Line numbers are those of the first field."""

    vits: bool = switch(False, "insertion test lines: 17, 18, 330 and 331, or NTC-7 at 525 lines")
    vitc: bool = switch(False, "vertical interval time code")
    vitc_line: int = number(
        0, 0, 20, "time code goes on this line and two lines later; 0 is 19, or 14 at 525 lines"
    )
    wss: str = choice(
        "auto",
        WSS_MODES,
        "wide-screen signalling: auto signals a 16:9 pattern only, on signals either aspect, "
        "and the others force a format",
    )
    send_teletext: bool = switch(False, "send the teletext pages")
    teletext_first_line: int = number(0, 0, 22, "first teletext line; 0 and 0 take all free lines")
    teletext_last_line: int = number(0, 0, 22, "last teletext line")
    send_captions: bool = switch(False, "send the line-21 caption")
