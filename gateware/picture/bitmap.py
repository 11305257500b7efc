"""Shows the user's own picture, full screen or as a logo."""

from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import ADDEND_LAG, multiply_add
from ..dsp.delay import align, register
from ..dsp.moving_sum import MovingAverage
from ..dsp.pipeline import Pipeline
from ..dsp.ram import ram
from ..dsp.select import select
from ..dsp.strobes import gate
from ..formats import PIXEL
from ..interfaces import memory_write
from ..ports import Component
from ..timing.beam import Scanning
from ..timing.rasters import RASTERS
from .keyer import COVER, drive_cover
from .mosaic import (
    AXIS,
    DOT,
    DOT_SHIFTS,
    HEADER_WORDS,
    RUN_IN,
    SIZE,
    STEP_BITS,
    TILE_SHAPES,
    Capacity,
    Mosaic,
    header_slots,
)
from .settings import BitmapSettings

__all__ = ["Bitmap"]

#: The rotated sampling grid: quarter dots to the right, for readings 0 to 3 quarters down.
_ROTATED_GRID = {0: 1, 1: 3, 2: 0, 3: 2}

#: From a dot's row and column to its colour: its cell names a tile, which holds the dot.
_FETCH = Pipeline(
    cell=multiply_add, grid=ram, tile=register, address=register, word=ram, dot=register
)


class Bitmap(Component):
    """Scales a `Mosaic` to the raster.

    One dot is read on each clock. Four readings in a row sample four points of a dot's area, and a
    moving average then mixes them, which interpolates both ways with no line memory.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    bits: the size of the memory.
    picture: its first contents.
    lead: the clocks by which the outputs are ahead of the beam.

    Members
    -------
    beam: the scan position.
    settings: `picture_show` and `picture_corner`.
    wide: the screen is 16:9.
    hide: cuts a hole in the picture, from `hide_lead` clocks ahead of the beam.
    write: takes the bytes of `Mosaic.memory`.
    full: a picture fills the screen.
    pixel, cover, key: for a `Keyer`. All are 0 with no picture.
    """

    beam: In
    settings: In(BitmapSettings.layout())
    wide: In(1)
    hide: In(1)
    write: In
    full: Out(1)
    pixel: Out(PIXEL)
    cover: Out(COVER)
    key: Out(1)

    def __init__(
        self, scanning: Scanning, bits: int, picture: Mosaic | None = None, lead: int = 0
    ) -> None:
        self._scanning, self._capacity = scanning, Capacity(bits)
        self._contents = picture.memory(scanning, bits) if picture else b""
        self._slots, self._average = header_slots(scanning), MovingAverage(scanning.sample_rate)
        #: From the strobe that starts a line of the picture to the beam.
        self._pipeline = Pipeline(
            start=gate, column=register, fetch=_FETCH, average=self._average, lead=lead
        )
        self.hide_lead = _FETCH.onwards("dot") + self._pipeline.onwards("average")
        super().__init__(beam=scanning.layout, write=memory_write(bits // 8))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        word_address = Signal(range(self._capacity.words), reset_less=True)
        cell_address = Signal(range(self._capacity.cells))
        word, tile = self._memories(m, word_address, cell_address)
        running, size, column, row = self._scan(m, word_address, word)

        def by_shape(value: Any) -> Value:
            choices = [value(*(n.bit_length() - 1 for n in shape)) for shape in TILE_SHAPES]
            return Value.cast(Array(choices)[size.tile])

        cell_row = by_shape(lambda _, down: row[down : len(size.rows)])
        cell_column = by_shape(lambda across, _: column[across : len(size.columns)])
        row_cells = by_shape(lambda across, _: size.columns[across:])
        cell_column = align(m, cell_column, due=ADDEND_LAG)
        m.d.comb += cell_address.eq(multiply_add(m, cell_row, row_cells, cell_column))
        tile = register(m, tile, "tile")
        x, y = (align(m, bits, due=_FETCH.before("address")) for bits in (column[:2], row[0]))
        with m.If(running):
            m.d.sync += word_address.eq(
                by_shape(lambda across, down: Cat(x[:across], y[:down], tile))
            )

        # As unsigned numbers, positions before the picture are far past it.
        inside = running & (column < size.columns) & (row < size.rows)
        inside = align(m, inside, due=_FETCH.before("dot"))
        dot = DOT(register(m, Mux(inside & ~self.hide, word, 0), "dot"))
        for name, shift in DOT_SHIFTS.items():
            m.d.comb += self.pixel[name].eq(self._average(m, dot[name], shift))
        m.d.comb += self.full.eq(size.full & self.settings.picture_show)
        backed = register(m, size.full & running & ~self.hide, "backed")
        drive_cover(m, self, dot.opaque | backed, self._average)
        return m

    def _scan(self, m: Module, address: Signal, word: Value) -> tuple[Signal, Any, Value, Value]:
        """Read the header in each line's sync, and step through the picture.

        Gives whether a line of it is under way, its `SIZE`, and the column and row to read.
        """
        beam, scanning = self.beam, self._scanning
        # One strobe for each clock after 0H: three requests, their answers, and two steps of y.
        after = [beam.line_start]
        for _ in range(7):
            after.append(register(m, after[-1], "after"))
        _, ask_size, ask_x, has_size, has_x, has_y, first_step, second_step = after

        vertical = ~ask_x
        far = self.settings.picture_corner.bit_select(vertical, 1)
        slot = beam.raster
        if any(number != RASTERS.index(raster) for raster, number in self._slots.items()):
            slot = scanning.select(beam, lambda raster: self._slots[raster])
        header = Mux(ask_size, HEADER_WORDS - 1, Cat(vertical, far, self.wide, slot))
        m.d.sync += address.eq(self._capacity.words - HEADER_WORDS | header)

        size: Any = Signal(SIZE, reset_less=True)
        axis = AXIS(word)
        start = Cat(Const(0, STEP_BITS - 2), axis.start, axis.start[-2:].any())
        x, y = (Signal(signed(len(start)), name=name, reset_less=True) for name in "xy")
        step = Signal(STEP_BITS, reset_less=True)
        running, begun, reading = Signal(), Signal(), Signal(2)

        early = RUN_IN + self._pipeline.latency
        with m.If(scanning.at(m, beam, lambda r: scanning.clocks(r.picture_start) - early)):
            m.d.sync += running.eq(beam.picture_line & self.settings.picture_show)
        with m.If(beam.line_start):
            m.d.sync += running.eq(0)
        with m.If(has_size):
            m.d.sync += size.eq(word[: SIZE.size])
        with m.If(has_x):
            m.d.sync += [x.eq(start), step.eq(axis.step), reading.eq(0)]
        with m.Elif(running):
            m.d.sync += [x.eq(x + step), reading.eq(reading + 1)]

        # A field's lines are two frame lines apart, and the lower field starts one down.
        with m.If(has_y & ~begun):
            m.d.sync += y.eq(start)
        with m.Elif(first_step & ~beam.upper_field & ~begun | (first_step | second_step) & begun):
            m.d.sync += y.eq(y + axis.step)
        with m.If(second_step):
            m.d.sync += begun.eq(beam.picture_line)

        def in_dots(position: Value, quarters: Value, name: str) -> Value:
            return register(m, (position[STEP_BITS - 2 :] + quarters)[2:-1], name)

        aside = Mux(size.coarse, select(reading, _ROTATED_GRID), 0)
        return running, size, in_dots(x, aside, "column"), in_dots(y, reading, "row")

    def _memories(self, m: Module, word_address: Value, cell_address: Value) -> tuple[Value, Value]:
        """The word and the cell at these addresses, a clock later."""
        words, port = self._capacity.words, self.write
        parts = [(words, word_address)] * 3 + [(self._capacity.cells, cell_address)]
        plane = port.addr[len(word_address) :]
        outputs = []
        for n, (depth, address) in enumerate(parts):
            read, write = ram(m, f"plane_{n}", 8, depth, self._contents[n * words :][:depth])
            m.d.comb += [
                read.addr.eq(address),
                write.en.eq(port.en & (plane == n if n < 3 else plane >= n)),
                write.addr.eq(port.addr - n * words),
                write.data.eq(port.data),
            ]
            outputs.append(read.data)
        return Cat(outputs[:3]), outputs[3]
