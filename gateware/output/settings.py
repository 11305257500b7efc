"""Which signal the ladders carry."""

from dataclasses import dataclass

from ..output_mode import OUTPUTS
from ..registers import Option, Registers, SettingError, choice, switch
from ..systems import CHANNELS
from .channels import INTERMEDIATE


@dataclass(frozen=True, kw_only=True)
class OutputSettings(Registers):
    output: str = choice("cvbs", OUTPUTS, "what the ladders carry; sif is the sound carriers alone")
    channel: str = choice("auto", ("auto", *CHANNELS), "of rf; auto is E2, R1 or US4, by system")
    vision_if: str = choice("38.9", list(INTERMEDIATE), "vision carrier of the if output, in MHz")
    droop_correction: bool = switch(False, "flatten the response of the DAC and its filter")
    sync_on_green: bool = switch(False, "add sync to the green of the rgb output")
    dac_filter: bool = switch(True, "the DAC has a low-pass filter, whose droop is corrected too")


def check_output(settings: OutputSettings, *, mac: bool, sound: bool) -> None:
    """Raise a `SettingError` if the standard, or the lack of sound, leaves no such output."""
    if settings.output == "sif" and (mac or not sound):
        raise SettingError(
            "sif needs sound carriers; use ", Option("sound"), " with an analogue standard"
        )
    if mac and settings.output != "cvbs":
        raise SettingError(
            f"MAC has no {settings.output} output; use cvbs, or an analogue standard"
        )
