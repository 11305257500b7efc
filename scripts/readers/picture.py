"""The former place of `monoscope.platforms.contents.picture`, kept for existing programs."""

from ...platforms.contents.picture import convert_picture

__all__ = ["convert_picture"]
