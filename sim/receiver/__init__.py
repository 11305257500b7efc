"""A television set in software. It sees samples only, and keeps its own constants.

`receive` follows an analogue signal through `pulses`, `lock`, `video`, `picture` and `measure`, and
hands it to `vbi` and `sound`. `mac`, `rf` and `components` are its other inputs.
"""

from .expected import Expected as Expected
from .reception import Reception, receive

__all__ = ["Reception", "receive"]
