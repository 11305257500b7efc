"""Detects a file's format from its contents, and chooses its channel."""

import math
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..receiver.pulses import has_line_sync
from ..recording import RAW_FORMATS, Recording, RecordingError
from .scope import is_text, read_scope
from .sigmf import find_sigmf, read_sigmf
from .wav import WAV_MARKS, read_wav


def open_recording(
    path: str | PathLike[str],
    rate: float | None = None,
    format: str | None = None,
    channel: int | None = None,
    volts_per_code: float | None = None,
) -> Recording:
    """Opens `path` by its contents, or raises RecordingError.

    `rate` and `volts_per_code` override what the file says. `format` is that of raw samples: by
    default the file's suffix, or else s16. `channel` counts from 1: by default the first with sync.
    """
    path = Path(path)
    for name, value in (("sample rate", rate), ("voltage scale", volts_per_code)):
        if value is not None and not 0 < value < math.inf:
            raise RecordingError(f"the {name} cannot be {value:g}: give a number above zero")
    channels = _channels(path, rate, format)
    if not len(channels[0]):
        raise RecordingError(f"no video found: {path} holds no samples; record it again")
    if not (rate or channels[0].sample_rate):
        raise RecordingError(
            f"{path} does not say its sample rate: give it with --rate, such as --rate 40.5e6"
        )
    if rate:
        channels = [replace(recording, sample_rate=rate, remark="") for recording in channels]
    if channel is None:
        several = channels if len(channels) > 1 else []
        channel = next((n for n, recording in enumerate(several, 1) if has_line_sync(recording)), 1)
    if not 1 <= channel <= len(channels):
        raise RecordingError(f"{path} has no channel {channel}: use 1 to {len(channels)}")
    chosen = channels[channel - 1]
    remarks = [chosen.remark, f"channel {channel} of {len(channels)}" * (len(channels) > 1)]
    return replace(
        chosen,
        volts_per_code=volts_per_code or chosen.volts_per_code,
        remark="; ".join(filter(None, remarks)),
    )


def _channels(path: Path, rate: float | None, format: str | None) -> list[Recording]:
    """Every channel of the file, with a sample rate of 0 if the file gives none."""
    if described := find_sigmf(path):
        return read_sigmf(described)
    if not path.is_file():
        problem = "is not an ordinary file" if path.exists() else "does not exist"
        raise RecordingError(f"{path} {problem}: give the name of a recording")
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(WAV_MARKS):
        return read_wav(path)
    suffix = path.suffix[1:].lower()
    if not format and suffix not in RAW_FORMATS:
        if suffix in ("csv", "tsv") or is_text(head):
            return read_scope(path, timed=not rate)
        if suffix in ("wav", "flac"):
            return read_wav(path)
    format = format or (suffix if suffix in RAW_FORMATS else "s16")
    if format not in RAW_FORMATS:
        raise RecordingError(f"unknown sample format {format!r}: use {', '.join(RAW_FORMATS)}")
    return [Recording.from_file(path, 0, RAW_FORMATS[format])]
