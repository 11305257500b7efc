"""A receiver for D2-MAC/packet and D-MAC/packet."""

from .reception import MacReception as MacReception
from .reception import receive_mac as receive_mac
