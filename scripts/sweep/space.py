"""Every valid mix, and the cost of simulating it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...gateware.registers import SettingError
from ...gateware.settings import Settings
from ...platforms.boards import BOARDS
from .mixes import FACTORS, Mix, frames, hidden

#: The boards in the order in which `simulate` tries them, and how long their images take to
#: simulate, relative to each other. The other boards have no further features.
_SLOWDOWN = {"icebreaker": 1, "ulx3s": 4}
_IMAGES = [(name, image) for name in _SLOWDOWN for image in BOARDS[name].images]


@dataclass(frozen=True)
class Space:
    """A row for each valid mix, leaving out the last factor: no pattern is ever refused.

    values: [row, factor], as indices into `FACTORS`.
    hidden: [row, factor], true where the factor does not affect the output.
    cost: the milliseconds of signal to simulate, times the board's `_SLOWDOWN`.
    """

    values: NDArray[np.intp]
    hidden: NDArray[np.bool_]
    cost: NDArray[np.int64]


@cache
def space() -> Space:
    values, masks, costs = zip(*_rows(), strict=True)
    return Space(np.array(values), np.array(masks), np.array(costs))


def _rows() -> Iterator[tuple[list[int], list[bool], int]]:
    """A service can clash only with the standard and the scan, so it is tried apart from the sound
    and the output. The sweep itself takes each planned mix through all of `simulate`'s checks."""
    for standard, scan in product(FACTORS["standard"], FACTORS["scan"]):
        if not _capable_images(Mix(standard, scan).settings):
            continue
        services = {
            (service, aspect): _capable_images(
                Mix(standard, scan, service=service, aspect=aspect).settings
            )
            for service, aspect in product(FACTORS["service"], FACTORS["aspect"])
        }
        for signal in product(FACTORS["system"], FACTORS["sound"], FACTORS["output"]):
            settings = Mix(standard, scan, *signal).settings
            if not (capable := _capable_images(settings)):
                continue
            unseen, raster = hidden(settings), settings.raster
            mask = [name in unseen for name in FACTORS]
            # The frame after reset is simulated too.
            length = round(1000 * (1 + frames(settings)) * raster.lines * raster.line)
            for rest, others in services.items():
                if both := capable & others:
                    names = (standard, scan, *signal, *rest)
                    row = [v.index(name) for v, name in zip(FACTORS.values(), names, strict=False)]
                    board, _ = _IMAGES[min(both)]
                    yield row, mask, length * _SLOWDOWN[board]


def _capable_images(settings: Settings) -> set[int]:
    """Which of `_IMAGES` can send `settings`; none, if they are invalid together."""
    try:
        settings.check()
    except SettingError:
        return set()
    return {
        number
        for number, (_, image) in enumerate(_IMAGES)
        if settings.standard in image.standards
        and settings.output in image.outputs
        and not image.missing(settings)
    }
