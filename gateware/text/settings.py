"""The run-time settings of the text."""

from dataclasses import dataclass

from ..registers import Registers, choice, switch


@dataclass(frozen=True, kw_only=True)
class TextSettings(Registers):
    text_upper: bool = switch(True, "show the upper station name")
    text_lower: bool = switch(True, "show the lower station name")
    text_date: bool = switch(False, "show the date")
    text_time: bool = switch(False, "show the time")
    text_page: str = choice("off", ("off", "40", "80"), "show the page, with this many columns")
