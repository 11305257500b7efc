"""PAL, NTSC and SECAM: luminance with its sync, and the subcarrier."""
