"""Ports that a component takes over from its parts."""

from collections.abc import Mapping
from typing import Any

from amaranth import Module
from amaranth.lib import wiring


class Exposed:
    """Members of parts that are members of the whole too.

    `sources` gives, for each outer name, the part, or the part and its own name for the member.
    """

    def __init__(
        self, sources: Mapping[str, wiring.Component | tuple[wiring.Component, str]]
    ) -> None:
        self._sources = {
            name: source if isinstance(source, tuple) else (source, name)
            for name, source in sources.items()
        }

    @property
    def members(self) -> dict[str, Any]:
        """For the signature of the whole."""
        return {name: part.signature.members[own] for name, (part, own) in self._sources.items()}

    def connect(self, m: Module, whole: wiring.Component) -> None:
        for name, (part, own) in self._sources.items():
            member = part.signature.members[own]
            outside, inside = getattr(whole, name), getattr(part, own)
            if member.is_signature:
                wiring.connect(m, wiring.flipped(outside), inside)
            else:
                m.d.comb += inside.eq(outside) if member.flow == wiring.In else outside.eq(inside)
