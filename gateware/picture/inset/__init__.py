"""Picture in picture: a decimator, a field store, and the window in which it is shown."""

from .overlay import Inset

__all__ = ["Inset"]
