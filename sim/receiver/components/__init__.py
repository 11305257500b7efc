"""The receiver's Y/C, YPbPr and RGB inputs."""

from .reception import receive_rgb as receive_rgb
from .reception import receive_yc as receive_yc
from .reception import receive_ypbpr as receive_ypbpr
