"""A board of your own: an iCEBreaker with a 6-bit ladder on PMOD 1B, and the button.

monoscope simulate --board examples/own_board.py
monoscope build --board examples/own_board.py
"""

from amaranth_boards.icebreaker import ICEBreakerPlatform
from monoscope.gateware.image import Image
from monoscope.platforms.board import Board, Loader, Wire, onboard
from monoscope.platforms.toolchain import UP5K

BOARD = Board(
    name="my-board",
    title="My iCEBreaker",
    platform=ICEBreakerPlatform,
    chip=UP5K,
    loader=Loader("ice40_generic", sram=False),
    images=(Image(standards=("pal", "ntsc"), outputs=("cvbs",)),),
    wires={
        "dac": Wire("1 2 3 4 7 8", connector=("pmod", 1)),
        "dac_top": Wire("9", connector=("pmod", 1)),
        "button": onboard(ICEBreakerPlatform, "button"),
    },
)
