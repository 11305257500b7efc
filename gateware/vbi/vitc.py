"""Vertical interval time code (IEC 60461)."""

from amaranth import Array, Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..timing.rasters import LINES_525, LINES_625, Raster
from ..timing.wall_clock import TIME
from .events import Event, cells
from .shaper import SERIAL

#: BCD, with the tens in the upper four bits.
TIME_CODE = data.StructLayout({"frame": 6, "second": 7, "minute": 7, "hour": 6})

#: The first edge and the level of a 1, each in the middle of what is allowed.
_PLACES = {LINES_625: (11.6e-6, 0.55), LINES_525: (10.85e-6, 0.57)}
_BITS_A_LINE = 115
_CELLS_A_BIT = 2  # an edge takes one cell


def events(raster: Raster) -> list[Event]:
    start, volts = _PLACES[raster]
    return [cells(start, _CELLS_A_BIT * _BITS_A_LINE * raster.line_rate, volts)]


class FrameCounter(wiring.Component):
    """Counts 25 frames a second, or 30 less two in each minute that is not a tenth.

    Members
    -------
    run: while low, `code` follows `time` at the first frame of its second.
    step: counts a frame. Steps, and the rise of `run`, must lie at least four clocks apart.
    """

    time: data.View
    drop_frame: Signal
    run: Signal
    step: Signal
    code: data.View

    def __init__(self) -> None:
        super().__init__(
            {
                "time": In(TIME),
                "drop_frame": In(1),
                "run": In(1),
                "step": In(1),
                "code": Out(TIME_CODE),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        code = self.code

        # 30 frames can be left over from drop-frame counting, so 25 ends at 24 or above.
        last_frame = code.frame[5] & Mux(
            self.drop_frame, _has(code.frame, 0x09), code.frame[2:4].any()
        )
        ends = {
            "frame": last_frame,
            "second": _has(code.second, 0x59),
            "minute": _has(code.minute, 0x59),
            "hour": _has(code.hour, 0x23),
        }
        carries = [self.step]
        for name, end in ends.items():
            units, tens = code[name][:4], code[name][4:]
            wraps = register(m, end, "wraps")
            with m.If(~self.run):
                m.d.sync += code[name].eq(0 if name == "frame" else self.time[name])
            with m.Elif(carries[-1]):
                with m.If(wraps):
                    m.d.sync += code[name].eq(0)
                with m.Elif(_has(units, 9)):
                    m.d.sync += [units.eq(0), tens.eq(tens + 1)]
                with m.Else():
                    m.d.sync += units.eq(units + 1)
            carries.append(register(m, carries[-1] & wraps, "carry"))

        # Frame 00 of a minute's first second becomes 02 as soon as the minute has been counted.
        opening = (code.second == 0) & (code.frame == 0) & ~carries[1]
        dropping = register(m, opening & self.run, "dropping")
        with m.If(dropping & self.drop_frame & code.minute[:4].any()):
            m.d.sync += code.frame[1].eq(1)
        return m


def _has(count: Value, ones: int) -> Value:
    return count & ones == ones


class Vitc(wiring.Component):
    """A `SERIAL` source of the 90-bit word, two cells to a bit. User bits are 0."""

    active: Signal
    advance: Signal
    bit: Signal
    code: data.View
    drop_frame: Signal
    second_field: Signal

    def __init__(self) -> None:
        super().__init__(
            {**SERIAL, "code": In(TIME_CODE), "drop_frame": In(1), "second_field": In(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        code, field, thirty = self.code, self.second_field, self.drop_frame
        digits = Array(
            [
                code.frame[:4],
                Cat(code.frame[4:], thirty),
                code.second[:4],
                Cat(code.second[4:], field & thirty),
                code.minute[:4],
                code.minute[4:],
                code.hour[:4],
                Cat(code.hour[4:], Const(0), field & ~thirty),
            ]
        )

        late, place, group = Signal(reset_less=True), Signal(4), Signal(4)
        digit = Signal(4, reset_less=True)
        # The check is x^8 + 1. Sent from its own output it empties, and zeros follow.
        check = Signal(8, reset_less=True)
        checking = group[3] & place[1:].any()
        m.d.sync += [
            digit.eq(digits[group[:3]]),
            self.bit.eq(Mux(checking, check[0], Cat(Const(0b01, 2), digit).bit_select(place, 1))),
        ]
        with m.If(~self.active):
            m.d.sync += [late.eq(0), place.eq(0), group.eq(0), check.eq(0)]
        with m.Elif(self.advance):
            m.d.sync += late.eq(~late)
            with m.If(late):
                m.d.sync += check.eq(Cat(check[1:], check[0] ^ self.bit))
                with m.If(_has(place, 9)):
                    m.d.sync += [place.eq(0), group.eq(group + 1)]
                with m.Elif(~checking):
                    m.d.sync += place.eq(place + 1)
        return m
