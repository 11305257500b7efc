"""Names the ports of a component, and the fields inside them, for both simulators."""

import operator
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from amaranth import Shape, Value
from amaranth.lib import data, wiring
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Field:
    """A port, or a part of one, that lies `offset` bits into the bus of all ports."""

    name: str
    value: Value
    is_input: bool
    offset: int

    @property
    def width(self) -> int:
        return len(self.value)

    def wrap(self, bits: Any) -> Any:
        """The low `width` bits of `bits`, sign-extended if the field is signed."""
        half = 1 << self.width - 1 if self.value.shape().signed else 0
        if isinstance(bits, np.ndarray):
            bits = bits.astype(self.dtype, copy=False)
        return (bits & (1 << self.width) - 1 ^ half) - half

    @property
    def dtype(self) -> type:
        """What an array of this field's values holds: Python integers past 63 bits."""
        return np.int64 if self.width < 64 else object

    def samples(self, values: ArrayLike, clocks: int) -> NDArray[Any]:
        """`values`, checked to be one whole number for each of `clocks`."""
        array = np.asarray(values, dtype=object if self.dtype is object else None)
        if array.shape != (clocks,) or (clocks and array.dtype.kind not in "iubO"):
            raise ValueError(f"{self.name} needs {clocks} whole numbers, one for each clock")
        return self.wrap(array)


class Ports:
    """The ports of a component or interface, by dotted name: `dac`, `beam.line`, `taps.3`.

    `whole` lists the ports themselves. Each starts a new 32-bit word of a bus of `words` words.
    """

    def __init__(self, component: Any) -> None:
        self.whole: list[Field] = []
        self.words = 0
        self._fields: dict[str, Field] = {}
        for path, member, port in component.signature.flatten(component):
            name = ".".join(map(str, path))
            field = Field(name, Value.cast(port), member.flow == wiring.In, 32 * self.words)
            self._add(field, member.shape)
            if field.width:
                self.whole.append(field)
                self.words += -(-field.width // 32)

    def _add(self, field: Field, shape: Any) -> None:
        self._fields[field.name] = field
        try:
            layout = data.Layout.cast(shape)
        except TypeError:
            return
        for key, part in layout:
            value = field.value[part.offset : part.offset + part.width]
            value = value.as_signed() if Shape.cast(part.shape).signed else value
            offset = field.offset + part.offset
            self._add(Field(f"{field.name}.{key}", value, field.is_input, offset), part.shape)

    def __getitem__(self, name: str) -> Field:
        if name not in self._fields:
            raise KeyError(f"there is no port {name!r}; use one of {', '.join(self._fields)}")
        return self._fields[name]

    def named(self, names: Iterable[str]) -> list[Field]:
        return [self[name] for name in ([names] if isinstance(names, str) else names)]

    def inputs(self, values: Mapping[str, Any]) -> Iterator[tuple[Field, Any]]:
        """Each input that `values` names with its value, taking nested dictionaries apart.
        A value that is not a sequence comes as an `int`.
        """
        for name, value in values.items():
            if isinstance(value, Mapping):
                yield from self.inputs({f"{name}.{key}": part for key, part in value.items()})
            elif not self[name].is_input:
                raise KeyError(f"{name} is an output and cannot be driven")
            elif np.ndim(value):
                yield self[name], value
            else:
                yield self[name], operator.index(np.asarray(value).item())
