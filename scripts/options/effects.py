"""Warns of flags that will have no effect."""

import argparse
from collections.abc import Iterable
from typing import Any

from ...gateware.image import Image
from ...gateware.settings import Settings
from ..messages import flag
from .needs import NEEDS, unmet

#: The settings that a flag for contents sets, whatever else is given.
_OVERRIDES = {
    "picture": "picture_show",
    "logo": "picture_show",
    "teletext": "send_teletext",
    "captions": "send_captions",
    "audio": "sound_source",
}


def given(args: argparse.Namespace) -> dict[str, Any]:
    """The settings and contents that flags or the file give. Settings at their defaults are left
    out, because a saved file lists every setting."""
    defaults, values = vars(Settings()), {name: getattr(args, name) for name in NEEDS}
    return {
        name: value for name, value in values.items() if value not in (None, defaults.get(name))
    }


def flag_for(name: str, value: object) -> str:
    """The flag that gives `value`."""
    return flag(f"no_{name}" if value is False else name)


def no_effect(flags: Iterable[str], words: str) -> str:
    *others, last = flags
    subject = f"{', '.join(others)} and {last} have" if others else f"{last} has"
    return f"{subject} no effect {words}"


def no_effect_warnings(
    args: argparse.Namespace, image: Image, settings: Settings, plays_audio: bool = False
) -> list[str]:
    """A line for each reason that flags in `args` change nothing, as `image` sends `settings`."""
    asked = given(args)
    reasons: dict[str, list[str]] = {}
    for content, name in _OVERRIDES.items():
        value = asked.get(name) if args.config else getattr(args, name)
        if content in asked and value not in (None, getattr(settings, name)):
            reasons.setdefault(f"beside {flag(content)}", []).append(flag_for(name, value))
            asked.pop(name, None)
    for name, value in asked.items():
        if need := unmet(name, settings, image):
            reasons.setdefault(need.reason, []).append(flag_for(name, value))
    lines = [no_effect(flags, words) for words, flags in reasons.items()]
    if args.audio and not plays_audio:
        lines.append(f"--audio only chooses the I2S pins here; feed them {args.audio} yourself")
    return lines


def missing_input_warnings(settings: Settings, plays_audio: bool = False) -> list[str]:
    """A warning for each input pin that `settings` depend on, and that a simulation does not
    drive."""
    lines = []
    if settings.genlock:
        lines.append("--genlock has no sync to lock to in a simulation, so any sound is muted")
    if settings.sound_source == "i2s" and settings.sound_mode != "off" and not plays_audio:
        lines.append(
            "nothing feeds the I2S pins, so the sound is silent; simulate --audio FILE does"
        )
    return lines
