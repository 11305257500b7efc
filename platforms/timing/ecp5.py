"""What nextpnr's model of the ECP5 gets wrong.

Delays are in picoseconds, for the slowest speed grade, from Project Trellis's database
(`ECP5/timing/speed_6/cells.json`). nextpnr's own are in its `ecp5/arch.cc`. It takes the logic, the
block RAM and the multiplier, MULT18X18D, from that database, and they need no correction.
"""

from .clocks import Tolerances
from .netlist import Netlist
from .sdf import Delay, Graph, Launch, TimingError

#: ECP5 and ECP5-5G Family Data Sheet, FPGA-DS-02012 1.9: tOPJIT, tDT and tPH in table 3.23, and
#: tSKEW_PRI of the slowest grade in table 3.22.
TOLERANCES = Tolerances(jitter=0.025, min_jitter=100, duty=0.05, phase=0.05, skew=505)

# IOLOGIC, where nextpnr has 100 ps of setup and no hold. These are the longest of its registers:
# TSREG's data and IREG's clock enable. The database has neither time for ODDRX1F.
_IO_SETUP, _IO_HOLD = 205, 77

# SDPRAME, from WCK to F: a write changes what a distributed RAM reads. nextpnr has no such path.
_WRITE_TO_READ = Delay(908, 929)


def correct(graph: Graph, netlist: Netlist) -> None:
    """Put the database's delays in place of nextpnr's."""
    for name, cell in graph.cells.items():
        if cell.kind in ("IOLOGIC", "SIOLOGIC"):
            # nextpnr takes every I/O register to use the rising edge.
            inward, outward = (netlist.setting(name, f"CLK{way}MUX") == "INV" for way in "IO")
            cell.launches = [launch._replace(falling=inward) for launch in cell.launches]
            cell.checks = [
                check._replace(falling=outward, setup=_IO_SETUP, hold=_IO_HOLD)
                for check in cell.checks
            ]
        elif cell.kind == "TRELLIS_COMB" and cell.checks:
            cell.launches.append(Launch("F", "WCK", cell.checks[0].falling, _WRITE_TO_READ))
        elif cell.kind == "ALU54B":
            raise TimingError(f"nextpnr has no delays for the ALU54B {name}; add in logic instead")
