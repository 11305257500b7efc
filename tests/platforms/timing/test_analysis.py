"""The arithmetic of slack, against figures worked by hand and against exhaustive searches."""

from fractions import Fraction
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from monoscope.platforms import build
from monoscope.platforms.boards import ICEBREAKER
from monoscope.platforms.timing.clocks import Clock, Edge, Tolerances, window
from monoscope.platforms.timing.report import Path, Timing
from monoscope.platforms.timing.sdf import Cell, Delay, Pin, TimingError

from tests.platforms.timing.designs import FAST, SLOW, Design

LOOSE = Tolerances(jitter=0.02, min_jitter=300, duty=0.04, phase=0.05, skew=500)


@given(st.integers(1, 12), st.integers(1, 12), st.booleans(), st.booleans())
def test_the_window_is_between_the_nearest_edges_of_any_cycle(first, second, falls, then_falls):
    unit = Fraction(1000, 81)
    launch = Edge(Clock("a", first * unit, "pll"), falls)
    capture = Edge(Clock("b", second * unit, "pll"), then_falls)
    gaps = {
        ((m + Fraction(then_falls, 2)) * second - (n + Fraction(falls, 2)) * first) * unit
        for n in range(second)
        for m in range(-2, first + 2)
    }
    nearest = max(gap for gap in gaps if gap <= 0), min(gap for gap in gaps if gap > 0)
    assert window(launch, capture) == nearest


def pair(launch=(SLOW, False), capture=(SLOW, False), delay=1000, end="end"):
    """Two registers, and a third that gives the slow clock a path of its own."""
    design = Design()
    design.register("start", *launch)
    design.register(end, *capture)
    design.register("toggle")
    design.wire(("start", "Q"), (end, "D"), delay)
    design.wire(("toggle", "Q"), ("toggle", "D"), 2000 if launch != capture else delay)
    return design


def slacks(design, tolerances=LOOSE):
    timing = design.timing(tolerances)
    return {path.kind: path.slack_ns for path in timing.crossings or timing.paths}


# The path takes 1.6 ns with its setup time, and leaves 1.35 ns after its hold time.
@pytest.mark.parametrize(
    ("launch", "capture", "setup", "hold"),
    [
        ((SLOW, False), (SLOW, False), 20 - 0.5 - 0.4, 0),
        ((SLOW, False), (SLOW, True), 10 - 0.5 - 0.4 - 0.8, 10 - 0.5 - 0.4 - 0.8),
        ((FAST, True), (FAST, False), 5 - 0.5 - 0.3 - 0.4, 5 - 0.5 - 0.3 - 0.4),
        ((SLOW, False), (FAST, False), 10 - 0.5 - 0.4 - 1, -0.5 - 0.4 - 1),
        ((FAST, False), (SLOW, False), 10 - 0.5 - 0.4 - 1, -0.5 - 0.4 - 1),
        ((SLOW, False), (FAST, True), 5 - 0.5 - 0.4 - 1 - 0.4, 5 - 0.5 - 0.4 - 1 - 0.4),
    ],
)
def test_each_pair_of_edges_has_its_own_time(launch, capture, setup, hold):
    expected = {"setup": setup - 1.6, "hold": hold + 1.35}
    assert slacks(pair(launch, capture)) == pytest.approx(expected)


@pytest.mark.parametrize(("delay", "fails"), [(18_500, False), (18_501, True)])
def test_one_picosecond_past_the_limit_fails(delay, fails):
    timing = pair(delay=delay).timing(LOOSE)
    assert bool(timing.failure) == fails
    assert timing.summary()["slack_ns"] == (-0.01 if fails else 0)


def test_a_late_clock_gives_setup_time_and_takes_hold_time():
    design = pair(capture=(FAST, True, 700))
    assert slacks(design) == pytest.approx({"setup": 2.7 - 1.6 + 0.7, "hold": 2.7 + 1.35 - 0.7})


@pytest.mark.parametrize(
    ("end", "launch", "capture", "hold"),
    [
        ("dac.gearbox.held[3]", SLOW, FAST, 9.45),
        ("dac.gearbox.held$6[3]", SLOW, FAST, 9.45),
        ("dac.gearbox.take", SLOW, FAST, -0.55),
        ("core.held[3]", SLOW, FAST, -0.55),
        ("dac.gearbox.held[3]", FAST, SLOW, -0.55),
    ],
)
def test_only_a_gearbox_takes_its_word_half_way(end, launch, capture, hold):
    design = pair((launch, False), (capture, False), end=end)
    assert slacks(design) == pytest.approx({"setup": 6.5, "hold": hold})


@pytest.mark.parametrize("cause", ["other PLL", "phase shift", "no period"])
def test_clocks_of_unknown_relation_fail_unless_synchronised(cause):
    for end, kind in ("end", "unrelated"), ("cdc.stage0[1]", "synchronised"):
        clock = Pin("other", "CLKOS") if cause == "other PLL" else FAST
        design = pair(capture=(clock, False), end=end)
        design.graph.cells["other"] = Cell("EHXPLLL")
        design.settings["other"]["CLKOS_DIV"] = 1
        design.periods["other"] = design.periods["CLKOS"]
        design.settings["pll"]["CLKOS2_FPHASE"] = int(cause == "phase shift")
        if cause == "no period":
            del design.periods["CLKOS2"]
        assert slacks(design) == {kind: None}
        assert bool(design.timing().failure) == (kind == "unrelated")


GATES = st.lists(
    st.lists(st.tuples(st.integers(0, 99), st.integers(1, 3000)), min_size=1, max_size=3)
)


@given(GATES.map(lambda gates: gates[:7]))
def test_the_worst_paths_are_those_of_a_search_of_all(gates):
    design, outputs, totals = Design(), [("start", "Q")], [[0]]
    design.register("start")
    for n, inputs in enumerate(gates):
        design.graph.cells[f"gate{n}"] = gate = Cell("LUT")
        totals.append([])
        for port, (source, delay) in enumerate(inputs):
            design.wire(outputs[source % (n + 1)], (f"gate{n}", str(port)), delay)
            gate.arcs[str(port), "O"] = Delay(70, 70)
            totals[-1] += [total + delay + 70 for total in totals[source % (n + 1)]]
        outputs.append((f"gate{n}", "O"))
    design.wire(outputs[-1], ("start", "D"))
    timing = design.timing()
    assert timing.slack_ns == (20_000 - 600 - max(totals[-1])) / 1000
    assert timing.worst("hold").slack_ns == (350 + min(totals[-1])) / 1000
    assert timing.worst("setup").steps[-1] == ("start.D", (500 + max(totals[-1])) / 1000)


def test_a_loop_or_a_design_with_no_paths_is_no_pass():
    design = Design()
    with pytest.raises(TimingError, match="no path"):
        design.timing()
    design.graph.cells["gate"] = Cell("LUT", {("I", "O"): Delay(1, 1)})
    design.wire(("gate", "O"), ("gate", "I"))
    with pytest.raises(TimingError, match="loops through gate"):
        design.timing()


@pytest.mark.parametrize(
    ("seeds", "chosen", "tried"),
    [
        ([(46, 1), (50, 2)], 0, 1),
        ([(50, -0.1), (46, 0.1), (50, 2)], 1, 2),
        ([(50, -0.1), (44, 0.2), (43, 0.4)], 2, 3),
        ([(40, 0.5), (43, 0.1)], 1, 2),
        ([(50, -0.3), (50, -0.1), (50, -0.2)], "from a to b .* by 0.10 ns", 3),
        ([(43, 0.1), (43, -1), (43, -1), (50, 2)], 0, 3),
        ([(43, -1.9), (43, -3), (43, -3), (43, -3), (43, 0.1), (50, 2)], 4, 5),
        ([(43, -2.1)] * 3 + [(50, 2)], "by 2.10 ns", 3),
        ([(40, 0.5)], "reaches 40.0 MHz", 1),
    ],
)
def test_seeds_are_tried_against_the_corrected_slack(monkeypatch, seeds, chosen, tried):
    placed = []

    def placements(*arguments):
        for n, (fmax, slack) in enumerate(seeds):
            placed.append(n)
            timing = Timing((Path("setup", "clk", "clk", "a", "b", slack),))
            yield SimpleNamespace(seed=n, fmax_mhz=fmax, timing=timing, log="")

    monkeypatch.setattr(build, "placements", placements)
    if isinstance(chosen, str):
        with pytest.raises(build.BuildError, match=chosen):
            build.implement(ICEBREAKER, None)
    else:
        assert build.implement(ICEBREAKER, None).seed == chosen
    assert len(placed) == tried
