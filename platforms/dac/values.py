"""Parts from the standard series of values."""

from eseries import E24, ESeries, find_nearest, find_nearest_few

INDUCTOR_TOLERANCE, CAPACITOR_TOLERANCE = 0.05, 0.02


def neighbours(series: ESeries, value: float) -> tuple[float, float]:
    """The standard values just below and just above."""
    near = find_nearest_few(series, value, 3)
    return max(standard for standard in near if standard <= value), min(
        standard for standard in near if standard > value
    )


def resistors(wanted: float, series: ESeries, within: float) -> tuple[float, ...]:
    """One resistor if one is `within` so many ohms, else two in series."""
    nearest = find_nearest(series, wanted)
    if abs(nearest - wanted) <= within:
        return (nearest,)
    first = neighbours(series, wanted - 1)[0]
    return first, find_nearest(E24, wanted - first)
