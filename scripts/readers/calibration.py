"""The former place of `monoscope.platforms.contents.calibration`, kept for existing programs."""

from ...platforms.contents.calibration import read_calibration

__all__ = ["read_calibration"]
