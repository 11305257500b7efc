"""Opens recordings: SigMF, raw samples, WAV, FLAC and oscilloscopes' CSV exports."""

from .opening import open_recording

__all__ = ["open_recording"]
