"""How components declare their ports, and pass on those of their parts."""

import inspect
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, ClassVar

from amaranth import Module
from amaranth.lib import wiring


class Component(wiring.Component):
    """An Amaranth component that lists all its ports in the class body, even those whose shape
    depends on a parameter. Such a port gives only its direction there, and its shape to `__init__`:

        class Delay(Component):
            enable: In(1)
            i: In
            o: Out

            def __init__(self, shape):
                super().__init__(i=shape, o=shape)

    A keyword may also be a whole member, to give an initial value or to add a port that the class
    body does not name; or None, for a port that this instance does not have. The ports are in the
    order of the class body, unless the keywords name all of them.
    """

    _ports: ClassVar[dict[str, wiring.Member | wiring.Flow]] = {}

    def __init_subclass__(cls) -> None:
        # Amaranth accepts annotations or a signature but not both, so the ports are taken from it.
        annotations = inspect.get_annotations(cls)
        ports = {
            name: annotation
            for name, annotation in annotations.items()
            if isinstance(annotation, wiring.Member | wiring.Flow)
        }
        cls._ports = cls._ports | ports
        cls.__annotations__ = {name: annotations[name] for name in annotations if name not in ports}

    def __init__(self, **shapes: object) -> None:
        ports = shapes if shapes.keys() >= self._ports.keys() else self._ports | shapes
        members = {}
        for name, port in ports.items():
            if isinstance(port, wiring.Flow):
                raise TypeError(f"{type(self).__name__} gives no shape for its port {name}")
            if isinstance(port, wiring.Member):
                members[name] = port
            elif port is not None:
                members[name] = self._member(name, port)
        super().__init__(members)

    def _member(self, name: str, shape: object) -> wiring.Member:
        flow = self._ports.get(name)
        if not isinstance(flow, wiring.Flow):
            raise TypeError(f"{type(self).__name__} has no port {name} that waits for a shape")
        return flow(shape)  # pyright: ignore[reportArgumentType]


def grouped(component: wiring.Component, signature: Any) -> Any:
    """The ports of `component` that `signature` names, as one interface for `wiring.connect`.

    It serves public cores, whose ports keep their own names, as `r_stream` serves Amaranth's FIFO.
    """
    ports = {name: getattr(component, name) for name in signature.members}
    return SimpleNamespace(signature=signature, **ports)


class Passthrough:
    """Ports of a component's parts that are ports of the component too.

    `sources` gives, for each outer name, the part, or the part and its own name for the port.
    """

    def __init__(self, sources: Mapping[str, object]) -> None:
        self._sources: dict[str, Any] = {
            name: source if isinstance(source, tuple) else (source, name)
            for name, source in sources.items()
        }

    @property
    def members(self) -> dict[str, wiring.Member]:
        """For the outer component's signature."""
        return {name: part.signature.members[own] for name, (part, own) in self._sources.items()}

    @property
    def driver(self) -> Any:
        """The signature of what drives these ports, to gather them in one `In` member."""
        return wiring.Signature(self.members).flip()

    def connect(self, m: Module, outer: object) -> None:
        for name, (part, own) in self._sources.items():
            member = part.signature.members[own]
            outside, inside = getattr(outer, name), getattr(part, own)
            if member.is_signature:
                wiring.connect(m, wiring.flipped(outside), inside)
            else:
                m.d.comb += inside.eq(outside) if member.flow == wiring.In else outside.eq(inside)
