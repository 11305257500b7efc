"""The encoder's run-time settings."""

from dataclasses import dataclass

from ..registers import number, switch
from ..standards import StandardSettings


@dataclass(frozen=True, kw_only=True)
class EncoderSettings(StandardSettings):
    """What the encoder makes of a picture."""

    colour: bool = switch(True, "send the subcarrier")
    burst: bool = switch(True, "send the PAL or NTSC burst")
    chroma_level: int = number(100, 0, 150, "chroma amplitude, per cent")
    burst_level: int = number(100, 0, 150, "burst amplitude, per cent")
    secam_ident: bool = switch(True, "send SECAM's field identification lines")
    secam_notch: bool = switch(True, "notch SECAM's luminance round the subcarrier")
    subcarrier_trim: int = number(0, -127, 127, "PAL and NTSC subcarrier offset, in ppm")
    noise_shaping: bool = switch(True, "move quantising noise above the video band")
