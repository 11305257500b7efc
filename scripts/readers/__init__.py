"""Reads users' files: settings, text, pictures, sound and teletext."""
