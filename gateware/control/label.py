"""Copies the name of a button's new value into the character memory."""

from collections.abc import Sequence
from itertools import accumulate

from amaranth import Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..dsp.select import select
from ..interfaces import memory_write
from ..ports import Component
from ..text.font import MARGIN
from ..text.lettering import CAPTION_PLACES, CLEAR
from .bus import TABLE_BYTES, TABLE_PORT
from .menu import NAME_CHARACTER, Item, fitted_names
from .protocol import BLOCK

#: The codes of a black margin of three dots. The last character has one of the right margin's.
_LEFT_MARGIN, _RIGHT_MARGIN = MARGIN + 2, MARGIN + 1
#: The row also holds both margins, and at least one clear place.
_LONGEST_NAME = CAPTION_PLACES - len((_LEFT_MARGIN, _RIGHT_MARGIN, CLEAR))


def label_request(items: Sequence[Item]) -> wiring.Signature:
    """`show` is a strobe to draw the name of `value` of `items[item]`. Those two must then hold
    until the label is written, which takes less than a line."""
    value_bits = max(item.register.setting.shape.width for item in items)
    return wiring.Signature(
        {"show": Out(1), "item": Out(range(len(items))), "value": Out(value_bits)}
    )


class Label(Component):
    """Finds a name in `names`, which must be in the `Bus`'s table, and writes the label's row.

    The names vary in length and have no index, so it counts the ends of those that it skips.

    Parameters
    ----------
    items: the menu.

    Members
    -------
    request: from `Buttons`.
    table: to the `Bus`.
    row: to the label's characters. It writes only when `table.valid` is high.
    """

    request: In
    table: Out(TABLE_PORT)
    row: Out(memory_write(CAPTION_PLACES))

    def __init__(self, items: Sequence[Item]) -> None:
        lists = fitted_names(items, TABLE_BYTES - BLOCK, _LONGEST_NAME)
        self.names = b"".join(lists)
        self._starts = list(accumulate(map(len, lists[:-1]), initial=BLOCK))
        super().__init__(request=label_request(items))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        request, table, row = self.request, self.table, self.row
        character = NAME_CHARACTER(table.data)
        # `count` counts the names that are skipped, and then the places in the row.
        count = Signal(max(len(request.value), len(row.addr)))
        found = register(m, count == request.value, "found")
        m.d.comb += row.addr.eq(count)

        def write(code: Value | int) -> None:
            m.d.comb += [row.en.eq(table.valid), row.data.eq(code)]
            with m.If(table.valid):
                m.d.sync += count.eq(count + 1)

        with m.FSM():
            with m.State("IDLE"), m.If(request.show):
                m.next = "START"
            with m.State("START"), m.If(table.valid):
                first = select(request.item, dict(enumerate(self._starts)))
                m.d.sync += [table.address.eq(first), count.eq(0)]
                m.next = "SEEK"
            with m.State("SEEK"), m.If(table.valid):
                with m.If(found):
                    m.d.sync += count.eq(0)
                    m.next = "LEFT MARGIN"
                with m.Else():
                    m.d.sync += table.address.eq(table.address + 1)
                    with m.If(character.last):
                        m.d.sync += count.eq(count + 1)
            with m.State("LEFT MARGIN"):
                write(_LEFT_MARGIN)
                with m.If(table.valid):
                    m.next = "NAME"
            with m.State("NAME"):
                write(character.code)
                with m.If(table.valid):
                    m.d.sync += table.address.eq(table.address + 1)
                    with m.If(character.last):
                        m.next = "RIGHT MARGIN"
            with m.State("RIGHT MARGIN"):
                write(_RIGHT_MARGIN)
                with m.If(table.valid):
                    m.next = "CLEAR"
            with m.State("CLEAR"):
                write(CLEAR)
                with m.If(table.valid & row.addr.all()):
                    m.next = "IDLE"
        return m
