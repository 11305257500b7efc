"""Small designs that nextpnr passes and that must fail, each beside one that must not."""

import json
from fractions import Fraction

import pytest
from amaranth import ClockDomain, ClockSignal, Module, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from monoscope.platforms import build
from monoscope.platforms.boards import ICEBREAKER, ULX3S
from monoscope.platforms.build import BuildError, implement, placements
from monoscope.platforms.timing import ice40
from monoscope.platforms.timing.analysis import read_design, worst_paths
from monoscope.platforms.timing.clocks import Tolerances
from monoscope.scripts.cli import main

PERIOD = Fraction(10**12, 40_500_000)
EXACT = Tolerances(0, 0, 0, 0, 0)
# Lengths of carry chain on an UP5K, at about 0.35 ns a bit, which end 1 ns or so past the limit.
AFTER_MULTIPLIER, JUST_TOO_LONG = 41, 45


class Core(wiring.Component):
    """`describe(m, noise)` gives what goes to the DAC. `noise` is 32 registers."""

    def __init__(self, describe, bits=8, fast=False):
        self._describe = describe
        more = {"dac_fast": Out(4 * bits)} if fast else {}
        super().__init__({"dac": Out(bits), "button": In(1), **more})

    def elaborate(self, platform):
        m, noise = Module(), Signal(32, reset_less=True)
        m.d.sync += noise.eq(noise << 1 | self.button)
        result = self._describe(m, noise)
        m.d.comb += self.dac.eq(result)
        if hasattr(self, "dac_fast"):
            m.d.comb += self.dac_fast.eq(noise << len(self.dac) | self.dac)
        return m


def ripple(value, length):
    """One bit, through a carry chain of `length`."""
    return (value.replicate(10)[:length] + value.rotate_left(5).replicate(10)[:length])[-1]


def register(m, value, name, domain="sync", shape=None):
    held = Signal(shape or value.shape(), name=name, reset_less=True)
    m.d[domain] += held.eq(value)
    return held


def refusal(board, core, work):
    """The message, and nextpnr's lowest fmax as a multiple of its clock."""
    with pytest.raises(BuildError) as failure:
        implement(board, core, seeds=[1], work=work)
    clocks = json.loads((work / "fit.json").read_text())["fmax"].values()
    assert "Worst" in failure.value.log
    return str(failure.value), min(clock["achieved"] / clock["constraint"] for clock in clocks)


def test_a_slow_path_to_the_fast_clock_fails_though_fmax_is_ample(tmp_path):
    def slow(m, noise):
        m.domains.falling = ClockDomain(clk_edge="neg", reset_less=True, local=True)
        m.d.comb += ClockSignal("falling").eq(ClockSignal("fast"))
        return register(m, ripple(noise, 80), "taken", "falling")

    message, speed = refusal(ULX3S, Core(slow, 10, fast=True), tmp_path)
    assert speed > 1.1
    assert "core.noise" in message and "(sync to fast falling) misses its setup" in message


def test_a_slow_path_to_its_rising_edge_has_only_the_fast_period(tmp_path):
    def slow(m, noise):
        return register(m, ripple(noise, 320), "taken", "fast")

    message, speed = refusal(ULX3S, Core(slow, 10, fast=True), tmp_path)
    assert speed > 1.1
    assert "(sync to fast) misses its setup time" in message
    assert message.endswith("cross straight from one register to the next")


def test_a_register_that_takes_the_slow_clock_on_every_edge_misses_its_hold(tmp_path):
    def bare(m, noise):
        return register(m, register(m, noise[:8], "taken", "fast") + 1, "next", "fast")

    message, _ = refusal(ULX3S, Core(bare, 10, fast=True), tmp_path)
    assert "misses its hold time" in message


def test_the_gearbox_passes_and_the_command_reports_its_crossings(tmp_path, monkeypatch, capsys):
    core = Core(lambda m, noise: noise[8:], 10, fast=True)
    monkeypatch.setattr(build, "Instrument", lambda *arguments: core)
    assert main(["build", "--board", "ulx3s", "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "build.json").read_text())
    slacks = {
        (path["launch"], path["capture"], path["kind"]): path["slack_ns"]
        for path in summary["crossings"]
    }
    edges = ("sync", "fast"), ("sync", "fast falling"), ("fast falling", "fast")
    assert set(slacks) == {(*pair, kind) for pair in edges for kind in ("setup", "hold")}
    assert 0 < summary["slack_ns"] == slacks["sync", "fast falling", "setup"] < 3.2
    assert "Crossing from sync to fast falling: hold" in capsys.readouterr().out
    assert "Worst setup path, sync to fast" in (tmp_path / "build.log").read_text()


def multiplied(length):
    def describe(m, noise):
        a = register(m, noise[:16].as_signed() + 1, "a", shape=signed(16))
        b = register(m, noise[16:].as_signed() - 1, "b", shape=signed(16))
        product = register(m, a * b, "product")
        return register(m, ripple(product, length), "result")

    return describe


def test_a_path_from_a_multiplier_fails_by_its_clock_to_output_alone(tmp_path):
    message, speed = refusal(ICEBREAKER, Core(multiplied(AFTER_MULTIPLIER)), tmp_path)
    assert speed > 1
    assert "of multiplier core.product" in message and "misses its setup time" in message
    graph, netlist = read_design(tmp_path)
    assert worst_paths(graph, netlist, {"clk": PERIOD}, ice40.TOLERANCES).slack_ns > 0


@pytest.mark.parametrize(("length", "passes"), [(3, True), (24, False)])
def test_a_multiplier_without_input_registers_is_timed_through(tmp_path, length, passes):
    def describe(m, noise):
        a = noise[:16] ^ ripple(noise, length)
        return register(m, a.as_signed() * noise[16:].as_signed(), "product")[20:]

    if passes:
        bitstream = implement(ICEBREAKER, Core(describe), seeds=[1])
        assert bitstream.untimed_dsp == 1 and bitstream.timing.slack_ns > 0
    else:
        message, speed = refusal(ICEBREAKER, Core(describe), tmp_path)
        assert speed > 1.1 and "to product of multiplier" in message


def test_a_design_that_only_just_meets_its_clock_fails(tmp_path, monkeypatch, capsys):
    def describe(m, noise):
        return register(m, ripple(noise, JUST_TOO_LONG), "result")

    message, speed = refusal(ICEBREAKER, Core(describe), tmp_path)
    assert 1 < speed < 1.07
    assert "from core.noise" in message and "add a register" in message

    monkeypatch.setattr(build, "Instrument", lambda *arguments: Core(describe))
    monkeypatch.setattr(build.build, "__defaults__", ((1,),))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert main(["build", "--board", "icebreaker", "--out", str(tmp_path / "out")]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("synchronised", [False, True])
def test_a_clock_made_by_logic_may_reach_only_a_synchroniser(tmp_path, synchronised):
    def describe(m, noise):
        m.domains.strobe = ClockDomain(reset_less=True, local=True)
        m.d.comb += ClockSignal("strobe").eq(noise[3])
        struck, seen = register(m, Signal(init=1), "struck", "strobe"), Signal()
        if synchronised:
            m.submodules.synchroniser = FFSynchronizer(struck, seen)
        else:
            m.d.sync += seen.eq(struck ^ noise[9])
        return seen

    if synchronised:
        (crossing,) = implement(ICEBREAKER, Core(describe)).timing.crossings
        assert (crossing.kind, crossing.slack_ns) == ("synchronised", None)
    else:
        message, _ = refusal(ICEBREAKER, Core(describe), tmp_path)
        assert "core.struck" in message and "clocks of unknown relation" in message


def stored(m, noise):
    m.submodules.store = store = Memory(shape=4, depth=16, init=[])
    write, read = store.write_port(), store.read_port(domain="comb")
    m.d.comb += [write.addr.eq(noise), write.data.eq(noise[4:]), write.en.eq(noise[8])]
    m.d.comb += read.addr.eq(noise[9:])
    return register(m, (read.data + noise[13:25]) * noise[20:], "result")[10:]


@pytest.mark.parametrize(("board", "bits"), [(ICEBREAKER, 8), (ULX3S, 10)])
def test_without_corrections_the_analysis_gives_nextpnrs_fmax(tmp_path, board, bits):
    (bitstream,) = placements(board, Core(stored, bits), [1], tmp_path)
    periods = dict.fromkeys(bitstream.fit.clocks, PERIOD)
    plain = worst_paths(*read_design(tmp_path), periods, EXACT)
    assert PERIOD / 1000 - plain.slack_ns == pytest.approx(1000 / bitstream.fmax_mhz, abs=0.002)
    assert bitstream.timing.slack_ns < plain.slack_ns - 1
