"""The former place of `monoscope.platforms.client`, kept for existing programs."""

from ..platforms.client import ControlError, Monoscope, SettingError

__all__ = ["ControlError", "Monoscope", "SettingError"]
