"""Declares a run-time setting once, for the Python API, the command line and the hardware."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from amaranth import Module, Shape
from amaranth.lib import data


class SettingError(ValueError):
    """Input that cannot be used. The message is one line naming the cause and the remedy."""


@dataclass(frozen=True)
class Setting:
    """What one field of a `Registers` class means and may hold.

    In hardware a choice is its index in `values`, a switch is one bit and a number is itself.
    """

    values: tuple[str, ...] | tuple[bool, bool] | range
    help: str

    @property
    def shape(self) -> Shape:
        numbers = self.values if isinstance(self.values, range) else range(len(self.values))
        return Shape.cast(numbers)

    @property
    def codes(self) -> str:
        """The hardware values, in words."""
        if isinstance(self.values, range):
            return f"{self.values[0]} to {self.values[-1]}"
        names = ("off", "on") if self.values == (False, True) else self.values
        return ", ".join(f"{code} {name}" for code, name in enumerate(names))

    def decode(self, name: str, code: int) -> object:
        """The value that `code` stands for in hardware."""
        if isinstance(self.values, range):
            return code
        if code not in range(len(self.values)):
            raise SettingError(f"{name} has no value number {code}; upgrade monoscope")
        return self.values[code]

    def encode(self, name: str, value: object) -> int:
        values = self.values
        if type(value) is type(values[0]) and value in values:
            return value if type(value) is int else list[object](values).index(value)
        if isinstance(values, range):
            allowed = f"a whole number from {values[0]} to {values[-1]}"
        else:
            allowed = "one of " + ", ".join(str(each).lower() for each in values)
        raise SettingError(f"{name} cannot be {value!r}; use {allowed}")


def choice(default: str, names: Sequence[str], help: str) -> str:
    """A setting that is one of `names`. Add new names last, so that register values stay."""
    return dataclasses.field(default=default, metadata={Setting: Setting(tuple(names), help)})


def switch(default: bool, help: str) -> bool:
    """A setting that is on or off."""
    return dataclasses.field(default=default, metadata={Setting: Setting((False, True), help)})


def number(default: int, low: int, high: int, help: str) -> int:
    """A setting that is a whole number from `low` to `high`, both included."""
    setting = Setting(range(low, high + 1), help)
    return dataclasses.field(default=default, metadata={Setting: setting})


@dataclass(frozen=True, kw_only=True)
class Registers:
    """Base of a frozen dataclass whose fields are made with `choice`, `switch` and `number`.

    A block declares its own settings this way and takes them on a port of shape `layout()`.
    """

    def __post_init__(self) -> None:
        self.pack()

    @classmethod
    def declared(cls) -> dict[str, Setting]:
        return {field.name: field.metadata[Setting] for field in dataclasses.fields(cls)}

    @classmethod
    def layout(cls) -> data.StructLayout:
        return data.StructLayout({name: each.shape for name, each in cls.declared().items()})

    def pack(self) -> dict[str, int]:
        """The hardware value of each field, to drive or initialise a port of shape `layout()`."""
        return {
            name: each.encode(name, getattr(self, name)) for name, each in self.declared().items()
        }

    @classmethod
    def unpack(cls, codes: Mapping[str, int]) -> Self:
        """The reverse of `pack`. Fields that are left out have their defaults."""
        declared: dict[str, Any] = cls.declared()
        return cls(**{name: declared[name].decode(name, code) for name, code in codes.items()})


def forward(m: Module, port: Any, settings: Any) -> None:
    """Drive each field of `port` from the field of that name in `settings`."""
    m.d.comb += [port[name].eq(settings[name]) for name, _ in port.shape()]
