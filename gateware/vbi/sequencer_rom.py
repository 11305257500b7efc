"""Assembles each kind of VBI line into instructions for the sequencer.

An instruction either sets one field of the next `EVENT`, or waits for a clock of the half line and
then starts a waveform. A field is set only when it changes.
"""

from collections.abc import Iterator, Sequence
from math import floor, log2
from typing import Any

from amaranth import signed
from amaranth.lib import data, enum

from ..dsp.fixed import Fixed
from ..formats import CHROMA, LEVEL
from ..timing.beam import STROBE_LATENCY, Scanning
from ..timing.rasters import Raster
from .events import Event, Scaling
from .links import SCALING_BITS, STEP_BITS
from .shaper import ENVELOPE, PulseShaper, amplitude_format, offset_format
from .waveforms import Waveform

#: After an instruction has started an event, the next waits until the shaper has read all of it.
CLOCKS_AN_INSTRUCTION = STROBE_LATENCY + PulseShaper.hold

#: The highest frequency that the NCO must reach, in Hz: just above teletext's bit rate.
_HIGHEST_RATE = 7_000_000


class Op(enum.Enum, shape=2):
    """What an instruction does, and so which member of its operand counts."""

    STEP = 0  #: sets the NCO's `step`
    LUMA = 1  #: sets the offset or the amplitude of luma to `level`
    CHROMA = 2  #: the same for chroma
    START = 3  #: waits for the clock in `start`, and starts its waveform


class SequencerRom:
    """The instructions of every line added so far.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    lead: the clocks by which an event must start early, to reach the output on time.
    """

    def __init__(self, scanning: Scanning, lead: int) -> None:
        self.scanning, self._lead = scanning, lead
        self.phase_bits = STEP_BITS + floor(log2(scanning.sample_rate / _HIGHEST_RATE))
        clock_bits = scanning.layout["clock"].width
        operands = {
            "step": STEP_BITS,
            "level": data.StructLayout({"value": signed(SCALING_BITS), "is_amplitude": 1}),
            "start": data.StructLayout({"waveform": Waveform, "clock": clock_bits}),
        }
        #: The shape of an instruction.
        self.layout = data.StructLayout({"op": Op, "operand": data.UnionLayout(operands)})
        self._entries: dict[tuple[int, ...], int] = {}
        # No half line reaches the highest clock, so waiting for it halts the sequencer.
        self._halt = self._start(Waveform.FLAT, 2**clock_bits - 1)
        self.words = [self._halt]

    def add(self, raster: Raster, events: Sequence[Event]) -> int:
        """Store a line, unless an equal one is there already, and return its address."""
        if not events:
            return 0
        words = (*self._assemble(raster, events), self._halt)
        if words not in self._entries:
            self._entries[words] = len(self.words)
            self.words += words
        return self._entries[words]

    def _assemble(self, raster: Raster, events: Sequence[Event]) -> Iterator[int]:
        rate, half_line = self.scanning.sample_rate, floor(self.scanning.half_line(raster))
        fields: dict[tuple[Op, bool], int] = {}
        busy_until = 0
        for event in events:
            wanted = {
                (Op.STEP, False): round(event.rate / rate * 2**self.phase_bits),
                **_levels(Op.LUMA, event.luma, LEVEL),
                # Half a step makes the later conversion to `CHROMA` round to the nearest.
                **_levels(Op.CHROMA, event.chroma, ENVELOPE, bias=0.5 / CHROMA.one),
            }
            for (op, is_amplitude), value in wanted.items():
                unused = event.waveform is Waveform.FLAT and (is_amplitude or op is Op.STEP)
                if value != fields.get((op, is_amplitude), 0) and not unused:
                    fields[op, is_amplitude] = value
                    busy_until += CLOCKS_AN_INSTRUCTION
                    level = {"value": value, "is_amplitude": is_amplitude}
                    yield self._word(op, {"step": value} if op is Op.STEP else {"level": level})
            clock = round(event.time * rate) - self._lead
            wait = clock - busy_until
            assert CLOCKS_AN_INSTRUCTION < wait < half_line, "events too close or too far apart"
            busy_until = clock
            yield self._start(event.waveform, clock % half_line)

    def _start(self, waveform: Waveform, clock: int) -> int:
        return self._word(Op.START, {"start": {"waveform": waveform, "clock": clock}})

    def _word(self, op: Op, operand: dict[str, Any]) -> int:
        fields: Any = {"op": op, "operand": operand}
        return self.layout.const(fields).as_bits()


def _levels(
    op: Op, scaling: Scaling, channel: Fixed, bias: float = 0
) -> dict[tuple[Op, bool], int]:
    """The codes of a channel's offset and amplitude. `bias` is added to any offset but 0."""
    offset = offset_format(channel).code(scaling.offset + bias) if scaling.offset else 0
    amplitude = amplitude_format(channel).code(scaling.amplitude)
    assert max(abs(offset), abs(amplitude)) < 2 ** (SCALING_BITS - 1), "a level is out of range"
    return {(op, False): offset, (op, True): amplitude}
