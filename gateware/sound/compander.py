"""Near-instantaneous companding, common to NICAM-728 and MAC/packet sound (EN 300 163).

Each function of `Value`s is combinational and at most two LUTs deep; the caller registers the
results. OR the `magnitude` of a block's samples together, take the `scale_factor` of that, then
`compand` each.
"""

from amaranth import Cat, Const, Mux, Value

#: Samples of one channel that share a scale factor.
BLOCK = 32
MAGNITUDE_BITS = 6

#: What `signalled_bit` gives for a word that signals none.
UNMARKED = 6

#: R2 R1 R0 for magnitudes below 128, and for each doubling from there.
_FACTORS = (0b001, 0b010, 0b100, 0b011, 0b101, 0b110, 0b111)


def magnitude(sample: Value) -> Value:
    """The bits of a 14-bit sample's magnitude that decide the scale factor."""
    return sample[7:13] ^ sample[13].replicate(MAGNITUDE_BITS)


def scale_factor(magnitudes: Value) -> Value:
    """R2 R1 R0, with R2 on top, for a block whose `magnitude`s ORed together are `magnitudes`."""
    factor: Value = Const(_FACTORS[0], 3)
    for bit in range(MAGNITUDE_BITS):
        factor = Mux(magnitudes[bit], _FACTORS[bit + 1], factor)
    return factor


def compand(sample: Value, factor: Value) -> Value:
    """The ten bits that are sent of a 14-bit sample in a block with the scale factor `factor`."""
    shifted: Value = sample[:10]
    for shift, code in enumerate(_FACTORS[3:], start=1):
        shifted = Mux(factor == code, sample[shift : shift + 9], shifted)
    return Cat(shifted[:9], sample[13])


def parity(companded: Value) -> Value:
    """Even parity over the top six of ten bits, before the scale factor is signalled on it."""
    return companded[4:10].xor()


def signalled_bit(word: int, *, interleaved: bool, repeats: int = 9) -> int:
    """Which of the six bits of two blocks' scale factors is signalled on the parity of `word`.

    Each is sent `repeats` times. The two blocks' words alternate if `interleaved`, as in stereo;
    otherwise all of the first block's come first.
    """
    block, index = (word % 2, word // 2) if interleaved else divmod(word, 3 * repeats)
    return 3 * block + 2 - index % 3 if word < 6 * repeats else UNMARKED
