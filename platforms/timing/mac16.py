"""The timing of an iCE40's DSP block, SB_MAC16, with whichever of its registers are in use.

nextpnr gives every port a register with 100 ps of setup and of clock-to-output, and has no path
through the block or inside it. This model follows the data instead:

    A, B -> [register] -> 8 x 8 products -> [register] -> product -> [register] -> O
                                                           C, D -> [register] -> adder -> [register]

Delays are in picoseconds: the slowest bit of the SB_MAC16 cell named beside them, in IceStorm's
`icefuzz/timings_up5k.txt`. Each includes the block's input and output delays, so a sum of them is
an upper bound.
"""

from collections.abc import Iterable

from .netlist import Netlist
from .sdf import Cell, Check, Delay, Launch

_CLOCK_TO_OUTPUT = Delay(478, 2009)  # MUL_S_16X16_ALL_PIPELINE; the adder's register has 1985
_CLOCK_TO_8X8_OUTPUT = Delay(569, 2120)  # MUL_S_8X8_ALL_PIPELINE
_MULTIPLIER = Delay(762, 9050)  # MUL_S_16X16_BYPASS
_ADDER = Delay(373, 5263)  # ADS_U_32P32_BYPASS
_WIRE = Delay(0, 0)
_DATA_SETUP = 14  # any ALL_PIPELINE
# The longest of any register's hold and reset inputs, IRSTTOP's. The table has no figure for CE.
_CONTROL_SETUP = 1125
_CONTROLS = ("CE", "AHOLD", "BHOLD", "CHOLD", "DHOLD", "OHOLD", "IRST", "ORST")
_ADDER_CONTROLS = ("ADDSUB", "OLOAD", "CI", "ACCUMCI", "SIGNEXTIN")

# The table has no path from one register to another inside the block. The data sheet promises
# 50 MHz for a multiplication without the pipeline register (FPGA-DS-02008 1.4, table 4.17).
_REGISTER_TO_REGISTER = Delay(20_000, 20_000)


class _Block:
    """A `Cell` with inner nodes, which are named like ports."""

    def __init__(self, falling: bool) -> None:
        self.cell, self._falling = Cell("ICESTORM_DSP"), falling

    def logic(self, node: str, sources: Iterable[str], delay: Delay = _WIRE) -> str:
        self.cell.arcs.update({(source, node): delay for source in sources})
        return node

    def check(self, node: str, setup: float = _DATA_SETUP) -> None:
        self.cell.checks.append(Check(node, "CLK", self._falling, setup))

    def launch(self, node: str, delay: Delay) -> str:
        self.cell.launches.append(Launch(node, "CLK", self._falling, delay))
        return node

    def register(self, node: str, used: object, delay: Delay = _CLOCK_TO_OUTPUT) -> str:
        """The node after a register on `node`, which is `node` itself if it is bypassed."""
        if not used:
            return node
        self.check(node)
        return self.launch(f"{node}_register", delay)


def model(netlist: Netlist, name: str) -> Cell:
    """The paths of the block `name`, as its parameters connect them."""

    def setting(parameter: str) -> int:
        return netlist.number(name, parameter)

    def ports(*prefixes: str) -> list[str]:
        return [port for port in netlist.ports(name) if port.startswith(prefixes)]

    block = _Block(falling=bool(setting("NEG_TRIGGER")))
    for port in ports(*_CONTROLS):
        block.check(port, _CONTROL_SETUP)
    a, b, c, d = (
        block.register(block.logic(bus, ports(f"{bus}_")), setting(f"{bus}_REG")) for bus in "ABCD"
    )

    # With only some of the 8 x 8 products registered, time the worst case, in which none is.
    pipelined = setting("TOP_8x8_MULT_REG") and setting("BOT_8x8_MULT_REG")
    pipelined = pipelined and (setting("MODE_8x8") or setting("PIPELINE_16x16_MULT_REG1"))
    partial = block.logic("partial_products", [a, b], _MULTIPLIER)
    partial = block.register(partial, pipelined, _CLOCK_TO_8X8_OUTPUT)
    product = block.logic("product", [partial], _ADDER if pipelined else _WIRE)
    product = block.register(product, setting("PIPELINE_16x16_MULT_REG2"))

    terms = ports(*_ADDER_CONTROLS)
    for half, operand, upper in ("TOP", a, c), ("BOT", b, d):
        lower = setting(f"{half}ADDSUB_LOWERINPUT")
        terms += [upper, *(operand, partial, product)[lower : lower + 1]]
    selects = [setting("BOTOUTPUT_SELECT"), setting("TOPOUTPUT_SELECT")]
    total = block.logic("sum", terms, _ADDER)
    held = block.register(total, 1 in selects)
    accumulates = not (setting("TOPADDSUB_UPPERINPUT") and setting("BOTADDSUB_UPPERINPUT"))
    if accumulates and held != total:
        block.logic(total, [held], _ADDER)

    for port in ports("O_"):
        select = selects[int(port.removeprefix("O_")) // 16]
        block.logic(port, [(total, held, partial, product)[select]])
    for port in ports("CO", "ACCUMCO", "SIGNEXTOUT"):
        block.logic(port, [total])
    if (setting("A_REG") or setting("B_REG")) and not pipelined:
        if setting("PIPELINE_16x16_MULT_REG2") or 1 in selects:
            block.check(block.launch("multiplier", _REGISTER_TO_REGISTER), 0)
    return block.cell
