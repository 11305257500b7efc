"""What a signal is held against: the settings that it was made with."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What the generator was asked for. A signal that turns out to be something else fails.

    `burst` and `chroma` are amplitudes as multiples of the standard's, 0 for off.
    `trim_ppm` is the subcarrier's offset from its line-locked frequency. `identification` is
    SECAM's. A `pattern` of "bars75", "bars100", "ramp" or "sawtooth" has to be found, and so do the
    field-blanking `services` and the `sound` mode, which are named as on the command line.
    `trapped` says that a sound trap may bend the video band, as a transmitter's does.
    """

    standard: str = "pal"
    progressive: bool = False
    colour: bool = True
    burst: float = 1.0
    chroma: float = 1.0
    identification: bool = True
    pattern: str | None = None
    trim_ppm: float = 0.0
    services: tuple[str, ...] = ()
    sound: str | None = None
    trapped: bool = False
