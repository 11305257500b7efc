"""Controls a running board from Python."""

from ...gateware.registers import SettingError
from .board import Monoscope
from .connection import ControlError

__all__ = ["ControlError", "Monoscope", "SettingError"]
