import re
import sys

import numpy as np
import pytest
from monoscope.gateware.composite.settings import EncoderSettings
from monoscope.gateware.encoder import Encoder
from monoscope.gateware.mac.framer import PacketFramer
from monoscope.gateware.pilot_generator import PilotGenerator
from monoscope.scripts.cli import main
from monoscope.sim.engine.compiler import library
from monoscope.sim.testbench import run
from monoscope.sim.verilator import Model


def export(tmp_path, *words):
    assert main(["export", *words, "--out", str(tmp_path / "core.v")]) == 0
    return (tmp_path / "core.v").read_text()


def documented(text):
    return re.findall(r"(?m)^// (input|output) +(?:signed )?(?:\[\d+:0\] )?(\w+)", text)


def declared(text, name):
    module = re.search(rf"(?ms)^module {name}\(.*?^endmodule", text)[0]
    return re.findall(r"(?m)^  (input|output) (?:signed )?(?:\[\d+:0\] )?(\w+);", module)


def exported_model(core, text, name):
    """A `Model` with the ports of `core` that runs the exported text instead."""

    class Exported(Model):
        def _compile(self, design):
            inner, outer = [], []
            for n, port in enumerate(design.ports.whole):
                outer.append(f"{'in' if port.is_input else 'out'}put [{port.width - 1}:0] port{n}")
                fields = [
                    field
                    for key, field in design.ports._fields.items()
                    if key.startswith(f"{port.name}.")
                ]
                for field in fields or [port]:
                    low = field.offset - port.offset
                    pin = {"bit": "bit_out"}.get(field.name, field.name.replace(".", "_"))
                    inner.append(f".{pin}(port{n}[{low}+:{field.width}])")
            top = f"module top(input clk, input rst, {', '.join(outer)});\n"
            top += f"{name} core(.clk(clk), .rst(rst), {', '.join(inner)});\nendmodule\n"
            return library(text + top, lambda: text + top + design.bench("posedge"))

    return Exported(core)


CLOCKS = 1500
RANDOM = np.random.default_rng(3)
CORES = {
    "encoder": (
        ["--standard", "secam", "--dac-bits", "10"],
        lambda: Encoder(settings=EncoderSettings(standard="secam"), dac_bits=10),
        {"pixel.y": RANDOM.integers(4096, size=CLOCKS)},
        ["dac", "beam.clock"],
    ),
    "pilot": ([], PilotGenerator, {"ident": 2}, ["level", "pin", "carrier_stages"]),
    "mac-framer": (
        [],
        PacketFramer,
        {"frame": np.arange(CLOCKS * 4) == 2500, "send": np.arange(CLOCKS * 4) % 2},
        ["bit"],
    ),
}


@pytest.mark.parametrize("block", CORES)
def test_the_verilog_does_what_the_core_does_and_its_header_lists_every_port(tmp_path, block):
    flags, make, drive, record = CORES[block]
    text, name = export(tmp_path, block, *flags), "monoscope_" + block.replace("-", "_")
    assert sorted(documented(text)) == sorted(declared(text, name))
    clocks = max(CLOCKS, *map(np.size, drive.values()))
    actual = exported_model(make(), text, name).run(clocks, record, drive)
    expected = run(make(), clocks, record, drive)
    for port in record:
        assert len(set(expected[port])) > 1 and (actual[port] == expected[port]).all()


@pytest.mark.parametrize("block", ["generator", pytest.param("instrument", marks=pytest.mark.long)])
def test_the_whole_design_is_exported_with_the_settings_as_starting_values(tmp_path, block):
    text = export(tmp_path, block, "--pattern", "bars100", "--text", "*/ \\ //")
    ports = documented(text)
    assert sorted(ports) == sorted(declared(text, f"monoscope_{block}"))
    assert ("output", "dac") in ports and "huge" not in text and "power_on" not in str(ports)
    if block == "generator":
        assert re.search(r"settings_pattern +if unused, tie to 2; .*0 testcard, 1 bars75", text)
    else:
        assert ("input", "uart_rx") in ports


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["encoder", "--standard", "d2mac"], "no MAC"),
        (["pilot", "--rate", "0"], "sample rate"),
        (["pilot", "--rate", "1e999"], "write 40.5e6"),
        (["pilot", "--rate", "13.5M"], "27"),
        (["pilot", "--dac-bits", "3"], "4 to 12"),
        (["mac-framer", "--rate", "5"], "sample rate cannot be 5 Hz"),
        (["encoder", "--level", "101"], "0 to 100"),
        (["nothing"], "mac-framer"),
        (["pilot"], "not replaced"),
    ],
)
def test_bad_requests_leave_a_file_of_the_users_alone(tmp_path, capsys, words, message):
    (tmp_path / "core.v").write_text("mine")
    assert main(["export", *words, "--out", str(tmp_path / "core.v")]) == 2
    assert message in capsys.readouterr().err and (tmp_path / "core.v").read_text() == "mine"


@pytest.mark.parametrize(
    ("block", "flags", "warning"),
    [
        ("encoder", "--vits --pattern red", "--pattern and --vits have no effect on the encoder"),
        ("pilot", "--dac-bits 10", "--dac-bits has no effect on the pilot"),
        ("mac-framer", "--standard ntsc", "--standard has no effect on the mac-framer"),
        ("mac-framer", "--rate 40.5M", "--rate changes only the mac-framer's header"),
    ],
)
def test_flags_for_parts_that_a_block_lacks_get_a_warning_and_change_nothing(
    tmp_path, capsys, block, flags, warning
):
    plain = export(tmp_path, block)
    assert not capsys.readouterr().err
    assert export(tmp_path, block, *flags.split()) == plain
    (line,) = capsys.readouterr().err.splitlines()
    assert warning in line


def test_a_32_bit_python_is_refused_in_one_line(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys, "maxsize", 2**31 - 1)
    assert main(["export", "pilot", "--out", str(tmp_path / "core.v")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "use a 64-bit" in line and not any(tmp_path.iterdir())
