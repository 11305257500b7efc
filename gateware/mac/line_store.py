"""The picture on its way into MAC: sampled, limited, filtered and stored by lines."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import product
from ..dsp.delay import register
from ..dsp.fixed import Fixed
from ..dsp.ice40 import loadable_counter
from ..dsp.ram import single_port
from ..dsp.rom import look_up
from ..formats import CHROMA, LUMA, PIXEL, U_WEIGHT, V_WEIGHT
from ..ports import Component
from ..timing.beam import Scanning
from ..timing.rasters import LINES_625
from .timing import FRAME_LAG, MAC_RATE, clocks_per_sample

#: U and V of `PIXEL`, as volts in MAC, which sends 0.733 (B - Y) and 0.927 (R - Y).
_COLOURS = [
    Fixed(CHROMA.width, CHROMA.one * weight / mac_weight)
    for weight, mac_weight in ((U_WEIGHT, 0.733), (V_WEIGHT, 0.927))
]
#: The shape of the store's words, and their formats in volts from grey. The vertical filter has a
#: gain of 4, which makes U and V two bits finer.
STORED = signed(12)
STORED_LUMA = Fixed(STORED.width, LUMA.coarser(1).one)
STORED_COLOURS = [Fixed(STORED.width, colour.finer(2).one) for colour in _COLOURS]

#: A sample's address is its number in the clear line plus this offset, wrapped. Luminance sample
#: 590 and colour sample 236 show the same point. With the offset, colour's address in its 9 bits
#: is half that of the luminance written at the same time, so one counter addresses both writes.
ADDRESS_BITS, ADDRESS_OFFSET = 10, 122

_PIXEL_RATE = 13_500_000
_CENTRE = 938  # the luminance sample in the middle of the picture
_EDGE_LINES = (310, 336)  # picture lines next to a line without picture
_LIMIT_VOLTS = 0.5
_GAIN = Fixed(12, 2**11, signed=False)


def _limiter_index(sample: Value) -> Value:
    """The magnitude of a `CHROMA` sample in 8 bits: in steps of 2 from 256, and of 4 from 512."""
    magnitude = sample[:10] ^ sample[10].replicate(10)
    return Cat(
        Mux(magnitude[9], magnitude[2:9], Mux(magnitude[8], magnitude[1:8], 0)), magnitude[9]
    )


def _limiter_gains(colour: Fixed) -> list[int]:
    """For each `_limiter_index`, the gain that holds its largest sample within the limit."""
    limit, unity = int(_LIMIT_VOLTS * colour.one), _GAIN.code(1)
    magnitudes = (*range(258, 513, 2), *range(516, 1025, 4))
    return [min(unity, limit * unity // magnitude) for magnitude in magnitudes]


class LineStore(Component):
    """Writes luminance at 13.5 MHz and colour at 6.75 MHz, to be read in any order.

    Where U or V would pass 0.5 V both are reduced by the same factor. Each line then keeps one of
    them, weighted 1, 2, 1 with the lines above and below it in the field.

    Parameters
    ----------
    scanning: the rasters and the sample rate.

    Members
    -------
    beam, pixel: the scan position, and the picture aligned with it.
    next_line: a strobe in each MAC line, before its picture is read, that selects that line.
    read, address: a strobe, at most one in two clocks, and the sample that it reads.
    luma, colour: the samples there, `latency` clocks after `read` and for that clock only.
    is_v: `colour` is V, not U.
    """

    beam: In
    pixel: In(PIXEL)
    next_line: In(1)
    read: In(1)
    address: In(ADDRESS_BITS)
    luma: Out(STORED_LUMA)
    colour: Out(STORED)
    is_v: Out(1)

    latency = single_port.latency

    def __init__(self, scanning: Scanning) -> None:
        self._scanning = scanning
        super().__init__(beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        line = self.beam.line
        tick, written = self._write_timing(m)
        luma, colour = Signal(STORED_LUMA, reset_less=True), Signal(STORED, reset_less=True)
        filtered = self._filter(m, tick, written, self._limit(m, tick, written[0]))
        with m.If(tick):
            m.d.sync += luma.eq(STORED_LUMA.convert(self.pixel.y, LUMA) - STORED_LUMA.code(0.5))
        with m.If(tick & ~written[0]):
            m.d.sync += colour.eq(filtered)

        # The memories hold four lines of luminance and two of colour, in banks by line number.
        # They write on every clock on which they do not read.
        bank = Signal(2, reset_less=True)
        with m.If(self.next_line):
            m.d.sync += bank.eq(line - FRAME_LAG)
        luma_address = Mux(self.read, Cat(self.address, bank), Cat(written, line[: len(bank)]))
        colour_address = Mux(self.read, Cat(self.address[:-1], bank[0]), Cat(written[1:], line[0]))
        m.d.comb += [
            self.luma.eq(single_port(m, "luma", luma_address, ~self.read, luma)),
            self.colour.eq(single_port(m, "colour", colour_address, ~self.read, colour)),
            self.is_v.eq(~bank[0]),
        ]
        return m

    def _write_timing(self, m: Module) -> tuple[Value, Signal]:
        """A tick that ends each period of 13.5 MHz, and the address that is written in it."""
        scanning = self._scanning
        period = clocks_per_sample(scanning) * MAC_RATE // _PIXEL_RATE
        # The count restarts in the line's second period, a whole number of them before the centre.
        centre = scanning.clocks(LINES_625.picture_centre)
        restart_at = period + centre % period
        first_address = _CENTRE + ADDRESS_OFFSET - (centre - restart_at) // period
        restart = scanning.at(m, self.beam, lambda _: restart_at)
        phase, written = Signal(period, reset_less=True), Signal(ADDRESS_BITS, reset_less=True)
        m.d.sync += phase.eq(Mux(restart, 1, phase.rotate_left(1)))
        loadable_counter(m, written, phase[-1], (restart, first_address))
        return phase[-1], written

    def _limit(self, m: Module, tick: Value, odd: Value) -> Value:
        """U and V alternately, limited and three ticks late.

        The gain that each of a pair needs is looked up in turn, and both get the smaller. Odd ticks
        have the one that is written to the store during this line.
        """
        storing_v = self.beam.line[0]
        waiting, sample, later, factor = (Signal(CHROMA, reset_less=True) for _ in range(4))
        gains = [gain for colour in _COLOURS for gain in _limiter_gains(colour)]
        gain = look_up(m, "gains", _GAIN, gains, Cat(_limiter_index(sample), storing_v == odd))
        first, least = Signal(_GAIN, reset_less=True), Signal(_GAIN, reset_less=True)
        limited = Signal(CHROMA.wider(-1), reset_less=True)
        smaller = register(m, gain < first)
        scaled = product(m, factor, least)
        with m.If(tick):
            m.d.sync += [
                waiting.eq(Mux(storing_v, self.pixel.v, self.pixel.u)),
                sample.eq(Mux(odd, Mux(storing_v, self.pixel.u, self.pixel.v), waiting)),
                later.eq(sample),
                factor.eq(later),
                first.eq(gain),
                limited.eq(CHROMA.convert(scaled, CHROMA * _GAIN)),
            ]
        with m.If(tick & odd):
            m.d.sync += least.eq(Mux(smaller, gain, first))
        return limited

    def _filter(self, m: Module, tick: Value, written: Value, sample: Value) -> Value:
        """The vertical filter's output for the line above this one, valid on even ticks.

        A RAM holds a running sum for U and one for V at each position. On each line one of them is
        finished and started again with the sample, and the other has twice the sample added. At
        the edge of the picture, that weight is 3, to stand in for the missing line.
        """
        beam, finishing = self.beam, written[0]
        edge = register(m, Cat(beam.line == line for line in _EDGE_LINES).any())
        once = register(m, beam.picture_line & (finishing | edge), "once")
        twice = register(m, beam.picture_line & ~finishing, "twice")
        weighted, total = Signal(STORED, reset_less=True), Signal(STORED, reset_less=True)
        with m.If(tick):
            m.d.sync += weighted.eq(Mux(once, sample, 0) + Mux(twice, sample << 1, 0))
        address = Cat(finishing ^ beam.line[0], written[1:])
        m.d.sync += total.eq(
            single_port(m, "sums", address, tick, Mux(finishing, total, weighted)) + weighted
        )
        return total
