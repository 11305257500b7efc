"""Writes the commands' output."""
