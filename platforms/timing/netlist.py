"""The settings of a routed design's cells, and the names that its source gave to its nets."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from .sdf import Pin

# The output of each family's flip-flop.
_REGISTER_OUTPUTS = {"ICESTORM_LC": "O", "TRELLIS_FF": "Q"}
_BLOCKS = {
    **dict.fromkeys(("ICESTORM_DSP", "MULT18X18D"), "multiplier"),
    **dict.fromkeys(("ICESTORM_RAM", "ICESTORM_SPRAM", "DP16KD", "TRELLIS_COMB"), "memory"),
    **dict.fromkeys(("SB_IO", "IOLOGIC", "SIOLOGIC"), "pin"),
}


class Netlist:
    """From the JSON of nextpnr's `routed` module, and of the `synthesised` one that it was given.

    nextpnr keeps one name of each net, which is often one that Yosys made up.
    """

    def __init__(self, routed: dict[str, Any], synthesised: dict[str, Any]) -> None:
        self._cells, self._nets = routed["cells"], routed["netnames"]
        self._net_names = {bit: name for name, net in self._nets.items() for bit in net["bits"]}
        self._source_bits: dict[str, int] = {}
        self._aliases: dict[int, list[str]] = defaultdict(list)
        for name, net in synthesised["netnames"].items():
            for n, bit in enumerate(net["bits"], net.get("offset", 0)):
                full = f"{name}[{n}]" if len(net["bits"]) > 1 else name
                self._source_bits[full] = bit
                if "hdlname" in net["attributes"]:
                    self._aliases[bit].append(full)

    def setting(self, cell: str, parameter: str) -> str:
        return self._cells[cell]["parameters"].get(parameter, "")

    def number(self, cell: str, parameter: str) -> int:
        return int(self.setting(cell, parameter) or "0", 2)

    def place(self, cell: str) -> str:
        return self._cells[cell]["attributes"]["NEXTPNR_BEL"]

    def ports(self, cell: str) -> list[str]:
        """The ports of `cell` that are connected."""
        return [port for port, bits in self._cells[cell]["connections"].items() if bits]

    def routes(self) -> Iterator[str]:
        """The wires and switches of each net."""
        return (net["attributes"].get("ROUTING", "") for net in self._nets.values())

    def net(self, pin: Pin) -> str:
        """nextpnr's name for the net on `pin`, or an empty one."""
        bits = self._cells[pin.cell]["connections"].get(pin.port)
        return self._net_names.get(bits[0], "") if bits else ""

    def register_names(self, cell: str) -> list[str]:
        """The names in the source of the signal that a flip-flop holds; none for any other cell."""
        output = _REGISTER_OUTPUTS.get(self._cells[cell]["type"], "")
        bit = self._source_bits.get(self.net(Pin(cell, output)), -1)
        return self._aliases.get(bit, [])

    def describe(self, pin: Pin) -> str:
        """The end of a path: a flip-flop by its signal, and a hard block by its port."""
        if names := self.register_names(pin.cell):
            return min(names, key=lambda name: ("$" in name.rpartition(".")[2], len(name), name))
        # Yosys names a cell after a neighbouring net, and adds the cells and ports between them.
        stem = re.split(r"_(?:SB|TRELLIS)_|_LUT4|_MULT18|_DSP$|_RAM$|\$IOL$", pin.cell)[0]
        kind = self._cells[pin.cell]["type"]
        if kind in _REGISTER_OUTPUTS:
            return f"a register near {stem}"
        return f"{pin.port} of {_BLOCKS.get(kind, kind)} {stem}"
