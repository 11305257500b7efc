"""The corrections to each family's delays."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.platforms.timing import ecp5, ice40
from monoscope.platforms.timing.sdf import Cell, Check, Delay, Launch, TimingError

from tests.platforms.timing.designs import SLOW, Design

INPUTS = {"A_REG": 1, "B_REG": 1}
PRODUCT = {"BOTOUTPUT_SELECT": 3, "TOPOUTPUT_SELECT": 3}
SUM = {"BOTOUTPUT_SELECT": 1, "TOPOUTPUT_SELECT": 1, "BOTADDSUB_LOWERINPUT": 2}
HELD = {"PIPELINE_16x16_MULT_REG2": 1}
PIPELINED = {"TOP_8x8_MULT_REG": 1, "BOT_8x8_MULT_REG": 1, "PIPELINE_16x16_MULT_REG1": 1}
LONG = 50_000


def multiplier(settings, before=0, after=0):
    design = Design()
    design.graph.cells["dsp"], design.settings["dsp"] = Cell("ICESTORM_DSP"), settings
    design.register("start")
    design.register("end")
    design.wire(SLOW, ("dsp", "CLK"))
    design.wire(("start", "Q"), ("dsp", "B_0"), before)
    design.wire(("dsp", "O_0"), ("end", "D"), after)
    ice40.correct(design.graph, design)
    return design.timing()


@pytest.mark.parametrize(
    ("settings", "into", "out_of"),
    [
        (INPUTS | HELD | PRODUCT, 14, 2009),
        (INPUTS | HELD | SUM, 14, 2009),
        (INPUTS | PRODUCT, 14, 2009 + 9050),
        (INPUTS | PIPELINED | PRODUCT, 14, 2120 + 5263),
        (HELD | PRODUCT, 9050 + 14, 2009),
        (SUM, 9050 + 5263 + 14, 2009),
    ],
)
def test_a_multiplier_has_the_delays_between_its_ports_and_registers(settings, into, out_of):
    assert multiplier(settings, before=LONG).slack_ns == (20_000 - LONG - 500 - into) / 1000
    assert multiplier(settings, after=LONG).slack_ns == (20_000 - LONG - 100 - out_of) / 1000


def test_a_multiplier_with_no_register_is_one_path():
    path = multiplier(PRODUCT, 1000, 2000).worst("setup")
    assert (path.start, path.end, path.slack_ns) == ("start", "end", (20_000 - 3600 - 9050) / 1000)


def test_a_multiplier_between_its_own_registers_runs_at_fifty_megahertz():
    assert multiplier(INPUTS | HELD | PRODUCT).slack_ns == 0


def test_a_multiplier_on_the_falling_edge_has_half_a_period():
    timing = multiplier(INPUTS | HELD | PRODUCT | {"NEG_TRIGGER": 1})
    setups = {path.clocks: path.slack_ns for path in timing.crossings if path.kind == "setup"}
    assert setups == {"sync to sync falling": 9.486, "sync falling to sync": 7.891}


HALVES = [
    f"{half}{name}" for half in ("TOP", "BOT") for name in ("OUTPUT_SELECT", "ADDSUB_LOWERINPUT")
]
SWITCHES = [*INPUTS, *HELD, *PIPELINED, "C_REG", "D_REG", "MODE_8x8"]


@given(
    st.fixed_dictionaries(
        dict.fromkeys(HALVES, st.integers(0, 3)) | dict.fromkeys(SWITCHES, st.integers(0, 1))
    )
)
def test_any_setting_of_a_multiplier_has_no_loop_and_times_its_output(settings):
    if settings["BOTADDSUB_LOWERINPUT"] < 3:  # else its low half takes no operand
        assert multiplier(settings, after=LONG).slack_ns <= (20_000 - LONG - 2009) / 1000


def corrected(family, cell, **settings):
    design = Design()
    design.graph.cells["cell"], design.settings["cell"] = cell, settings
    design.routing = ["X9/Y4/lutff_1:in_3_lut;X9/Y4/9.4.lutff_1:in_0.->.9.4.lutff_1:in_3_lut;1"]
    family.correct(design.graph, design)
    return cell


@pytest.mark.parametrize(("place", "delay", "setup"), [("X9/Y4/lc1", 1285, 1232), ("", 874, 824)])
def test_a_look_up_table_has_the_delay_of_the_input_that_was_routed(place, delay, setup):
    cell = Cell("ICESTORM_LC", {("I3", "O"): Delay(874, 874)}, [], [Check("I3", "CLK", False, 824)])
    corrected(ice40, cell, place=place)
    assert (cell.arcs["I3", "O"].maximum, cell.checks[0].setup) == (delay, setup)


@pytest.mark.parametrize(
    ("family", "kind", "port", "setup"),
    [
        (ice40, "ICESTORM_LC", "SR", 530),
        (ice40, "ICESTORM_LC", "CEN", 100),
        (ice40, "ICESTORM_RAM", "RADDR_10", 384),
        (ice40, "ICESTORM_SPRAM", "WREN", 289),
        (ecp5, "SIOLOGIC", "TXDATA0", 205),
    ],
)
def test_setup_times_are_raised(family, kind, port, setup):
    cell = corrected(family, Cell(kind, checks=[Check(port, "CLK", False, 100)]))
    assert cell.checks[0].setup == setup


def test_paths_that_nextpnr_lacks_are_added():
    enable = corrected(ice40, Cell("SB_IO"), PIN_TYPE=0b110100).checks
    assert enable == [Check("OUTPUT_ENABLE", "OUTPUT_CLK", False, 203)]
    assert not corrected(ice40, Cell("SB_IO"), PIN_TYPE=0b011001).checks
    ram = corrected(ecp5, Cell("TRELLIS_COMB", checks=[Check("WRE", "WCK", True, 0)]))
    assert ram.launches == [Launch("F", "WCK", True, (908, 929))]
    spram = Cell(
        "ICESTORM_SPRAM", launches=[Launch("DATAOUT_0", "CLOCK", False, Delay(1821, 1821))]
    )
    assert corrected(ice40, spram).launches[0].delay == (1821, 1821 + 927)


def test_a_block_with_no_delays_is_no_pass():
    with pytest.raises(TimingError, match="ALU54B"):
        corrected(ecp5, Cell("ALU54B"))
