"""Vertical interval time code (IEC 60461)."""

from amaranth import Array, Cat, Const, Module, Mux, Signal
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.ice40 import reached
from ..ports import Component
from ..timing.rasters import LINES_525, LINES_625, Raster
from ..timing.wall_clock import TIME
from .events import Event, nrz
from .links import SERIAL

#: BCD, with the tens in the upper four bits.
TIME_CODE = data.StructLayout({"frame": 6, "second": 7, "minute": 7, "hour": 6})

#: The time of the first edge and the volts of a 1, both in the middle of their tolerances.
_START_AND_VOLTS = {LINES_625: (11.6e-6, 0.55), LINES_525: (10.85e-6, 0.57)}
_BITS_A_LINE = 115
_SYMBOLS_A_BIT = 2  # an edge takes one symbol
_SYNC_BITS = Const(0b01, 2)  # a 1 and then a 0
_BITS_A_GROUP = 10


def events(raster: Raster) -> list[Event]:
    start, volts = _START_AND_VOLTS[raster]
    return [nrz(start, _SYMBOLS_A_BIT * _BITS_A_LINE * raster.line_rate, volts)]


class TimeCodeCounter(Component):
    """Counts hours, minutes, seconds and frames.

    Members
    -------
    time: the wall clock, to start from.
    drop_frame: counts 30 frames a second instead of 25, and skips frames 0 and 1 at the start of
        each minute that is not a multiple of ten.
    run: while low, `code` is `time` with frame 0.
    step: a strobe that counts a frame. Steps, and the rise of `run`, must be at least four clocks
        apart.
    code: the time code.
    """

    time: In(TIME)
    drop_frame: In(1)
    run: In(1)
    step: In(1)
    code: Out(TIME_CODE)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        code = self.code

        # The last frame is 29, or else any from 24 up: a change of standard can leave the count
        # beyond 24.
        last_frame = code.frame[5] & Mux(
            self.drop_frame, reached(code.frame, 0x09), code.frame[2:4].any()
        )
        ends = {
            "frame": last_frame,
            "second": reached(code.second, 0x59),
            "minute": reached(code.minute, 0x59),
            "hour": reached(code.hour, 0x23),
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
                with m.Elif(reached(units, 9)):
                    m.d.sync += [units.eq(0), tens.eq(tens + 1)]
                with m.Else():
                    m.d.sync += units.eq(units + 1)
            carries.append(register(m, carries[-1] & wraps, "carry"))

        # Frame 00 of a minute's first second becomes 02 as soon as the minute has been counted.
        minute_start = (code.second == 0) & (code.frame == 0) & ~carries[1]
        dropping = register(m, minute_start & self.run, "dropping")
        with m.If(dropping & self.drop_frame & code.minute[:4].any()):
            m.d.sync += code.frame[1].eq(1)
        return m


class VitcEncoder(Component):
    """Sends the 90-bit word: nine groups of two sync bits and eight more. User bits are 0.

    Members
    -------
    code: the time code.
    drop_frame: sets that flag, and puts the field mark where the 525-line word has it.
    second_field: the field mark.
    o: two symbols for each bit.
    """

    code: In(TIME_CODE)
    drop_frame: In(1)
    second_field: In(1)
    o: Out(SERIAL)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        code, field, drop_frame = self.code, self.second_field, self.drop_frame
        digits = Array(
            [
                code.frame[:4],
                Cat(code.frame[4:], drop_frame),
                code.second[:4],
                Cat(code.second[4:], field & drop_frame),
                code.minute[:4],
                code.minute[4:],
                code.hour[:4],
                Cat(code.hour[4:], Const(0), field & ~drop_frame),
            ]
        )

        second_symbol, index, group = Signal(reset_less=True), Signal(4), Signal(4)
        digit = Signal(4, reset_less=True)
        # The CRC's polynomial is x^8 + 1. While it is sent, each bit is fed back and cancels
        # itself, so the register empties and zeros follow the word.
        crc = Signal(8, reset_less=True)
        last_group, past_sync = group[3], index[1:].any()
        in_crc = last_group & past_sync
        m.d.sync += [
            digit.eq(digits[group[:3]]),
            self.o.bit.eq(Mux(in_crc, crc[0], Cat(_SYNC_BITS, digit).bit_select(index, 1))),
        ]
        with m.If(~self.o.active):
            m.d.sync += [second_symbol.eq(0), index.eq(0), group.eq(0), crc.eq(0)]
        with m.Elif(self.o.advance):
            m.d.sync += second_symbol.eq(~second_symbol)
            with m.If(second_symbol):
                m.d.sync += crc.eq(Cat(crc[1:], crc[0] ^ self.o.bit))
                with m.If(reached(index, _BITS_A_GROUP - 1)):
                    m.d.sync += [index.eq(0), group.eq(group + 1)]
                with m.Elif(~in_crc):
                    m.d.sync += index.eq(index + 1)
        return m
