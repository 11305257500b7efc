"""What the `AudioProcessor` and its assembler agree on: instructions, memory maps and timing."""

from enum import IntEnum

from amaranth.lib import data

from ..dsp.arithmetic import product
from ..dsp.delay import register
from ..dsp.pipeline import Pipeline
from ..dsp.ram import ram
from ..dsp.rom import look_up

#: Each run of the processor executes one of the slow routine's `PAGES` pages, each of `PAGE`
#: instructions, and then the whole fast routine, which lies after them in the microcode ROM.
PAGES = 4
PAGE = 32
FAST_START = PAGES * PAGE

#: Data memory holds `VARIABLES` words for each channel, then the constants. Addresses from
#: `FIRST_PORT` on select one of `PORTS` inputs or outputs, and the memory there stays zero.
VARIABLES = 32
FIRST_CONSTANT = 2 * VARIABLES
FIRST_PORT = 0x80
PORTS = 8
DATA_WORDS = 2 * FIRST_PORT

#: An instruction acts only if the one of these conditions that it names is true.
CONDITIONS = 16


class Op(IntEnum):
    """The operations. Those from `STORE` on write to the instruction's address; the rest read."""

    NOP = 0
    START = 1  #: clear the accumulator, and `LOAD`
    LOAD = 2  #: take the operand as the factor
    ADD = 3  #: add the factor times the operand to the accumulator
    STORE = 4  #: the accumulator, rounded and saturated
    WRAP = 5  #: the accumulator, rounded, modulo 4
    RESIDUE = 6  #: the error of that rounding, in steps of `LSB` squared


INSTRUCTION = data.StructLayout(
    {"address": range(DATA_WORDS), "op": range(len(Op)), "when": range(CONDITIONS)}
)

#: From the processor's `start` to its first instruction.
FETCH = Pipeline(counter=register, rom=look_up)
#: From an `ADD` instruction to its product being in the accumulator. The hardware has no
#: interlocks, so the assembler puts each store this many instructions after the last `ADD`.
EXECUTE = Pipeline(decode=register, read=ram, multiply=product, accumulate=register)
