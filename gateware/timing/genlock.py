"""Locks the beam and the sound carriers to the sync of an outside picture."""

from collections.abc import Callable
from fractions import Fraction
from math import floor, log2

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..interfaces import CARRIER_PULL, NUDGE_BITS, RASTER_PULL
from ..ports import Component
from .beam import Scanning
from .rasters import Raster

#: The loop filter's integral and proportional gains, as left shifts of a frame's summed phase
#: error: while acquiring, and when locked, where the loop bandwidth is about 1 Hz.
_ACQUIRING = (4, 6)
_LOCKED = (0, 4)

#: Low bits of the loop filter's output that the NCOs do not need.
_FINE_BITS = 10

#: The lock detector. A line sync is on time within 2**_NEAR_BITS clocks (6 us), and a frame has a
#: picture if 2**_ENOUGH_BITS line syncs are on time. Lock takes 2**_CALM_BITS such frames in a row,
#: each with a summed error within 2**_SMALL_BITS. The limits in clocks scale with the sample rate.
_NEAR_BITS = 8
_ENOUGH_BITS = 8
_SMALL_BITS = 14
_CALM_BITS = 3

#: The stages of the synchroniser between the pin and the edge detector.
_INPUT_LATENCY = 2


def _within(value: Value, bits: int) -> Value:
    """-2**bits <= value < 2**bits."""
    return value[bits:].all() | ~value[bits:].any()


def _delta_sigma(m: Module, value: Value, bits: int) -> Value:
    """-1, 0 or 1 on each clock, with a mean of `value` / 2**bits."""
    total = Signal(signed(bits + 2))
    m.d.sync += total.eq(total[:bits] + value)
    return total[bits:].as_signed()


class Genlock(Component):
    """A phase-locked loop that pulls the raster and the sound carriers by up to 488 ppm.

    Only pulses as wide as a line sync are timed, so equalising and broad pulses are ignored, and
    a missing pulse changes nothing. The loop acts on the sum of a whole frame's phase errors, in
    which a tape's head switches, which repeat every field or frame, are only a constant.

    Parameters
    ----------
    scanning: the rasters and the sample rate.
    lead: the clocks by which the beam is to lead the outside sync, which are those to the DAC.

    Members
    -------
    beam: the scan position.
    enable: while it is low, everything runs from the crystal.
    sync_n: composite sync from a separator, low in the pulses. It need not be synchronous.
    raster: back to the `SyncGenerator`, which closes the loop.
    carriers: on to the sound.
    locked: to the outside sync.
    """

    beam: In
    enable: In(1)
    sync_n: In(1, init=1)  # pyright: ignore[reportCallIssue]
    raster: Out(RASTER_PULL)
    carriers: Out(CARRIER_PULL)
    locked: Out(1)

    def __init__(self, scanning: Scanning, lead: int = 0) -> None:
        self._scanning, self._lead = scanning, lead
        self._scale = round(log2(scanning.sample_rate / 40_500_000))
        super().__init__(beam=scanning.layout)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        falling, line_sync, broad = self._separate(m)
        frequency = self._filter(m, self._error(m, falling), line_sync)[_FINE_BITS:].as_signed()
        nudge = _delta_sigma(m, frequency, len(frequency) - 1)
        m.d.comb += [
            self.carriers.nudge.eq(nudge),
            self.carriers.mute.eq(self.enable & ~self.locked),
        ]

        # Once nudges add up to a clock, the next half line is that much shorter or longer.
        whole = _delta_sigma(m, nudge, NUDGE_BITS)
        pending = Signal(signed(2))
        new_half = register(m, register(m, self.beam.second_half) ^ self.beam.second_half)
        with m.If(new_half):
            m.d.sync += [self.raster.slip.eq(-pending), pending.eq(whole)]
        with m.Elif(whole.any()):
            m.d.sync += pending.eq(Mux(pending == -whole, 0, whole))

        self._find_frame(m, line_sync, broad, new_half & self.beam.second_half)
        return m

    def _separate(self, m: Module) -> tuple[Value, Value, Value]:
        """The sync separator: strobes at any pulse's start, at a line sync's end, and well into a
        broad pulse."""
        high = Signal()
        m.submodules.synchroniser = FFSynchronizer(self.sync_n, high, init=1, stages=_INPUT_LATENCY)
        was_high = register(m, high)
        scanning = self._scanning
        width = Signal(range(2 * max(scanning.clocks(r.broad) for r in scanning.rasters)))
        m.d.sync += width.eq(Mux(high, 0, width + 1))

        def lasted(seconds: Callable[[Raster], Fraction]) -> Value:
            clocks = scanning.select(self.beam, lambda raster: scanning.clocks(seconds(raster)))
            return register(m, width == clocks)

        fits = Signal()
        with m.If(lasted(lambda raster: raster.sync * 3 / 4)):
            m.d.sync += fits.eq(1)
        with m.If(lasted(lambda raster: raster.sync * 3 / 2) | high):
            m.d.sync += fits.eq(0)
        return was_high & ~high, register(m, fits & high), lasted(lambda raster: raster.broad / 2)

    def _error(self, m: Module, falling: Value) -> Signal:
        """The phase detector: the clocks by which the last pulse came before its time."""
        beam, scanning = self.beam, self._scanning
        due = self._lead + _INPUT_LATENCY
        next_due = scanning.select(beam, lambda raster: floor(scanning.half_line(raster)) + due)
        error = Signal(signed(len(beam.clock) + 1))
        with m.If(falling):
            m.d.sync += error.eq(Mux(beam.second_half, register(m, next_due), due) - beam.clock)
        return error

    def _filter(self, m: Module, error: Signal, line_sync: Value) -> Signal:
        """The loop filter. Its output is the frequency offset; full scale is a nudge a clock."""
        beam, scanning = self.beam, self._scanning
        # Counted here, as the beam's own frames may be single fields, or cut short.
        lines = Signal.like(beam.line, init=0)
        over = register(m, lines == scanning.select(beam, lambda raster: raster.half_lines - 1))
        frame = register(m, over & beam.line_start, "frame")
        with m.If(beam.line_start):
            m.d.sync += lines.eq(Mux(over, 0, lines + 1))

        near = register(m, _within(error, _NEAR_BITS + self._scale), "near")
        on_time = Signal(_ENOUGH_BITS + 1)
        errors = Signal(signed(len(error) + 10))
        with m.If(line_sync & near & ~on_time[-1]):
            m.d.sync += on_time.eq(on_time + 1)
        with m.If(line_sync & (near | ~self.locked)):
            m.d.sync += errors.eq(errors + error)

        calm = Signal(_CALM_BITS + 1)
        small = register(m, _within(errors, _SMALL_BITS + self._scale), "small")
        shape = signed(27 + self._scale)
        integral, frequency = Signal(shape), Signal(shape)
        gains = zip(_LOCKED, _ACQUIRING, strict=True)
        integral_step, proportional = (
            Mux(self.locked, errors << low, errors << high) for low, high in gains
        )
        integrated, wanted = (
            integral + integral_step,
            register(m, integral + proportional, "wanted"),
        )
        m.d.comb += self.locked.eq(calm[-1])

        # The integrator acts first, and then the output, which saturates.
        late = register(m, register(m, frame))
        with m.If(frame):
            m.d.sync += integral.eq(integrated)
        with m.If(late):
            limit = Cat((~wanted[-1]).replicate(len(frequency) - 1), wanted[-1])
            m.d.sync += [
                frequency.eq(Mux(_within(wanted, len(frequency) - 1), wanted, limit)),
                calm.eq(Mux(on_time[-1] & (small | self.locked), calm + ~self.locked, 0)),
                errors.eq(0),
                on_time.eq(0),
            ]
            # Noise or another standard may wind the integrator up: start again from the crystal.
            with m.If(~_within(wanted, len(frequency) - 1)):
                m.d.sync += integral.eq(0)
        with m.If(~self.enable):
            m.d.sync += [integral.eq(0), frequency.eq(0), calm.eq(0)]
        return frequency

    def _find_frame(self, m: Module, line_sync: Value, broad: Value, mid_line: Value) -> None:
        """Vertical lock. If the outside field sync comes on the wrong line, the frame ends with
        that line. The beam is then late by a known number of lines, so the next frame is cut
        short by as many."""
        beam, scanning = self.beam, self._scanning

        def opening(raster: Raster) -> int:
            return raster.field_sync.start // 2 + 1

        in_place = register(m, beam.line == scanning.select(beam, opening))
        short_end = scanning.select(beam, lambda raster: raster.lines - opening(raster))
        at_short_end = register(m, beam.line == short_end)
        armed, wrong, late = Signal(), Signal(), Signal()
        with m.If(line_sync | broad):
            m.d.sync += armed.eq(line_sync)
        with m.If(broad & armed & ~beam.second_half & ~in_place & self.locked & ~late):
            m.d.sync += wrong.eq(1)
        m.d.sync += self.raster.restart.eq(mid_line & (wrong | late & at_short_end))
        with m.If(self.raster.restart):
            m.d.sync += [late.eq(wrong), wrong.eq(0)]
