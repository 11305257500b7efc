"""The sound receiver: FM, AM, two-carrier stereo and NICAM, in composite video or alone."""

from .decoder import SoundReception, receive_sound, sound_sections

__all__ = ["SoundReception", "receive_sound", "sound_sections"]
