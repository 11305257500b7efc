"""The MAC encoder between a timebase, a clock, known audio and an 8-bit DAC."""

import functools
from datetime import datetime

import numpy as np
from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope.gateware.dsp.rom import look_up
from monoscope.gateware.formats import SAMPLE_RATE, volts_per_code
from monoscope.gateware.mac.encoder import MacEncoder
from monoscope.gateware.mac.settings import MacSettings
from monoscope.gateware.output.dac import DacStage
from monoscope.gateware.sound.settings import Mode
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing.rasters import LINES_625
from monoscope.gateware.timing.sync_generator import SyncGenerator
from monoscope.gateware.timing.wall_clock import WallClock
from monoscope.sim.recording import Recording
from monoscope.sim.verilator import Model

LINE = 2592
FRAME = 625 * LINE
START = datetime(2031, 12, 31, 23, 59, 59)
USER_ADDRESS = 700
GREY_CODE = 134

#: Pairs of samples, played in a loop: noise whose size changes, so that every scale factor occurs.
_random = np.random.default_rng(6)
AUDIO = _random.integers(-8192, 8192, (4096, 2)) >> _random.integers(0, 8, (32, 2)).repeat(128, 0)


class Bench(wiring.Component):
    def __init__(self, sample_rate=SAMPLE_RATE, name="Žluťoučký <TV>", **options):
        self.scanning = Scanning((LINES_625,), sample_rate)
        self.mac = MacEncoder(self.scanning, name, **options)
        members = self.mac.signature.members
        self.passed = [name for name in members if name not in ("beam", "audio", "time")]
        super().__init__({name: members[name] for name in self.passed} | {"dac": Out(8)})

    def elaborate(self, platform):
        m, rate = Module(), self.scanning.sample_rate
        m.submodules.mac = mac = self.mac
        m.submodules.timebase = timebase = SyncGenerator(self.scanning)
        m.submodules.clock = clock = WallClock(START, rate)
        m.submodules.dac = dac = DacStage(8)
        for name in self.passed:
            ours, theirs = getattr(self, name), getattr(mac, name)
            if mac.signature.members[name].is_signature:
                wiring.connect(m, wiring.flipped(ours), theirs)
            else:
                m.d.comb += (
                    theirs.eq(ours) if mac.signature.members[name].flow == In else ours.eq(theirs)
                )

        phase, played = Signal(range(rate)), Signal(12)
        due = phase >= rate - 32_000
        m.d.sync += [phase.eq(phase + Mux(due, 32_000 - rate, 32_000)), played.eq(played + due)]
        pairs = [int(left & 0x3FFF | (right & 0x3FFF) << 14) for left, right in AUDIO]
        pair, valid = look_up(m, "audio", 28, pairs, played), Signal()
        m.d.sync += [valid.eq(due), mac.audio.valid.eq(valid)]
        m.d.comb += [
            mac.audio.left.eq(pair[:14]),
            mac.audio.right.eq(pair[14:]),
            mac.beam.eq(timebase.beam),
            clock.frame_end.eq(timebase.beam.frame_end),
            mac.time.eq(clock.time),
            dac.i.eq(mac.level),
            dac.shaping.eq(1),
            self.dac.eq(dac.code),
        ]
        return m


@functools.cache
def _compiled(**options):
    return Model(Bench(**({"user_address": USER_ADDRESS} | options)))


def started(standard="d2mac", sound="stereo", wide=False, options=None, **settings):
    """A model whose next clock is 0H of the beam's line 1."""
    model = _compiled(**(options or {})).fresh()
    model["settings"] = MacSettings(**settings).pack()
    model["double_rate"] = standard == "dmac"
    model["sound"] = Mode[sound.upper()]
    model["wide"] = wide
    model.reset(4)
    model.run(1)
    return model


def record(model, frames, drive=None, rate=SAMPLE_RATE):
    """The three lines before MAC's first frame, and then `frames` frames."""
    clocks = round((frames * 625 + 3.5) * rate / 15625)
    codes = model.run(clocks, "dac", drive)["dac"]
    return Recording(codes.astype(np.int16), rate, volts_per_code(8))


def samples(recording, lines):
    """[line - 1, sample - 1] in volts from grey, from MAC's first line 1, by the stated latency."""
    rate = int(recording.sample_rate)
    pace = rate // 20_250_000
    first = 3 * 1296 * pace + MacEncoder(Scanning(sample_rate=rate), "").latency + DacStage.latency
    codes = recording.samples[first::pace][: lines * 1296].reshape(lines, 1296)
    return (codes - GREY_CODE) * recording.volts_per_code


def audio_offset(received, channels):
    """Where in `AUDIO` the `received` samples begin, or near enough for a companded copy."""
    opening = received[:256]
    misfits = [abs(AUDIO[n : n + 256, channels] - opening).sum() for n in range(512)]
    return int(np.argmin(misfits))


def coded(source, coding):
    """`source`, which starts a block, as it should be after companding and expansion."""
    if coding.startswith("linear"):
        return source
    blocks = source.reshape(-1, 32, source.shape[1])
    peaks = np.maximum(blocks, ~blocks).max(axis=1, keepdims=True)
    shifts = np.searchsorted([512, 1024, 2048, 4096], peaks, side="right")
    return (blocks >> shifts << shifts).reshape(source.shape)


def assert_exact(decoder, channels, coding, frames):
    """`decoder` got all but the last 8 ms of these `channels` of `AUDIO`, bit for bit."""
    received = decoder.samples
    assert len(received) >= 1280 * frames - 256
    places = audio_offset(received, channels) + np.arange(len(received))
    assert np.array_equal(received, coded(AUDIO[places % len(AUDIO)][:, channels], coding))
