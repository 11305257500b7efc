"""The pulse shaper: one NCO, one waveform table and two multipliers serve every VBI service."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..dsp.delay import align, register
from ..dsp.fixed import Fixed
from ..dsp.pipeline import Pipeline
from ..dsp.rom import look_up
from ..formats import CHROMA, LEVEL
from ..ports import Component
from . import waveforms
from .links import COMMAND, SCALING_BITS, SYMBOLS
from .waveforms import ENTRY, Waveform

#: The chroma channel, which has three guard bits until it is resolved into U and V.
ENVELOPE = CHROMA.finer(3).wider(1)

_PIPELINE = Pipeline(
    nco=register, address=register, table=look_up, sample=register, product=register, sum=register
)

#: A place in the table, and whether its entry is to be taken from 1.
_LOOK_UP = data.StructLayout({"address": waveforms.ADDRESS_BITS, "inverted": 1})
_FLAT: Any = {"address": waveforms.PULSE_AT}  # the pulse's first entry is 0
_NO_BITS = Const(0, 0)


def offset_format(channel: Fixed) -> Fixed:
    """The format of the offset of a channel whose output is `channel`."""
    return Fixed(SCALING_BITS, channel.coarser(1).one)


def amplitude_format(channel: Fixed) -> Fixed:
    """The format of its amplitude. Times a table entry, that is 6 bits finer than the output."""
    return Fixed(SCALING_BITS, channel.finer(6).one / ENTRY.one)


class PulseShaper(Component):
    """Each channel's output is offset + amplitude * waveform(phase).

    The phase comes from an NCO, which `command.start` resets to 0.

    Parameters
    ----------
    phase_bits: one period of a waveform is 2**phase_bits.

    Members
    -------
    command: its event reaches the outputs `latency` clocks after `start`, and must not change for
        `hold` clocks after `start`.
    symbols: the data waveforms take one at the end of each period.
    luma, chroma: the two channels.
    """

    command: In(COMMAND)
    symbols: In(SYMBOLS)
    luma: Out(LEVEL)
    chroma: Out(ENVELOPE)

    latency = _PIPELINE.latency
    hold = _PIPELINE.before("product")

    def __init__(self, phase_bits: int) -> None:
        self._phase_bits = phase_bits
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        event, sample = self.command.event, self._sample(m)

        # An event's amplitude and offset are loaded just as its first sample reaches them.
        amplitude_due, offset_due = _PIPELINE.before("sample"), _PIPELINE.before("product")
        load_amplitude = align(m, self.command.start, due=amplitude_due)
        load_offset = align(m, load_amplitude, arrives=amplitude_due, due=offset_due)
        for output, channel, scaling in (
            (self.luma, LEVEL, event.luma),
            (self.chroma, ENVELOPE, event.chroma),
        ):
            amplitude = Signal(amplitude_format(channel), reset_less=True)
            offset = Signal(offset_format(channel), reset_less=True)
            with m.If(load_amplitude):
                m.d.sync += amplitude.eq(scaling.amplitude)
            with m.If(load_offset):
                m.d.sync += offset.eq(scaling.offset)
            product = register(m, amplitude * sample, "product")
            m.d.sync += output.eq(
                channel.convert(offset, offset_format(channel))
                + channel.convert(product, amplitude_format(channel) * ENTRY)
            )
        return m

    def _sample(self, m: Module) -> Signal:
        """The waveform before scaling: signed, on the scale of `ENTRY`."""
        event, waveform = self.command.event, Signal(Waveform)
        step = Signal.like(event.step, reset_less=True)
        phase, wrapped = Signal(self._phase_bits, reset_less=True), Signal(reset_less=True)
        history = Signal(waveforms.WINDOW, reset_less=True)
        window = Mux(wrapped, Cat(self.symbols.bit, history[:-1]), history)
        is_data = (waveform == Waveform.NRZ) | (waveform == Waveform.TELETEXT)
        m.d.comb += self.symbols.advance.eq(wrapped & is_data)
        m.d.sync += [Cat(phase, wrapped).eq(phase + step), history.eq(window)]

        wanted = register(m, _locate(m, waveform, phase, window), "wanted", _LOOK_UP)
        with m.If(wrapped & ((waveform == Waveform.EDGE) | (waveform == Waveform.PULSE))):
            m.d.sync += [waveform.eq(Waveform.FLAT), wanted.eq(_LOOK_UP.const(_FLAT))]
        with m.If(self.command.start):
            m.d.sync += [waveform.eq(event.waveform), step.eq(event.step)]
            m.d.sync += [phase.eq(0), wrapped.eq(0), history.eq(0)]

        due = _PIPELINE.after("table")
        entry = look_up(m, "table", ENTRY, waveforms.table(), wanted.address)
        inverted = align(m, wanted.inverted, arrives=_PIPELINE.after("address"), due=due)
        entry ^= inverted.replicate(ENTRY.width)
        # A sine is the sine-squared pulse less half its height.
        sine = align(m, waveform == Waveform.SINE, arrives=_PIPELINE.after("nco"), due=due)
        return register(m, _less_half_scale_if(sine, entry), "sample")


def _less_half_scale_if(condition: Value, value: Value) -> Value:
    """Unsigned `value`, less half its range if `condition`. Only the top bit and the sign change,
    so it needs no carry chain."""
    return Cat(value[:-1], value[-1] ^ condition, ~value[-1] & condition).as_signed()


def _locate(m: Module, waveform: Any, phase: Value, window: Value) -> Any:
    """Where `waveforms.table` has `waveform` at `phase`, after the symbols in `window`."""
    wanted = Signal(_LOOK_UP, init=_FLAT)

    def folded(start: int, index: Value, inverts: bool, fraction: Value = _NO_BITS) -> None:
        """The table has the first half of `index`'s range. The second half is its mirror image."""
        second_half = index[-1]
        mirrored = index[:-1] ^ second_half.replicate(len(index) - 1)
        m.d.comb += wanted.address.eq(start | Cat(fraction, mirrored))
        m.d.comb += wanted.inverted.eq(second_half & inverts)

    pulse, fraction = phase[-waveforms.PULSE_BITS :], phase[-waveforms.DATA_BITS :]
    with m.Switch(waveform):
        with m.Case(Waveform.EDGE):
            folded(waveforms.EDGE_AT, phase[-waveforms.EDGE_BITS :], True)
        with m.Case(Waveform.PULSE, Waveform.PULSES):
            folded(waveforms.PULSE_AT, pulse, False)
        with m.Case(Waveform.SINE):
            quarter_ahead = Cat(pulse[:-2], ~pulse[-2], pulse[-2:].xor())
            folded(waveforms.PULSE_AT, quarter_ahead, False)
        with m.Case(Waveform.NRZ):
            folded(waveforms.NRZ_AT, window[:2], True, fraction)
        with m.Case(Waveform.TELETEXT):
            folded(waveforms.TELETEXT_AT, window, True, fraction)
    return wanted
