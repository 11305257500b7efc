"""Declares a run-time setting once, for the Python API, the command line and the hardware."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from amaranth import Module, Shape
from amaranth.lib import data


@dataclass(frozen=True)
class Option:
    """A setting or feature that a message names, perhaps with a value: `system=g`.

    A front end may spell it in its own way; see `SettingError.worded`.
    """

    name: str
    value: str | None = None

    def __str__(self) -> str:
        return self.name if self.value is None else f"{self.name}={self.value}"


class SettingError(ValueError):
    """Input that cannot be used. The message is one line naming the cause and the remedy.

    It is made of `parts`, which are text and the `Option`s that it names.
    """

    def __init__(self, *parts: str | Option) -> None:
        self.parts = parts
        super().__init__(self.worded(str))

    def worded(self, spell: Callable[[Option], str]) -> str:
        """The message, with each setting that it names written by `spell`."""
        return "".join(
            spell(part) if isinstance(part, Option) else str(part) for part in self.parts
        )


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
            allowed = "one of " + ", ".join(str(known).lower() for known in values)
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
    def layout(cls, *names: str) -> data.StructLayout:
        """The shape of a port that carries all these settings, or only those of these `names`."""
        declared = cls.declared()
        return data.StructLayout({name: declared[name].shape for name in names or declared})

    def pack(self) -> dict[str, int]:
        """The hardware value of each field, to drive or initialise a port of shape `layout()`."""
        settings = self.declared().items()
        return {name: setting.encode(name, getattr(self, name)) for name, setting in settings}

    @classmethod
    def unpack(cls, codes: Mapping[str, int]) -> Self:
        """The reverse of `pack`. Fields that are left out have their defaults."""
        declared: dict[str, Any] = cls.declared()
        return cls(**{name: declared[name].decode(name, code) for name, code in codes.items()})


def joined(*layouts: data.StructLayout) -> data.StructLayout:
    """The layout with the fields of all `layouts`, for a block that takes settings of several."""
    return data.StructLayout({name: field.shape for layout in layouts for name, field in layout})


def forward(m: Module, port: Any, settings: Any) -> None:
    """Drive each field of `port` from the field of that name in `settings`."""
    m.d.comb += [port[name].eq(settings[name]) for name, _ in port.shape()]
