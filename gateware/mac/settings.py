"""What a user chooses about a MAC signal, and whether the sound fits in it."""

from dataclasses import dataclass
from fractions import Fraction

from ..registers import Registers, SettingError, choice
from ..sound.formats import AUDIO_RATE

#: A subframe's capacity: 82 packets in each of 25 frames.
PACKETS_A_SECOND = 2050

#: Frames from one pair of service identification packets to the next, and from one interpretation
#: packet of a sound service to the next.
IDENTIFICATION_FRAMES = 2
INTERPRETATION_FRAMES = 8

#: Samples in a packet, by coding. Bit 0 of a coding's number is set for linear coding, and bit 1
#: for second-level protection.
CODINGS = {"companded": 64, "linear": 48, "companded-2": 48, "linear-2": 36}
CHANNELS = ("off", "mono", "stereo")
SCRAMBLINGS = ("off", "single-cut", "double-cut")


@dataclass(frozen=True, kw_only=True)
class MacSettings(Registers):
    """The run-time settings of `MacEncoder`."""

    mac_coding: str = choice(
        "companded", tuple(CODINGS), "MAC sound coding; -2 has second-level protection"
    )
    mac_second_sound: str = choice(
        "off", CHANNELS, "a second MAC sound service, with left and right exchanged"
    )
    mac_second_coding: str = choice(
        "same", (*CODINGS, "same"), "coding of the second MAC sound service, or of dual's B"
    )
    mac_scrambling: str = choice("off", SCRAMBLINGS, "free-access MAC picture scrambling")


def check_capacity(settings: MacSettings, sound: str, double_rate: bool) -> None:
    """Refuse sound that needs more packets than there are.

    `sound` is the setting of that name. D-MAC (`double_rate`) has a subframe for each service, so
    everything fits.
    """
    if sound == "off" or double_rate:
        return
    main = "mono" if sound in ("mono", "dual") else "stereo"
    second = settings.mac_second_sound
    if second == "off" and sound == "dual":
        second = "mono"
    coding = settings.mac_second_coding.replace("same", settings.mac_coding)
    rates = [
        (f"{channels} {name}", Fraction(AUDIO_RATE * CHANNELS.index(channels), CODINGS[name]))
        for channels, name in ((main, settings.mac_coding), (second, coding))
        if channels != "off"
    ]
    service = Fraction(2 * 25, IDENTIFICATION_FRAMES)
    rates.append(("service data", service + Fraction(len(rates) * 25, INTERPRETATION_FRAMES)))
    total = sum(rate for _, rate in rates)
    if total > PACKETS_A_SECOND:
        parts = " + ".join(f"{float(rate):.1f} for {name}" for name, rate in rates)
        raise SettingError(
            f"the sound needs {float(total):.1f} packets a second ({parts}) and d2mac carries "
            f"{PACKETS_A_SECOND}; use dmac, mono, or companded coding"
        )
