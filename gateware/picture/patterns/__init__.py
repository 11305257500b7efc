"""Test patterns: their drawings, the display lists they compile to, and the generator."""
