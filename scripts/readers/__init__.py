"""Reads settings files and oscilloscope captures of the DAC sawtooth."""
