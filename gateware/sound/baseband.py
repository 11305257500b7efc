"""Everything between the settings and the modulators: sources, matrix, emphasis and limiting."""

from collections.abc import Callable
from math import ceil

from amaranth import Module, Signal, Value, signed
from amaranth.lib import data

from ..dsp.delay import register
from ..registers import SettingError
from ..systems import Fm
from .assembler import LSB, WORD_BITS, Choice, Program, Term
from .carriers import AM_AMPLITUDE, AMPLITUDE_ONE, FM_AMPLITUDE
from .engine import Engine
from .filters import FAST_RATE, INTERPOLATED, emphasis_weight, interpolate, j17
from .formats import AUDIO
from .i2s import I2sReceiver
from .plan import FM_KINDS, Plan
from .sources import play

#: The change from one run to the next is magnified this much before pre-emphasis weights it.
_SLOPE_GAIN = 4

#: Edges of the I2S clock in one channel's turn of the engine, as a power of two.
_TURN_BITS = 4


class Baseband:
    """Writes the engine's program and adds the engine to `m`.

    The engine takes the channels in turn, each at `FAST_RATE`, in step with the I2S bus. All
    outputs are written at the start of the left channel's turn, so that pairs change together.

    Attributes
    ----------
    audio: for the digital coders.
    left, right: the sources, interpolated.
    first, second: each carrier's deviation, in steps of `step` hertz.
    amplitude: of the first carrier, in steps of 1 / `AMPLITUDE_ONE` of a level.
    """

    def __init__(
        self,
        m: Module,
        i2s: I2sReceiver,
        plan: Plan,
        settings: data.View,
        audible: Value,
        step: float,
    ) -> None:
        self._m, self._plan = m, plan
        self.audio = Signal(AUDIO)
        self.left, self.right, self.first, self.second, self.amplitude = (
            Signal(signed(WORD_BITS), reset_less=True) for _ in range(5)
        )
        self._program = program = Program()
        count = i2s.time.as_value()
        self._on_right = count[_TURN_BITS]
        self._on_left = register(m, ~self._on_right)
        turn_ends = i2s.edge & count[:_TURN_BITS].all()

        self._send(step)
        self._emphasise()
        self._matrix()
        interpolate(program.fast, "sample", "smooth")
        play(m, program, settings, i2s, right=self._on_right, audible=audible, target="source")
        # This is in a later page than "source", so the other channel has its own by now.
        program.slow.let(
            "sample",
            Term(Choice(1.0, (plan.mono, 0.5)), "source"),
            Term(0.5, "other source", when=plan.mono),
        )
        j17(program.slow, "sample", "j17")

        lowest = program.clocks * 2 * FAST_RATE
        if i2s.sample_rate < lowest:
            raise SettingError(
                f"sound needs a sample rate of {ceil(lowest / 1e5) / 10} MHz or more; "
                "raise the rate or use an image without sound"
            )
        m.submodules.engine = engine = Engine(program)
        m.d.comb += [
            engine.start.eq(turn_ends),
            engine.channel.eq(self._on_right),
            engine.page.eq(count[_TURN_BITS + 1 :]),
        ]
        m.d.sync += self.audio.valid.eq(turn_ends & ~self._on_right & (engine.page == 0))

    def _by_fm(self, factor: Callable[[Fm], float]) -> Choice:
        """`factor` of the FM in use, or 0 in AM."""
        others = ((in_use, factor(fm)) for fm, in_use in self._plan.fm.items())
        return Choice(factor(FM_KINDS[0]), *others, (self._plan.am, 0.0))

    def _send(self, step: float) -> None:
        fast, plan, when = self._program.fast, self._plan, self._on_left
        deviation = self._by_fm(lambda fm: fm.deviation / step * LSB / 2)
        fast.let(self.first, Term(deviation, "limited"), when=when)
        fast.let(self.second, Term(deviation, "other limited"), when=when)

        fm, am = (each * AMPLITUDE_ONE * LSB for each in (FM_AMPLITUDE, AM_AMPLITUDE))
        unmodulated = Term(Choice(fm, (plan.am, am)))
        fast.let(self.amplitude, unmodulated, Term(am / 2, "limited", when=plan.am), when=when)

        fast.let(self.left, Term(1.0, "line"), when=when)
        fast.let(self.right, Term(1.0, "other line"), when=when)
        for port, variable in (self.audio.left, "j17"), (self.audio.right, "other j17"):
            word = Signal(signed(WORD_BITS), reset_less=True)
            fast.let(word, Term(1.0, variable), when=when)
            self._m.d.comb += port.eq(word[-len(port) :])

    def _emphasise(self) -> None:
        """Saturating the pre-emphasised sum is what limits the deviation."""
        fast = self._program.fast
        weight = self._by_fm(lambda fm: emphasis_weight(fm.emphasis) / INTERPOLATED / _SLOPE_GAIN)
        fast.let("slope", Term(_SLOPE_GAIN, "matrix"), Term(-_SLOPE_GAIN, "previous"))
        fast.let("previous", Term(1.0, "matrix"))
        fast.let("limited", Term(1 / INTERPOLATED, "matrix"), Term(weight, "slope"))

    def _matrix(self) -> None:
        """In the right channel's turn the left has moved on, but its "line" is of the same time."""
        m, fast, plan = self._m, self._program.fast, self._plan
        summing = register(m, plan.stereo & ~self._on_right)
        subtracting = register(m, plan.stereo & plan.difference & self._on_right)
        fast.let(
            "matrix",
            Term(Choice(1.0, (summing, 0.5), (subtracting, -0.5)), "smooth"),
            Term(0.5, "other smooth", when=summing),
            Term(0.5 * INTERPOLATED, "other line", when=subtracting),
        )
        fast.let("line", Term(1 / INTERPOLATED, "smooth"))
