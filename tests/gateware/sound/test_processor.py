import numpy as np
import pytest
from amaranth import Module, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.gateware.sound.assembler import Choice, Microcode, Term
from monoscope.gateware.sound.formats import LSB
from monoscope.gateware.sound.processor import AudioProcessor
from monoscope.sim.testbench import run

WORDS = st.integers(-(2**15), 2**15 - 1)


class Machine(wiring.Component):
    """A processor with two inputs, a condition and an output, running what `write` puts in it."""

    def __init__(self, write):
        word = signed(16)
        ports = {"a": In(word), "b": In(word), "flag": In(1), "o": Out(word)}
        super().__init__(ports | {"start": In(1), "channel": In(1)})
        self.microcode = Microcode()
        write(self, self.microcode.fast)

    def elaborate(self, platform):
        m = Module()
        m.submodules.processor = processor = AudioProcessor(self.microcode)
        m.d.comb += [processor.start.eq(self.start), processor.channel.eq(self.channel)]
        return m

    def outputs(self, runs, **inputs):
        """`o` after each run. An input may have a value for each."""
        period = self.microcode.clocks + 2
        drive = {name: np.repeat(np.broadcast_to(v, runs), period) for name, v in inputs.items()}
        drive["start"] = (np.arange(runs * period) % period == 0).astype(int)
        drive = {name: np.append(values, values[-1]) for name, values in drive.items()}
        return run(self, runs * period + 1, ["o"], drive)["o"][period::period]


@settings(max_examples=15)
@given(st.lists(st.tuples(WORDS, WORDS, st.booleans()), min_size=4, max_size=4), st.floats(-5, 5))
def test_sums_are_rounded_and_saturated(cases, gain):
    def write(ports, fast):
        fast.let("x", Term(ports.a, ports.b), Term(-0.25))
        fast.let(
            ports.o, Term(Choice(0.5, (ports.flag, gain)), "x"), Term(1.0, ports.a, ports.flag)
        )

    a, b, flag = np.array(cases, int).T
    x = np.clip(a * b * LSB - 0.25 / LSB, -(2**15), 2**15 - 1)
    wanted = np.clip(np.where(flag, gain * x + a, x / 2), -(2**15), 2**15 - 1)
    assert Machine(write).outputs(4, a=a, b=b, flag=flag) == pytest.approx(wanted, abs=7)


def test_a_phase_wraps_and_keeps_its_fractions():
    def write(ports, fast):
        fast.accumulate("phase", Term(0.75, ports.a))
        fast.let(ports.o, Term(1.0, "phase"))

    exact = np.floor(np.arange(1, 21) * 0.75 * 9999 + 0.5)
    assert (Machine(write).outputs(20, a=9999) == (exact + 2**15) % 2**16 - 2**15).all()


def test_each_channel_has_its_own_variables():
    def write(ports, fast):
        fast.let("x", Term(1.0, "x"), Term(1.0, ports.a))
        fast.let(ports.o, Term(1.0, "other x"))

    outputs = Machine(write).outputs(4, a=[1, 10, 100, 1000], channel=[0, 1, 0, 1])
    assert list(outputs) == [0, 1, 10, 101]


def test_microcode_that_does_not_fit_is_refused():
    with pytest.raises(ValueError, match="no time"):
        Microcode().slow.let("x", *[Term(1.0, "x")] * 14)
    fast = Microcode().fast
    with pytest.raises(ValueError, match="no room"):
        for index in range(33):
            fast.let(f"x{index}", Term(1.0))
