"""Simulates and judges every pair of the main settings; see docs/sweep.md."""
