"""The tuner: IF and RF, to the picture and the intercarrier sound."""

from .reception import receive_rf as receive_rf
from .tuning import Tuning as Tuning
