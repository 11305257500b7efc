"""The base of components whose ports depend on their parameters."""

from typing import TYPE_CHECKING, Any

from amaranth.lib import wiring


class Component(wiring.Component):
    """Declares its ports only in the signature that it passes to `__init__`.

    Amaranth makes those attributes at run time, where a type checker cannot see them.
    """

    if TYPE_CHECKING:

        def __getattr__(self, port: str) -> Any: ...
