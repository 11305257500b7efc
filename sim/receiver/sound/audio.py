"""The findings about a programme: compared with its source if that is known, or else described."""

from ...findings import Measurement
from ..limits.sound import Limits
from .expected import ExpectedAudio
from .ident import compare_ident
from .playback import compare_file
from .programme import Programme
from .steady import SHORTEST, compare_tones, describe_tones
from .sweep import compare_sweep, describe_sweep
from .tones import Tone


def describe_audio(programme: Programme) -> list[Measurement]:
    """The figures of whatever test tones or sweep there are. They have no limits."""
    programme = programme.settled
    if programme.seconds < SHORTEST:
        return []
    tones = describe_tones(programme)
    return [
        figure
        for channel in programme.channels
        for figure in tones[channel.name] or describe_sweep(channel.name, channel.samples)
    ]


def compare_audio(programme: Programme, due: ExpectedAudio, limits: Limits) -> list[Measurement]:
    programme = programme.settled
    tones = [Tone(*source) for source in zip(due.frequencies, due.levels, strict=True)]
    if due.source == "sweep":
        return compare_sweep(programme, due.levels, limits)
    if due.source == "ident":
        return compare_ident(programme, tones, limits)
    if due.source == "i2s" and due.file is not None:
        return compare_file(programme, due.file, due.start, limits)
    if due.source != "tones":
        tones = [Tone(tone.frequency, 0) for tone in tones]
    return compare_tones(programme, tones, limits)


def audio_findings(
    programmes: list[Programme], due: ExpectedAudio | None, limits: Limits, generated: bool
) -> tuple[list[Measurement], dict[str, str]]:
    """Measurements and facts. Every measurement of a `generated` signal has a limit, so if its
    source is not known, what is heard is given as facts."""
    if due:
        return [
            figure for programme in programmes for figure in compare_audio(programme, due, limits)
        ], {}
    found = [figure for programme in programmes for figure in describe_audio(programme)]
    if generated:
        return [], {figure.name: f"{figure.value:.2f} {figure.unit}" for figure in found}
    return found, {}
