"""How Yosys, nextpnr and the packers are to treat each family of FPGAs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Family:
    """How the tools treat a family of FPGAs. `cells` are nextpnr's names for what is counted."""

    name: str
    synthesis: tuple[str, ...]
    cells: dict[str, str]
    pins: tuple[str, ...]
    packer: tuple[str, ...]
    suffix: str


# What `synth_ice40 -dsp` does, but before optimisation trims and merges the registers round each
# multiplier, after which they no longer move into the DSP block. nextpnr times every DSP port as
# if it were registered, so they must be. The product's register goes after the last adder.
_ICE40_MULTIPLIERS = (
    "read_verilog -D ICE40_U -lib -specify +/ice40/cells_sim.v",
    "hierarchy -top top; flatten; opt_expr t:$mul; opt_clean; wreduce t:$mul",
    "techmap -map +/mul2dsp.v -map +/ice40/dsp_map.v -D DSP_NAME=$__MUL16X16 -D DSP_Y_MINWIDTH=11 "
    "-D DSP_A_MINWIDTH=2 -D DSP_B_MINWIDTH=2 -D DSP_A_MAXWIDTH=16 -D DSP_B_MAXWIDTH=16",
    "opt_clean; ice40_dsp; chtype -set $mul t:$__soft_mul",
    "setparam -set TOP_8x8_MULT_REG 1'0 -set BOT_8x8_MULT_REG 1'0 "
    "-set PIPELINE_16x16_MULT_REG1 1'0 -set PIPELINE_16x16_MULT_REG2 1'1 "
    "r:PIPELINE_16x16_MULT_REG1=1'1 r:PIPELINE_16x16_MULT_REG2=1'0 %i",
)

# Yosys 0.71 reorders a block RAM's initial bits with exclusive-ors, so the undefined bits beside a
# narrow word wipe out real ones. Make them zero first.
_ICE40_MEMORIES = (
    "memory_libmap -lib +/ice40/brams.txt -lib +/ice40/spram.txt -no-auto-huge",
    "setundef -zero -params t:$__ICE40_RAM4K_",
)

ICE40 = Family(
    name="ice40",
    synthesis=(
        "setparam -set INIT 1'bx a:ram_style=huge",
        *_ICE40_MULTIPLIERS,
        "synth_ice40 -device u -top top -run :map_ram",
        *_ICE40_MEMORIES,
        "synth_ice40 -device u -top top -run map_ram:",
    ),
    cells={"logic": "ICESTORM_LC", "ram": "ICESTORM_RAM", "dsp": "ICESTORM_DSP"},
    pins=("--pcf", "top.pcf", "--asc", "top.asc"),
    packer=("icepack", "top.asc", "top.bin"),
    suffix=".bin",
)

# An ECP5 runs out of multipliers and block RAMs before it runs out of logic. A product with a
# factor of four bits is a few adders, and at this cost a table of up to 3,200 bits takes no block.
_ECP5_SMALL_PRODUCTS = "opt_expr t:$mul; alumacc t:$mul r:B_WIDTH<=4 %i"
_ECP5_SMALL_TABLES = (
    "memory_libmap -lib +/lattice/lutrams_trellis.txt -lib +/lattice/brams_16kd.txt "
    "-logic-cost-rom 0.04",
    "techmap -map +/lattice/lutrams_map_trellis.v -map +/lattice/brams_map_16kd.v",
)
# A carry chain spends four look-up tables on its two ends, and takes in no logic round it.
_ECP5_SHORT_SUMS = "techmap t:$alu r:Y_WIDTH<=8 %i"

ECP5 = Family(
    name="ecp5",
    synthesis=(
        "setattr -unset ram_style a:ram_style=huge",
        _ECP5_SMALL_PRODUCTS,
        "synth_ecp5 -top top -run :map_ram",
        *_ECP5_SMALL_TABLES,
        _ECP5_SHORT_SUMS,
        "synth_ecp5 -top top -run map_ffram:",
    ),
    cells={"logic": "TRELLIS_COMB", "ram": "DP16KD", "dsp": "MULT18X18D"},
    pins=("--lpf", "top.lpf", "--textcfg", "top.config"),
    packer=("ecppack", "--compress", "top.config", "top.bit"),
    suffix=".bit",
)
