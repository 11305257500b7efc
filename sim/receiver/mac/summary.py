"""The report's sections on the digital part of a MAC signal."""

import numpy as np

from ...findings import Measurement, NotJudged, Section
from ..expected import Expected
from ..judging import exactly, holds, waived
from ..limits.sound import sound_limits
from ..sound.audio import audio_findings
from .line625 import FrameData
from .multiplex import Demultiplexer
from .packets import DUMMY, PacketChannel
from .picture import CLEAR, DOUBLE_CUT, SINGLE_CUT
from .programmes import programmes

_PICTURES = {
    CLEAR: "clear",
    DOUBLE_CUT: "free-access double cut, descrambled",
    SINGLE_CUT: "free-access single cut, descrambled",
}
_COMPONENTS = {
    0x01: "subframe 1",
    0x02: "subframe 2",
    0x10: "colour difference",
    0x11: "luminance",
    0x20: "teletext",
}
_LISTED = 12  # of the busiest addresses
#: Seconds that are sure to hold a list of the services, and each one's interpretation packet.
_LISTING, _INTERPRETING = 0.12, 0.36


def _named(channel: PacketChannel) -> str:
    subframe, address = channel
    return f"Address {address}" + f" in subframe {subframe}" * (subframe != 1)


def frame_section(data: FrameData, frames: float, teletext: int) -> Section:
    facts = {"Frames": f"{frames:.1f}"}
    if data.channel_id is not None:
        scrambling = _PICTURES.get(data.vsam, "controlled access, not descrambled")
        facts |= {
            "Channel identity": f"{data.channel_id:04X}",
            "Picture": f"{'16:9' if data.wide else '4:3'}, {scrambling}",
            "Components announced": ", ".join(
                _COMPONENTS.get(component, f"{component:02X}")
                for component in sorted(data.components)
            ),
        }
    if data.time:
        facts["Date and time"] = f"{data.time:%Y-%m-%d %H:%M:%S} UTC"
    if teletext:
        facts["Teletext packets"] = str(teletext)
    errors = {
        "Sync errors": data.sync_errors,
        "BCH errors": data.bch_errors,
        "Frame count errors": data.count_errors,
    }
    return Section("MAC frame", [exactly(name, count, 0) for name, count in errors.items()], facts)


def packet_section(multiplex: Demultiplexer, frames: float) -> Section:
    statistics, directory = multiplex.statistics, multiplex.directory
    names = {"Network": directory.network, "Service": directory.service}
    facts = {key: name for key, name in names.items() if name is not None}
    for channel, count in sorted(statistics.counts.most_common(_LISTED)):
        use = {0: "service identification", DUMMY: "dummy"}.get(channel[1], "data")
        use = "sound" if channel in multiplex.decoders else use
        facts[_named(channel)] = f"{use}: {count} packets, {25 * count / frames:.0f} a second"
    if len(statistics.counts) > _LISTED:
        facts["Other addresses"] = str(len(statistics.counts) - _LISTED)
    if statistics.irregular:
        facts["Service packets outside the continuity count"] = str(statistics.irregular)
    errors = {
        "Golay errors": statistics.repaired,
        "Continuity errors": statistics.breaks,
        "CRC errors": directory.crc_errors,
    }
    return Section(
        "MAC packets", [exactly(name, count, 0) for name, count in errors.items()], facts
    )


def sound_section(
    multiplex: Demultiplexer, audio: np.ndarray | None, expected: Expected | None = None
) -> Section | None:
    """Measures every sound service, including those that are not in `audio`."""
    if not multiplex.decoders:
        return None
    facts = {
        _named(channel): str(decoder.coding or "no packets")
        + " (by trial: no interpretation packet was recorded)" * decoder.inferred
        + " (not listed at address 0)" * (channel not in multiplex.directory.sounds)
        for channel, decoder in multiplex.decoders.items()
    }
    errors = sum(decoder.errors for decoder in multiplex.decoders.values())
    facts["Mode"] = multiplex.mode
    expected_audio = expected.audio if expected and expected.sound != "off" else None
    received = programmes(multiplex, expected.sound if expected else None)
    limits = sound_limits(expected.case if expected else None)
    found, more = audio_findings(received, expected_audio, limits, generated=bool(expected))
    return Section("MAC sound", [exactly("Parity errors", errors, 0), *found], facts | more)


def sound_as_expected(multiplex: Demultiplexer, expected: Expected) -> list[Measurement]:
    """The mode, and the channels and coding of each service."""
    if not expected.sound:
        return []
    expected_audio, mode = expected.audio, expected.sound
    codings = [decoder.coding for decoder in multiplex.decoders.values() if decoder.coding]
    stereo = [coding.stereo for coding in codings]
    # Dual sound is a mono service with a second beside it.
    right = stereo[:1] == ([] if mode == "off" else [mode == "stereo"])
    first = holds(f"Sound is {mode}", right and (mode != "dual" or len(stereo) > 1))
    if not expected_audio or mode == "off":
        return [first]
    second = (
        "mono"
        if (mode, expected_audio.second_service) == ("dual", "off")
        else expected_audio.second_service
    )
    channels = {"off": [], "mono": [False], "stereo": [True]}[second]
    services = [first, holds(f"Second sound service is {second}", stereo[1:] == channels)]
    if multiplex.directory.service is None:
        why = NotJudged("the recording has no list of the services", seconds=_LISTING)
        services = [waived(first, why) if right else first, waived(services[1], why)]

    names = ("Sound coding", "Second sound coding")[: 1 + len(channels)]
    why = NotJudged("the recording has no interpretation packet", seconds=_INTERPRETING)
    for name, wanted, decoder in zip(
        names, expected_audio.codings, multiplex.decoders.values(), strict=False
    ):
        coding = decoder.coding
        check = holds(f"{name} is {wanted}", coding is not None and coding.name == wanted)
        # Silence fits more than one coding.
        services.append(waived(check, why) if decoder.inferred and coding else check)
    return services
