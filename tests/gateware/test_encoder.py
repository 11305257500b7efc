import functools

import numpy as np
import pytest
from monoscope.gateware.composite.settings import EncoderSettings
from monoscope.gateware.encoder import Encoder
from monoscope.gateware.formats import volts_per_code
from monoscope.gateware.registers import SettingError
from monoscope.scripts.benchmark.fabric import measure
from monoscope.sim import testbench
from monoscope.sim.verilator import Model

from tests.fabric import Netlist

FRAME = 625 * 2592
YELLOW = {"y": 3629, "u": -447, "v": 102}
BLANKING = 280
STANDARDS = ["pal", "secam", "ntsc", "405", "pal-m", "819", "ntsc-j", "pal-n", "pal-60", "ntsc-443"]


@functools.cache
def compiled(multipliers):
    encoder = Encoder(dac_bits=10, multipliers=multipliers)
    return Model(encoder), encoder.latency


def started(pixel=YELLOW, multipliers=4, **given):
    """The encoder at the clock on which `dac` has the 0H of line 1."""
    model, latency = compiled(multipliers)
    model = model.fresh()
    model["settings"], model["pixel"] = EncoderSettings(**given).pack(), pixel
    model.reset(100)
    model.run(1 + latency)
    return model


def millivolts(codes):
    return (codes - BLANKING) * volts_per_code(10) * 1000


@pytest.mark.parametrize("bits", [4, 8, 12])
def test_output_rests_at_blanking_during_reset(bits):
    encoder, seen = Encoder(["pal"], dac_bits=bits), set()

    async def bench(ctx):
        ctx.set(encoder.pixel, YELLOW)
        seen.update((await testbench.exchange(ctx, encoder, encoder.latency - 10, "dac"))["dac"])

    testbench.simulate(encoder, bench)
    (code,) = seen
    assert code * volts_per_code(bits) == pytest.approx(0.392, abs=volts_per_code(bits) / 2)


def test_a_reset_in_the_picture_goes_to_blanking_and_starts_again():
    model = started()
    first = model.run(30 * 2592, "dac")["dac"]
    model.run(1500)
    model.reset(100)
    assert model["dac"] == BLANKING
    model.run(1 + compiled(4)[1])
    assert abs(model.run(len(first), "dac")["dac"] - first).max() <= 1


@pytest.mark.parametrize(
    ("standard", "frames", "clocks"), [("pal", 4, FRAME), ("ntsc", 2, 525 * 2574)]
)
def test_the_colour_sequence_returns_exactly(standard, frames, clocks):
    model = started(standard=standard, noise_shaping=False)
    first = model.run(clocks, "dac")["dac"]
    later = [np.array_equal(first, model.run(clocks, "dac")["dac"]) for _ in range(frames)]
    assert later == [False] * (frames - 1) + [True]


def test_triggers_rise_at_0h():
    trace = started().run(FRAME + 3000, ["dac", "line_trigger", "field_trigger"])
    lines, fields = (
        np.flatnonzero(np.diff(trace[f"{name}_trigger"]) > 0) + 1 for name in ("line", "field")
    )
    assert list(lines) == list(range(2592, FRAME + 3000, 2592))
    assert list(fields) == [FRAME]
    assert millivolts(trace["dac"][lines]) == pytest.approx(-150, abs=2)


def test_a_change_of_standard_waits_for_the_frame_and_stays_legal():
    model, clocks = started(), FRAME
    for old, new in zip(STANDARDS, STANDARDS[1:] + STANDARDS[:1], strict=True):
        settings = EncoderSettings(standard=new)
        early = model.run(clocks // 2, "dac")["dac"]
        model["settings"] = settings.pack()
        codes = np.r_[early, model.run(clocks - clocks // 2, "dac")["dac"]]
        assert -302 < millivolts(codes.min()) and millivolts(codes.max()) < 990, (old, new)
        # Each frame is what that standard sends from power-on, but for SECAM's sequences.
        alone = started(standard=old).run(clocks, "dac")["dac"]
        blurred = np.convolve((codes - alone)[:-50], np.hanning(41) / 20, "valid")
        assert abs(blurred).max() < (15 if old == "secam" else 2), (old, new)
        if old != "secam":
            assert abs(codes - alone)[10:-50].max() <= 2, (old, new)
        clocks = FRAME if new in ("pal", "secam", "pal-n", "405", "819") else 525 * 2574


def test_levels_past_the_dac_saturate():
    high = started({"y": 5300, "u": 700, "v": 0}, chroma_level=150).run(40 * 2592, "dac")["dac"]
    low = started({"y": -2000, "u": 700, "v": 0}).run(40 * 2592, "dac")["dac"]
    picture = slice(39 * 2592 + 500, 39 * 2592 + 2400)
    assert (high[picture].max(), low[picture].min()) == (1023, 0)
    assert high[picture].min() > 350 and low[picture].max() < 450


@pytest.mark.parametrize(
    ("standard", "hertz", "ppm"), [("pal", 4_433_618.75, 100), ("ntsc", 315e6 / 88, -37)]
)
def test_trim_moves_the_subcarrier(standard, hertz, ppm):
    codes = started({"u": -300}, standard=standard, subcarrier_trim=ppm).run(200 * 2592, "dac")[
        "dac"
    ]
    mixed = codes * np.exp(-2j * np.pi * hertz / 40.5e6 * np.arange(len(codes)))
    phases = np.unwrap(np.angle(mixed[40 * 2592 :].reshape(-1, 4 * 2592).sum(axis=1)))
    offset = np.polyfit(np.arange(len(phases)) * 4 * 64e-6, phases / 2 / np.pi, 1)[0]
    assert offset / hertz * 1e6 == pytest.approx(ppm, abs=0.6)


@pytest.mark.parametrize(
    "arguments",
    [
        {"dac_bits": 3},
        {"dac_bits": 13},
        {"sample_rate": 13_500_000},
        {"standards": ["d2mac"]},
        {"multipliers": 2},
    ],
)
def test_what_cannot_be_built_is_refused(arguments):
    with pytest.raises(SettingError, match="use "):
        Encoder(**arguments)


@pytest.mark.parametrize("standard", ["pal", "ntsc", "secam"])
def test_three_multipliers_give_the_signal_of_four(standard):
    """The images have three, so this carries their measurements over to the core."""
    four, three = (
        started(multipliers=count, standard=standard, noise_shaping=False).run(40 * 2592, "dac")
        for count in (4, 3)
    )
    assert np.ptp(four["dac"][-1500:-500]) > 100
    # Each has its own latency, so U and V may take their turns on other samples of an edge.
    assert np.percentile(abs(four["dac"] - three["dac"]), 99) <= 1


def test_the_netlist_of_the_small_encoder_agrees():
    def encoder():
        return Encoder(["pal", "ntsc", "secam"])

    cost = measure(encoder())
    assert cost.logic < 1400 and cost.ram <= 4 and cost.dsp <= 4
    models = Model(encoder()), Netlist(encoder())
    for standard in ("pal", "secam"):
        codes = []
        for model in (model.fresh() for model in models):
            model["settings"], model["pixel"] = EncoderSettings(standard=standard).pack(), YELLOW
            model.reset(100)
            codes.append(model.run(25 * 2592, "dac")["dac"])
        assert np.ptp(codes[0][-1500:-500]) > 25
        assert np.array_equal(*codes)
