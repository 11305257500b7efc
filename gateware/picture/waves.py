"""Gratings, pulses, ramps, the sweep and the zone plate."""

from math import floor, sin, tau

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.arithmetic import PRODUCT_LATENCY, product
from ..dsp.delay import delayed, register
from ..dsp.fader import Fader
from ..dsp.rom import look_up
from ..dsp.select import select
from ..formats import LUMA_ONE
from .axes import FINE_BITS
from .masks import RADIUS_FRACTION
from .paints import HEIGHTS, Shape
from .program import Palette

_ANGLE_BITS = 10
_SAMPLE_BITS = LUMA_ONE.bit_length() - 1
_HEIGHT_BITS = 7
_SWEEP_HERTZ_A_SECOND = 1e6 / 8e-6

#: What `Waves` adds to luminance, as in `PIXEL`, and whether it is also the size of V.
DETAIL = data.StructLayout({"y": signed(_SAMPLE_BITS + 2), "coloured": 1})


class Waves(wiring.Component):
    """Makes the `Shape` of a paint, fading it in and out in 200 ns.

    Members
    -------
    colour: the paint's address in `palette`.
    present: the paint has a shape. Its phase runs from here on, so it does not depend on `shown`.
    shown: nothing else covers the paint.
    running, x: from `Axes`; a ramp's value is that of `ramp_latency` clocks before.
    radius: from `Masks`.
    o: a `DETAIL`, `latency` clocks after the paint.
    """

    colour: Signal
    present: Signal
    shown: Signal
    running: Signal
    x: Signal
    radius: Signal
    o: data.View

    ramp_latency = 1 + PRODUCT_LATENCY
    latency = 4 + ramp_latency

    def __init__(self, palette: Palette, sample_rate: int) -> None:
        self._palette, self._rate = palette, sample_rate
        self._phase_bits = (sample_rate // 2500).bit_length()
        super().__init__(
            {
                "colour": In(palette.address_bits),
                "present": In(1),
                "shown": In(1),
                "running": In(1),
                "x": In(signed(FINE_BITS)),
                "radius": In(RADIUS_FRACTION + 1),
                "o": Out(DETAIL),
            }
        )

    def _entry(self, m: Module) -> data.View:
        """The paint's shape and phase step, which stay while it fades out."""
        table = [{"form": 0, "step": 0}] * 2 ** len(self.colour)
        for address, (_, shape, hertz) in self._palette.entries.items():
            step = round(hertz / self._rate * 2**self._phase_bits)
            table[address] = {"form": int(shape or 0), "step": step}
        steps = range(max(each["step"] for each in table) + 2)
        layout = data.StructLayout({"form": range(len(Shape)), "step": steps})
        return look_up(m, "shapes", layout, table, self.colour, when=self.present)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        entry = self._entry(m)

        def one_of(*shapes: Shape) -> Signal:
            return register(m, select(entry.form, {each: each in shapes for each in Shape}), "is")

        pulse = one_of(Shape.PULSE, Shape.COLOUR_PULSE)
        fade_bits = (self._rate // 10_000_000).bit_length()
        m.submodules.fader = fader = Fader(_HEIGHT_BITS + 1, 2**fade_bits)
        heights = {each: round(HEIGHTS.get(each, 1) * 2**_HEIGHT_BITS) for each in Shape}
        m.d.comb += [
            fader.step.eq(register(m, select(entry.form, heights), "height")),
            fader.on.eq(delayed(m, self.present & self.shown & self.running, 2)),
        ]

        # A pulse waits for its full height, makes one turn from the trough, and stays there.
        idle = self._idle(m, fader, keeps_phase=one_of(Shape.GRATING))
        phase = Signal(self._phase_bits + 1, reset_less=True)
        done = pulse & phase[-1]
        step = Mux(one_of(Shape.SWEEP), self._sweep(m, idle), entry.step)
        with m.If(idle | pulse & ~fader.full & ~done):
            m.d.sync += phase.eq(0)
        with m.Elif(~done):
            m.d.sync += phase.eq(phase + step)

        zone = Mux(one_of(Shape.WIDE_ZONE), self.radius[1:], self.radius[:-1])[-_ANGLE_BITS:]
        zone = delayed(m, zone, 2)
        angle = Mux(one_of(Shape.ZONE, Shape.WIDE_ZONE), zone, phase[:-1][-_ANGLE_BITS:])
        sine = self._sine(m, Mux(done, 0, angle), from_trough=pulse)

        ramp = self.x[-_SAMPLE_BITS:]
        value = Mux(one_of(Shape.RAMP, Shape.SHALLOW_RAMP), ramp, sine)
        sample = register(m, Cat(value[:-1], value[-1] ^ pulse, value[-1] & ~pulse), "sample")
        scaled = product(m, sample.as_signed(), fader.o).shift_right(_HEIGHT_BITS + fade_bits)
        m.d.comb += [self.o.y.eq(scaled), self.o.coloured.eq(one_of(Shape.COLOUR_PULSE))]
        return m

    def _idle(self, m: Module, fader: Fader, keeps_phase: Value) -> Signal:
        """High while the phase is to wait at 0. A grating runs on behind what interrupts it."""
        idle = Signal(init=1)
        with m.If(~self.running | self.present | fader.empty & ~keeps_phase):
            m.d.sync += idle.eq(~(self.running & self.present))
        return idle

    def _sweep(self, m: Module, idle: Value) -> Value:
        fraction = 2
        rise = round(_SWEEP_HERTZ_A_SECOND / self._rate**2 * 2 ** (self._phase_bits + fraction))
        step = Signal(self._phase_bits + fraction - 1, reset_less=True)
        m.d.sync += step.eq(Mux(idle, 0, step + rise))
        return step[fraction:]

    def _sine(self, m: Module, angle: Value, from_trough: Value) -> Value:
        """sin `angle`, or -cos, two clocks later, from a table of one quadrant."""
        size = 2 ** (_ANGLE_BITS - 2)
        peak = 2 ** (_SAMPLE_BITS - 1)
        table = [floor(peak * sin((n + 0.5) / size * tau / 4)) for n in range(size)]
        falling = angle[-2] ^ from_trough
        negative = angle[-1] ^ (from_trough & ~angle[-2])
        address = register(m, angle[:-2] ^ falling.replicate(_ANGLE_BITS - 2), "address")
        height = Cat(look_up(m, "sine", _SAMPLE_BITS - 1, table, address), 0)
        return height ^ delayed(m, negative, 2).replicate(_SAMPLE_BITS)
