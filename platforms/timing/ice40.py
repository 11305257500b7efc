"""What nextpnr's model of the iCE40 UltraPlus gets wrong.

Delays are in picoseconds, from the slowest corner of IceStorm's `icefuzz/timings_up5k.txt`, under
the cell named beside them. nextpnr's own are in its `ice40/arch.cc` and `ice40/chipdb.py`.
"""

import re

from . import mac16
from .clocks import Tolerances
from .netlist import Netlist
from .sdf import Cell, Check, Delay, Graph

#: iCE40 UltraPlus Family Data Sheet, FPGA-DS-02008 1.4: tOPJIT, tDT and tPH in table 4.22, and
#: tISKEW_GBUF in table 4.21.
TOLERANCES = Tolerances(jitter=0.05, min_jitter=450, duty=0.1, phase=12 / 360, skew=530)

# LogicCell40, from each of its four inputs. The router may swap a look-up table's inputs, and
# nextpnr goes on using the delay of the input that the netlist names.
_LUT_DELAYS = {"O": (1285, 1232, 1205, 874), "LO": (901, 887, 781, 609), "COUT": (0, 675, 609, 0)}
_LUT_SETUPS = (1232, 1060, 980, 728)
_LUT_INPUT = re.compile(r"(\d+)\.(\d+)\.lutff_(\d):in_(\d)\.->\.[\d.]+lutff_\d:in_(\d)_lut")

# Setup times, by cell and port. nextpnr gives all of these 100 ps.
_SETUPS: dict[str, dict[str, float]] = {
    "ICESTORM_LC": {"SR": 530},  # LogicCell40
    "ICESTORM_RAM": {  # SB_RAM40_4K
        **{"RADDR": 384, "RCLKE": 503, "RE": 185},
        **{"WADDR": 424, "WCLKE": 503, "WE": 252, "WDATA": 305, "MASK": 517},
    },
    "ICESTORM_SPRAM": {  # SB_SPRAM256KA
        **{"ADDRESS": 268, "DATAIN": 143, "MASKWREN": 143, "WREN": 289},
        **{"CHIPSELECT": 404, "STANDBY": 1715},
    },
}

# ClkMux. nextpnr adds this delay to the clock of every cell but the SPRAM, whose output then seems
# this much earlier. The table does not say whether the SPRAM has a ClkMux, so assume the worse on
# each side: its output is delayed, and its inputs get no extra setup time.
_CLOCK_MUX = 927

# PRE_IO. nextpnr does not check the input of the output enable's register.
_OUTPUT_ENABLE_SETUP = 203
_REGISTERED_ENABLE = 0b110000  # in PIN_TYPE


def correct(graph: Graph, netlist: Netlist) -> None:
    """Put the table's delays in place of nextpnr's."""
    inputs: dict[str, dict[str, int]] = {}
    for route in netlist.routes():
        for x, y, z, physical, logical in _LUT_INPUT.findall(route):
            inputs.setdefault(f"X{x}/Y{y}/lc{z}", {})[f"I{logical}"] = int(physical)
    for name, cell in graph.cells.items():
        cell.require_setup(_SETUPS.get(cell.kind, {}))
        if cell.kind == "ICESTORM_LC":
            _swap_inputs(cell, inputs.get(netlist.place(name), {}))
        elif cell.kind == "ICESTORM_DSP":
            graph.cells[name] = mac16.model(netlist, name)
        elif cell.kind == "ICESTORM_SPRAM":
            cell.launches = [
                launch._replace(
                    delay=Delay(launch.delay.minimum, launch.delay.maximum + _CLOCK_MUX)
                )
                for launch in cell.launches
            ]
        elif cell.kind == "SB_IO":
            _correct_io(cell, netlist.number(name, "PIN_TYPE"), netlist.number(name, "NEG_TRIGGER"))


def _swap_inputs(cell: Cell, physical: dict[str, int]) -> None:
    for source, output in cell.arcs:
        if source in physical:
            delay = _LUT_DELAYS[output][physical[source]]
            cell.arcs[source, output] = Delay(delay, delay)
    cell.checks = [
        check._replace(setup=_LUT_SETUPS[physical[check.port]]) if check.port in physical else check
        for check in cell.checks
    ]


def _correct_io(cell: Cell, pin_type: int, inverted: int) -> None:
    # A double-data-rate input takes `D_IN_1` on the other edge, which the SDF does not show.
    cell.launches = [
        launch._replace(falling=bool(inverted) != (launch.port == "D_IN_1"))
        for launch in cell.launches
    ]
    if pin_type & _REGISTERED_ENABLE == _REGISTERED_ENABLE:
        check = Check("OUTPUT_ENABLE", "OUTPUT_CLK", bool(inverted), _OUTPUT_ENABLE_SETUP)
        cell.checks.append(check)
