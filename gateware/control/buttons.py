"""The front panel: from one button to three."""

from collections.abc import Sequence
from typing import Any

from amaranth import Array, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..dsp.ice40 import reached
from ..dsp.select import select
from ..ports import Component
from ..settings import Settings
from .label import label_request
from .link import LINK
from .menu import Item

#: Times in frames, each a power of two: a long press, how long the label stays after a press, and
#: a press that boots the next image.
HOLD_FRAMES = 16
LABEL_FRAMES = 64
BOOT_FRAMES = 128

#: The steps of a change, one-hot. It is shifted up on each line, and is 0 when idle.
_STEPS = data.StructLayout({"start": 1, "address": 1, "value": 1, "finish": 1, "show": 1})


class Buttons(Component):
    """A tap on `button` steps the selected item's setting, and a long press selects the next item.

    Parameters
    ----------
    items: the menu.

    Members
    -------
    button, standard_button, sound_button: high while pressed. The last two step their own item.
    poll: a strobe every few milliseconds. A button changes when two polls in a row agree.
    line_start, frame_end: from the beam.
    settings: the present ones.
    link: to the `Bus`.
    request: to the `Label`.
    label: the label should be on the screen.
    boot: `button` has been held for `BOOT_FRAMES`, and is now released.
    """

    button: In(1)
    standard_button: In(1)
    sound_button: In(1)
    poll: In(1)
    line_start: In(1)
    frame_end: In(1)
    settings: In(Settings.layout())
    link: Out(LINK)
    request: Out
    label: Out(1)
    boot: Out(1)

    def __init__(self, items: Sequence[Item]) -> None:
        self._items = items
        super().__init__(request=label_request(items))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        items, request = self._items, self.request
        down, toggles = self._debounce(m, self.button)
        frames = Signal(BOOT_FRAMES.bit_length())  # since a button last changed
        with m.If(self.frame_end):
            m.d.sync += frames.eq(frames + 1)

        boot_armed = Signal()
        m.d.sync += boot_armed.eq(boot_armed | down & reached(frames, BOOT_FRAMES))
        m.d.comb += self.boot.eq(boot_armed & ~down)
        with m.If(~down & reached(frames, LABEL_FRAMES)):
            m.d.sync += self.label.eq(0)
        with m.If(request.show):
            m.d.sync += self.label.eq(1)

        begin, stepping = Signal(), Signal()
        m.d.sync += begin.eq(0)

        def show(item: Value | int, *, step: bool) -> None:
            m.d.sync += [begin.eq(1), stepping.eq(step), request.item.eq(item)]

        # `selected` is the item of `button`. The other buttons do not change it.
        selected, held = Signal.like(request.item), Signal()
        following = select(selected, {n: (n + 1) % len(items) for n in range(len(items))})
        with m.If(toggles):
            m.d.sync += [frames.eq(0), held.eq(0)]
            with m.If(down & ~held):
                show(selected, step=True)
        with m.Elif(self.poll & down & ~held & reached(frames, HOLD_FRAMES)):
            m.d.sync += [held.eq(1), selected.eq(following)]
            show(following, step=False)
        dedicated = {"standard": self.standard_button, "sound": self.sound_button}
        for n, item in enumerate(items):
            if item.register.name in dedicated:
                pressed, changes = self._debounce(m, dedicated[item.register.name])
                with m.If(changes & ~pressed):
                    m.d.sync += frames.eq(0)
                    show(n, step=True)

        self._write(m, begin, stepping)
        return m

    def _write(self, m: Module, begin: Value, stepping: Value) -> None:
        """After `begin`, writes the requested item's next value, or its present one unless
        `stepping`, and has the label drawn. One step on each line leaves the bus its time."""
        items, link, request = self._items, self.link, self.request

        def of_item(values: list[Any]) -> Value:
            padding = values[-1:] * (2 ** len(request.item) - len(values))
            return Value.cast(Array(values + padding)[request.item])

        present = [self.settings[item.register.name] for item in items]
        stepped = [select(now, item.following()) for now, item in zip(present, items, strict=True)]
        step, strobe = Signal(_STEPS), Signal()
        m.d.sync += strobe.eq(self.line_start)
        with m.If(begin):
            m.d.sync += [
                step.eq(_STEPS.const({"start": 1})),
                request.value.eq(Mux(stepping, of_item(stepped), of_item(present))),
            ]
        with m.Elif(strobe):
            m.d.sync += step.eq(step.as_value() << 1)

        # The bus takes `data` after each `put`, by when `step` has moved on.
        address = of_item([item.register.address for item in items])
        m.d.comb += [
            link.start.eq(strobe & step.start),
            link.put.eq(strobe & (step.address | step.value)),
            link.data.eq(Mux(step.finish, request.value, address)),
            link.finish.eq(strobe & step.finish),
            request.show.eq(strobe & step.show & link.granted),
        ]

    def _debounce(self, m: Module, button: Value) -> tuple[Signal, Signal]:
        """Whether the button is down, and a strobe on the clock before that changes."""
        level, before, down, toggles = (Signal() for _ in range(4))
        m.submodules += FFSynchronizer(button, level)
        m.d.sync += [
            toggles.eq(self.poll & (level == before) & (level != down)),
            down.eq(down ^ toggles),
        ]
        with m.If(self.poll):
            m.d.sync += before.eq(level)
        return down, toggles
