"""One `Family` object for each family of FPGAs, with its tools, PLLs and I/O primitives."""

from .ecp5 import ECP5 as ECP5
from .family import Family as Family
from .ice40 import ICE40 as ICE40
