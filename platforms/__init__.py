"""Boards, chips, the toolchain, programming, the DAC circuits and the control client."""
