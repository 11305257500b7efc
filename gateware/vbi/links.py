"""The signatures of the links between the VBI's blocks."""

from amaranth import signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from .waveforms import Waveform

#: The width of a channel's offset and of its amplitude, and that of the NCO's tuning word.
SCALING_BITS, STEP_BITS = 13, 14
_SCALING = data.StructLayout({"offset": signed(SCALING_BITS), "amplitude": signed(SCALING_BITS)})
#: An `Event` in hardware, without its time. `step` is added to the phase on each clock.
EVENT = data.StructLayout(
    {"waveform": Waveform, "step": STEP_BITS, "luma": _SCALING, "chroma": _SCALING}
)

#: From the sequencer to the pulse shaper.
COMMAND = wiring.Signature(
    {
        "start": Out(1),  # a strobe that begins `event`
        "event": Out(EVENT),  # holds from `start` for `PulseShaper.hold` more clocks
    }
)

#: Two-level data for the pulse shaper, seen from its source.
SYMBOLS = wiring.Signature(
    {
        "advance": In(1),  # a strobe: `bit` has been taken, and the next is wanted
        "bit": Out(1),
    }
)

#: One service's `SYMBOLS` for one line. While `active` is low the source is reset to its first
#: symbol. After its last symbol it gives zeros.
SERIAL = wiring.Signature({"active": In(1), **SYMBOLS.members})

#: Teletext packets of 42 bytes. A byte may be taken on every other clock at most.
TELETEXT_PACKETS = stream.Signature(data.StructLayout({"byte": 8, "last": 1}))


def memory_read(addresses: int) -> wiring.Signature:
    """A read port, seen from the reader. `data` is the byte at `addr`, one clock later."""
    return wiring.Signature({"addr": Out(range(addresses)), "data": In(8)})
