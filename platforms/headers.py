"""What a board has between a pin of its FPGA and the connector."""

from dataclasses import dataclass

__all__ = ["HeaderPin"]


@dataclass(frozen=True)
class HeaderPin:
    """One pin of a connector. The DAC circuits, their pages and their models are computed from
    these.

    Parameters
    ----------
    label: what the board has printed beside it.
    source: the maker's file, and the parts in it, that the other values were read from.
    series_ohms, series_tolerance: the resistor between the FPGA and the connector, and its
        tolerance as a fraction.
    series_assumed: the maker does not give that resistor's value, so `series_ohms` is a guess.
    load: what else is on the net, and what to do about it, as a sentence for the user.
    """

    label: str
    source: str = ""
    series_ohms: float = 0
    series_tolerance: float = 0.05
    series_assumed: bool = False
    load: str = ""
