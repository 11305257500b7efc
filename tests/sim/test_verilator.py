import shlex
import sys

import numpy as np
import pytest
from amaranth import ClockDomain, Module, Signal, signed
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out
from monoscope.sim import testbench
from monoscope.sim.verilator import Model, SimulatorError

PAIR = data.StructLayout({"low": 27, "high": signed(11)})


class Assorted(wiring.Component):
    """Has one of each kind of port and memory."""

    def __init__(self, table=(5, 6, 7), step=3):
        self.table = table
        super().__init__(
            {
                "step": In(4, init=step),
                "pair": In(PAIR),
                "wide": In(signed(100)),
                "nothing": In(0),
                "unused": In(3),
                "undriven": Out(3, init=5),
                "count": Out(8, init=1),
                "echo": Out(PAIR),
                "negated": Out(signed(100)),
                "row": Out(70),
                "o": Out(stream.Signature(signed(11))),
            }
        )

    def elaborate(self, platform):
        m = Module()
        m.submodules.rom = rom = memory.Memory(shape=70, depth=3, init=self.table)
        m.submodules.ram = ram = memory.Memory(shape=signed(11), depth=4, init=[-1, -2, 3])
        table, write, read = rom.read_port(domain="comb"), ram.write_port(), ram.read_port()
        m.d.sync += [self.count.eq(self.count + self.step), self.echo.eq(self.pair)]
        m.d.comb += [
            self.negated.eq(-self.wide),
            table.addr.eq(self.count),
            self.row.eq(table.data),
            write.addr.eq(self.pair.low),
            write.data.eq(self.pair.high),
            write.en.eq(self.o.ready),
            read.addr.eq(self.count),
            self.o.payload.eq(read.data),
        ]
        return m


def test_agrees_with_amaranth_on_every_kind_of_port():
    random, clocks = np.random.default_rng(1), 200
    drive = {
        "pair": {"low": random.integers(0, 1 << 27, clocks), "high": range(-100, 100)},
        "wide": [int(n) << 45 for n in random.integers(-(1 << 53), 1 << 53, clocks)],
        "o.ready": random.random(clocks) < 0.2,
    }
    record = ["count", "echo", "echo.high", "negated", "row", "o.payload", "pair.high", "undriven"]
    table = (1 << 69 | 1, 2, 1 << 40)
    fast = Model(Assorted(table)).run(clocks, record, drive)
    slow = testbench.run(Assorted(table), clocks, record, drive)
    for name in record:
        assert fast[name].tolist() == slow[name].tolist(), name
    assert fast["echo.high"][1:].tolist() == list(range(-100, 99))
    assert fast["negated"].tolist() == [-value for value in drive["wide"]]
    assert set(fast["row"]) == {0, *table}


def test_ports_are_set_and_read_by_name():
    model = Model(Assorted())
    assert (model["step"], model["count"]) == (3, 1)
    model["pair"] = {"low": 9, "high": -3}
    model["pair.low"] = 11
    model["wide"] = -(1 << 90)
    assert (model["negated"], model["echo"]) == (1 << 90, 0)
    model.run(1)
    assert (model["echo.low"], model["echo.high"], model["count"]) == (11, -3, 4)
    model.reset(2)
    assert (model["echo"], model["count"]) == (0, 1)


def test_long_runs_join_up_and_the_last_driven_value_stays():
    model = Model(Assorted())
    steps = np.random.default_rng(2).integers(0, 16, 150_001)
    count = model.run(len(steps), ["count"], {"step": steps})["count"]
    assert np.array_equal(count, (1 + np.cumsum(steps) - steps) % 256)
    assert model["step"] == steps[-1]
    assert model.run(0, ["count"], {"step": []})["count"].size == 0


def test_a_fresh_model_has_a_state_of_its_own():
    used = Model(Assorted())
    used.run(5, drive={"step": 1})
    fresh = used.fresh()
    assert (fresh["count"], fresh["step"], used["count"]) == (1, 3, 6)
    del used
    assert fresh.run(3, "count")["count"].tolist() == [1, 4, 7]


def test_other_contents_and_initial_inputs_need_no_compiler(monkeypatch):
    first = Model(Assorted())
    monkeypatch.setenv("CXX", "no-such-compiler")
    second = Model(Assorted(table=(8, 9, 10), step=1))
    assert second.run(2, ["row"])["row"].tolist() == [9, 10]
    assert first.run(2, ["row"])["row"].tolist() == [6, 5]


@pytest.mark.parametrize(
    ("drive", "error", "words"),
    [
        ({"stpe": 1}, KeyError, "use one of step, pair"),
        ({"count": 1}, KeyError, "is an output"),
        ({"step": [1, 2]}, ValueError, "needs 3 whole numbers"),
        ({"step": [1.5, 2, 3]}, ValueError, "needs 3 whole numbers"),
        ({"step": 1.5}, TypeError, "float"),
    ],
)
def test_both_simulators_refuse_a_bad_stimulus(drive, error, words):
    with pytest.raises(error, match=words):
        Model(Assorted()).run(3, drive=drive)
    with pytest.raises(error, match=words):
        testbench.run(Assorted(), 3, drive=drive)


class Divided(wiring.Component):
    count: Out(4)

    def elaborate(self, platform):
        m = Module()
        m.domains.slow = slow = ClockDomain(local=True)
        half = Signal()
        m.d.sync += half.eq(~half)
        m.d.comb += slow.clk.eq(half)
        m.d.slow += self.count.eq(self.count + 1)
        return m


def test_a_clock_made_inside_the_design_runs_at_its_own_rate():
    assert Model(Divided()).run(6, ["count"])["count"].tolist() == [0, 1, 1, 2, 2, 3]


def test_a_missing_compiler_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("MONOSCOPE_CACHE", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(SimulatorError, match="pip install ziglang"):
        Model(Assorted())


def test_a_failed_compilation_leaves_only_its_log(monkeypatch, tmp_path):
    monkeypatch.setenv("MONOSCOPE_CACHE", str(tmp_path))
    monkeypatch.setenv("CXX", shlex.join([sys.executable, "-c", "exit('out of order')"]))
    with pytest.raises(SimulatorError, match=r"failure\.log, or set CXX"):
        Model(Assorted())
    (log,) = (path for path in tmp_path.iterdir() if path.suffix != ".lock")
    assert "out of order" in log.read_text()


def test_an_unwritable_cache_is_explained(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MONOSCOPE_CACHE", str(tmp_path / "file" / "cache"))
    with pytest.raises(SimulatorError, match="set MONOSCOPE_CACHE"):
        Model(Assorted())
