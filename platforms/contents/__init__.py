"""Converts users' files to memory contents: pictures, text, teletext, sound and calibrations."""
