"""The sound receiver: FM, AM, two-carrier stereo and NICAM, in composite video or alone."""

from .reception import SoundReception as SoundReception
from .reception import receive_sound as receive_sound
