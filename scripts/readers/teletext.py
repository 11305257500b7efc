"""The former place of `monoscope.platforms.contents.teletext`, kept for existing programs."""

from ...platforms.contents.teletext import read_pages

__all__ = ["read_pages"]
