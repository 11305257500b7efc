"""`monoscope export`."""

import argparse
from pathlib import Path

from amaranth.lib import wiring

from ...gateware.composite.settings import EncoderSettings
from ...gateware.encoder import Encoder
from ...gateware.formats import DAC_BITS, SAMPLE_RATE
from ...gateware.generator import Generator
from ...gateware.image import Image
from ...gateware.instrument import Instrument
from ...gateware.mac.framer import PacketFramer
from ...gateware.pilot_generator import PilotGenerator
from ...gateware.registers import SettingError
from ...gateware.settings import Settings
from ...gateware.standards import COMPOSITE
from ...gateware.timing.beam import Scanning
from ..messages import note
from ..options.choice import add_board, choose
from ..options.effects import flag_for, given, no_effect
from ..options.parser import Parser
from ..options.settings import add_settings, changes
from ..options.values import add_dac_bits, check_range, sample_rate
from ..writers.staging import staged
from ..writers.verilog import verilog

_BLOCKS = ("encoder", "pilot", "mac-framer", "generator", "instrument")
#: For each block that is only a part of an image, the flags that affect it.
_TAKES = {
    "encoder": {*EncoderSettings.declared(), "dac_bits"},
    "pilot": {"standard", "progressive"},
    "mac-framer": {"standard"},
}
#: The instrument's inputs that are there for simulation.
_TIED = ("power_on", "uart_half_bit", "next_slot")


def add_arguments(parser: Parser) -> None:
    parser.epilog = "The settings give the starting values that the file's header lists."
    parser.add_argument("block", choices=_BLOCKS, metavar="BLOCK", help=", ".join(_BLOCKS))
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.v")
    add_board(parser, required=False)
    add_dac_bits(parser)
    clock = f"the clock, 27 to 81 MHz (default: {SAMPLE_RATE / 1e6:g}M)"
    parser.add_argument("--rate", type=sample_rate, metavar="HZ", help=clock)
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    check_range("--dac-bits", args.dac_bits, DAC_BITS)
    if args.out.is_dir():
        raise SettingError(f"{args.out} is a folder; give --out a file's name, such as core.v")
    Settings(**changes(args))
    unused = _unused(args)
    # Drop the unused flags, which could otherwise select another image, with other standards.
    args = argparse.Namespace(**vars(args) | dict.fromkeys(unused))
    board, image, settings = choose(args, blank=True)
    rate = board.sample_rate if args.rate is None else round(args.rate)
    Scanning([settings.raster], rate)  # refuses a rate that no core runs at
    core = _core(args.block, image, settings, args.dac_bits or board.dac_bits, rate)
    name = "monoscope_" + args.block.replace("-", "_")
    with staged(args.out.parent, [args.out.name]) as folder:
        (folder / args.out.name).write_text(verilog(core, name, rate, _TIED), "utf-8")
    if unused:
        note(no_effect(unused.values(), f"on the {args.block}, which has no such part"))
    if args.block == "mac-framer" and args.rate is not None:
        note("--rate changes only the mac-framer's header, as its `send` input sets its pace")
    print(f"Wrote the module {name} in {args.out}")
    return 0


def _unused(args: argparse.Namespace) -> dict[str, str]:
    """The flags that the block has no part for, by their names in `args`."""
    if args.block not in _TAKES:
        return {}
    asked = given(args) | ({"dac_bits": args.dac_bits} if args.dac_bits else {})
    unused = asked.keys() - _TAKES[args.block]
    if args.block == "mac-framer" and args.standard in COMPOSITE:
        unused |= {"standard"}
    return {name: flag_for(name, value) for name, value in asked.items() if name in unused}


def _core(
    block: str, image: Image, settings: Settings, dac_bits: int, rate: int
) -> wiring.Component:
    if block == "mac-framer":
        return PacketFramer(subframes=2 if settings.standard == "dmac" else 1)
    if block == "pilot":
        return PilotGenerator(settings.raster, rate)
    if block == "encoder":
        if settings.mac:
            raise SettingError("the encoder makes no MAC; export the generator or the mac-framer")
        own = {name: getattr(settings, name) for name in EncoderSettings.declared()}
        standards = [name for name in image.standards if name in COMPOSITE]
        return Encoder(standards, EncoderSettings(**own), dac_bits=dac_bits, sample_rate=rate)
    return (Generator if block == "generator" else Instrument)(image, settings, dac_bits, rate)
