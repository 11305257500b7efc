"""The signatures and layouts of what the MAC encoder's blocks exchange."""

from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import Out

#: One bit of a packet's 91 bytes, which go least significant bit first. `address` and `subframe`
#: (0 or 1) count only with the first bit.
PACKET_BIT = data.StructLayout({"bit": 1, "address": 10, "subframe": 1})
PACKETS = stream.Signature(PACKET_BIT)
PACKET_BYTES = 91
#: The address of dummy packets.
DUMMY = 1023

#: The progress of MAC's frames.
FRAME = wiring.Signature(
    {
        "strobe": Out(1),  # shortly before line 1
        "count": Out(8),  # the frame counter FCNT, which steps on the clock after `strobe`
    }
)

#: The picture's scrambling. At most one of the two is set.
SCRAMBLING = data.StructLayout({"single_cut": 1, "double_cut": 1})

#: What the signal says about its picture. `vsam`, the vision scrambling and access mode, is 1 for
#: a clear picture, 0 for free-access double cut and 2 for single cut. `wide` is 16:9.
PICTURE_MODE = data.StructLayout({"vsam": 2, "wide": 1})

#: A sound service's coding, and where its packets go.
SOUND_SERVICE = data.StructLayout(
    {"on": 1, "stereo": 1, "linear": 1, "second_level": 1, "address": 8, "subframe": 1}
)
#: The main service and the second.
SOUND_SERVICES = data.ArrayLayout(SOUND_SERVICE, 2)
