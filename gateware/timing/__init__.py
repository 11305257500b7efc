"""Rasters, the sync generator that scans them, genlock, and the time of day."""
