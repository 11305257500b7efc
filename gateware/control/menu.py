"""What the buttons step through, and the names that the label shows."""

from collections.abc import Sequence
from dataclasses import dataclass

from amaranth.lib import data

from ..image import Image
from .register_map import REGISTERS, Register, accepted

#: The settings on the menu, each with the value that a button skips. The sawtooth has no sync, and
#: `auto` is the same as `off` or `stereo`.
_SKIPPED = {"pattern": "sawtooth", "standard": None, "sound": "auto"}
#: A byte of a name.
NAME_CHARACTER = data.StructLayout({"code": 7, "last": 1})
_LAST = NAME_CHARACTER.const({"last": 1}).as_bits()


@dataclass(frozen=True)
class Item:
    """A setting on the menu, and the hardware values that a button steps through."""

    register: Register
    steps: tuple[int, ...]

    def following(self) -> dict[int, int]:
        """The step after each value. A value below the first step, such as `auto`, is taken for
        that step."""
        steps = self.steps
        return {
            value: next((step for step in steps if step > max(value, steps[0])), steps[0])
            for value in range(2**self.register.setting.shape.width)
        }

    def names(self, longest: int) -> bytes:
        """The name of each value up to the last step, cut to `longest` characters."""
        values = self.register.setting.values[: self.steps[-1] + 1]
        skipped = _SKIPPED[self.register.name]
        names = (
            str(name).upper().encode()[:longest] if code in self.steps or name == skipped else b"?"
            for code, name in enumerate(values)
        )
        return b"".join(name[:-1] + bytes([name[-1] | _LAST]) for name in names)


def menu(image: Image) -> list[Item]:
    """The items in order. The pattern and the sound are left out if `image` has no choice."""
    items, codes = [], accepted(image)
    for name, skipped in _SKIPPED.items():
        values = REGISTERS[name].setting.values
        steps = tuple(code for code in codes[name] if values[code] != skipped)
        if {"pattern": image.patterns, "standard": True, "sound": len(steps) > 1}[name]:
            items.append(Item(REGISTERS[name], steps))
    return items


def fitted_names(items: Sequence[Item], room: int, longest: int) -> list[bytes]:
    """Each item's names, cut to `longest` characters, or to fewer until all fit in `room`."""
    names = [item.names(longest) for item in items]
    return names if sum(map(len, names)) <= room else fitted_names(items, room, longest - 1)
