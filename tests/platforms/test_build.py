"""The flow from a component to a bitstream, tried on small components."""

import re
from dataclasses import replace
from functools import partial

import pytest
from amaranth import Module, Signal
from amaranth.lib import memory, wiring
from amaranth.lib.wiring import In, Out
from monoscope.gateware.registers import SettingError
from monoscope.platforms.board import Wire
from monoscope.platforms.boards import BOARDS, ICEBREAKER, ULX3S
from monoscope.platforms.build import implement
from monoscope.platforms.toolchain import BuildError
from monoscope.platforms.top import Top


class Sawtooth(wiring.Component):
    def __init__(self, bits):
        super().__init__({"dac": Out(bits), "button": In(1), "line": In(1), "line_low": Out(1)})

    def elaborate(self, platform):
        m = Module()
        m.d.sync += [self.dac.eq(self.dac + self.button), self.line_low.eq(self.line ^ self.button)]
        return m


class Slow(Sawtooth):
    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.d.sync += self.dac.eq(self.dac + 255 // (self.dac | 1))
        return m


class Large(Sawtooth):
    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.submodules.ram = ram = memory.Memory(shape=8, depth=1 << 14, init=[])
        write, read, address = ram.write_port(), ram.read_port(), Signal(14)
        m.d.sync += [address.eq(address + 1), self.dac.eq(read.data + 1)]
        m.d.comb += [write.addr.eq(address), write.data.eq(self.dac), write.en.eq(self.button)]
        m.d.comb += read.addr.eq(~address)
        return m


def rewired(board, **wires):
    return replace(board, wires={**board.wires, **wires})


def ice40_pin_types(asc, log, port):
    """The PIN_TYPE in the configuration bits of each of a port's pins (IceStorm, "IO Tile")."""
    places = re.findall(rf"constrained 'pin_{port}_0__io\S*' to bel 'X(\d+)/Y(\d+)/io(\d)'", log)
    for x, y, z in places:
        rows = asc.partition(f".io_tile {x} {y}\n")[2].split()[10 * int(z) :]
        bits = [(4, 17), (4, 16), (0, 16), (0, 17), (3, 16), (3, 17)]
        yield "".join(rows[row][column] for row, column in bits)


def test_the_icebreaker_registers_its_ladder_in_the_io_cells(tmp_path):
    board = rewired(ICEBREAKER, line=Wire("4", ("pmod", 2), pull_low="line_low"))
    bitstream = implement(board, Sawtooth(8), work=tmp_path)
    products = (tmp_path / "top.asc").read_text(), bitstream.fit.log
    assert list(ice40_pin_types(*products, "dac")) == ["110101"] * 8  # registered output
    assert list(ice40_pin_types(*products, "button")) == ["000000"]  # registered input
    assert list(ice40_pin_types(*products, "line")) == ["110100"]  # both
    pins = re.findall(r"pin_dac\S+ (\d+)", (tmp_path / "top.pcf").read_text())
    assert pins == ["4", "2", "47", "45", "3", "48", "46", "44"]
    assert "(PASS at 40.5" in bitstream.fit.log
    assert b"\x7e\xaa\x99\x7e" in bitstream.data[:64]


def test_the_ulx3s_registers_its_ladder_in_the_io_cells(tmp_path):
    bitstream = implement(ULX3S, Sawtooth(10), work=tmp_path)
    config = (tmp_path / "top.config").read_text()
    assert len(re.findall(r"IOLOGIC[A-D]\.OUTREG\.OUTREGMODE FF", config)) == 10
    assert config.count("MODE EHXPLLL") >= 2
    assert "(PASS at 40.5" in bitstream.fit.log
    assert b"LFE5U-25F" in bitstream.data[:64]


class Fast(Sawtooth):
    def __init__(self):
        more = {"dac_fast": Out(40), "dac_b": Out(10), "line_trigger": Out(1)}
        wiring.Component.__init__(self, {**Sawtooth(10).signature.members, **more})

    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.d.sync += [self.dac_fast.eq(self.dac_fast << 10 | self.dac), self.dac_b.eq(~self.dac)]
        m.d.sync += self.line_trigger.eq(self.dac.all())
        return m


def test_beside_a_fast_dac_every_output_takes_the_same_way(tmp_path):
    bitstream = implement(ULX3S.referenced(10_000_000), Fast(), work=tmp_path)
    config = (tmp_path / "top.config").read_text()
    assert len(re.findall(r"IOLOGIC[A-D]\.MODE IDDRX1_ODDRX1", config)) == 10 + 10 + 1
    assert "(PASS at 40.5" in bitstream.fit.log and "(PASS at 81.0" in bitstream.fit.log


@pytest.mark.parametrize(
    ("name", "megahertz", "core"),
    [
        ("icebreaker", 27, partial(Sawtooth, 8)),
        ("upduino", None, partial(Sawtooth, 8)),
        ("ulx3s", 10, partial(Sawtooth, 10)),
        ("orangecrab", None, Fast),
    ],
)
def test_other_oscillators_and_references_give_the_same_clock(name, megahertz, core):
    board = BOARDS[name].referenced(megahertz * 1_000_000) if megahertz else BOARDS[name]
    assert "(PASS at 40.5" in implement(board, core()).fit.log


def test_a_reference_that_the_pll_cannot_use_is_refused():
    with pytest.raises(SettingError, match=r"cannot make exactly 40\.5 MHz from 10 MHz"):
        implement(ICEBREAKER.referenced(10_000_000), Sawtooth(8))


class Booting(Sawtooth):
    def __init__(self):
        members = Sawtooth(8).signature.members
        wiring.Component.__init__(self, {**members, "boot": Out(1), "boot_image": Out(2)})

    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.d.sync += [self.boot.eq(self.dac.all()), self.boot_image.eq(self.dac)]
        return m


def test_a_flash_file_points_each_slot_at_its_image(tmp_path):
    first, second = (implement(ICEBREAKER, core) for core in (Booting(), Sawtooth(8)))
    assert re.search(r"SB_WARMBOOT: +1/", first.fit.log)
    flash = ICEBREAKER.chip.join(tmp_path, [first.data, second.data])
    # Each 32-byte header has its image's address after the command 44 03 (IceStorm, icemulti).
    power_on, *slots = (
        int.from_bytes(flash[32 * n :].partition(b"\x44\x03")[2][:3]) for n in range(3)
    )
    assert power_on == slots[0]
    assert [flash[at:][: len(first.data)] for at in slots] == [first.data, second.data]


def test_missed_timing_fails_the_build():
    with pytest.raises(BuildError, match=r"timing fails: .* needs 40\.5") as failure:
        implement(ICEBREAKER, Slow(8), seeds=[1])
    assert "Critical path" in failure.value.log


def test_a_design_that_does_not_fit_is_refused_with_its_size():
    with pytest.raises(BuildError, match="needs 32 ram cells and the chip has 30"):
        implement(ICEBREAKER, Large(8))


def test_a_lost_clock_constraint_fails_the_build():
    class Unconstrained(ICEBREAKER.platform):
        def iter_port_clock_constraints(self):
            return []

    with pytest.raises(BuildError, match=r"instead of 40\.5"):
        implement(replace(ICEBREAKER, platform=Unconstrained), Sawtooth(8))


@pytest.mark.parametrize(
    ("wire", "words"),
    [
        (Wire("1", ("pmod", 0)), "physical pin 4, but it is already used by .*pin_dac"),
        (Wire("5", ("pmod", 0)), "nonexistent connector pin"),
        (Wire("1 2", ("pmod", 2)), "2 pins; it needs 1"),
    ],
)
def test_bad_wiring_is_refused(wire, words):
    with pytest.raises(SettingError, match=words):
        ICEBREAKER.platform().prepare(Top(rewired(ICEBREAKER, line=wire), Sawtooth(8)))
