"""Your own picture source in front of Monoscope's encoder.

    python examples/own_picture.py picture.png

simulates a frame, decodes it as a television set would, and saves the picture.
test_own_picture.py is its testbench.
"""

import sys
from pathlib import Path

from amaranth import Array, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope.gateware.encoder import Encoder
from monoscope.gateware.formats import CHROMA_ONE, LUMA_ONE, PIXEL, SAMPLE_RATE, volts_per_code, yuv
from monoscope.gateware.timing.beam import Scanning
from monoscope.sim.receiver import Reception, receive
from monoscope.sim.recording import Recording
from monoscope.sim.verilator import Model
from PIL import Image

#: Red, green and blue, from 0 to 1.
COLOURS = ((0.1, 0.2, 0.6), (0.8, 0.5, 0.1))
#: A tile is 2**8 clocks wide and 2**6 half lines high.
WIDTH_BITS, HEIGHT_BITS = 8, 6


def pixel(colour: tuple[float, float, float]) -> dict[str, int]:
    y, u, v = yuv(*colour)
    return {"y": round(y * LUMA_ONE), "u": round(u * CHROMA_ONE), "v": round(v * CHROMA_ONE)}


class Tiles(wiring.Component):
    """A chessboard in `COLOURS`. The encoder blanks it outside the picture."""

    def __init__(self, scanning: Scanning) -> None:
        super().__init__({"beam": In(scanning.layout), "pixel": Out(PIXEL)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        x = Signal(WIDTH_BITS + 1)
        m.d.sync += x.eq(x + 1)
        with m.If(self.beam.line_start):
            m.d.sync += x.eq(0)
        odd = x[WIDTH_BITS] ^ self.beam.half_line[HEIGHT_BITS]
        for part in "yuv":
            m.d.sync += self.pixel[part].eq(Array(pixel(colour)[part] for colour in COLOURS)[odd])
        return m


class Station(wiring.Component):
    """The tiles as PAL, for an 8-bit ladder."""

    dac: Out(8)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.encoder = encoder = Encoder(["pal"], dac_bits=8)
        m.submodules.tiles = tiles = Tiles(encoder.scanning)
        m.d.comb += [
            tiles.beam.eq(encoder.beam),
            encoder.pixel.eq(tiles.pixel),
            self.dac.eq(encoder.dac),
        ]
        return m


def watch() -> Reception:
    """What a set makes of the first 45 ms, which hold a whole frame."""
    model = Model(Station())
    model.reset()
    codes = model.run(SAMPLE_RATE * 45 // 1000, record=["dac"])["dac"]
    return receive(Recording(codes, SAMPLE_RATE, volts_per_code(8)))


if __name__ == "__main__":
    path = Path(sys.argv[1] if len(sys.argv) > 1 else "picture.png")
    if path.exists():
        sys.exit(f"{path} exists; name another file")
    reception = watch()
    Image.fromarray(reception.picture).save(path)
    print(f"Received {reception.standard}, and wrote {path}")
