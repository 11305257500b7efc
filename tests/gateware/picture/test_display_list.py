import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from monoscope.gateware.picture.patterns.display_list import MASK_BITS, Axis, DisplayList
from monoscope.gateware.picture.patterns.drawing import Box, Pattern, columns, rows
from monoscope.gateware.picture.patterns.paints import grey
from monoscope.gateware.registers import SettingError

SPANS = st.tuples(st.integers(0, 15), st.integers(1, 8)).map(lambda s: (s[0] / 16, sum(s) / 16))
BOXES = st.builds(Box, st.integers(1, 9).map(lambda n: grey(n / 10)), SPANS, SPANS)


def grey_at(program, x, y):
    place = {Axis.ASPECT: 0, Axis.FORMAT: 0, Axis.X: (x - 0.5) * 2048, Axis.Y: (y - 0.5) * 2048}
    address = 0
    while True:
        word = program.drawings[address]
        if place[word.axis] > word.last:
            address += 1
        elif word.axis is Axis.X:
            return program.palette.entries[word.target >> MASK_BITS][0].y
        else:
            address = word.target


@settings(max_examples=30)
@given(st.lists(BOXES, max_size=5))
def test_the_last_box_over_a_place_paints_it(boxes):
    program = DisplayList([Pattern("any", "", lambda _: boxes)])
    middles = [(n + 0.5) / 16 for n in range(16)]
    for x in middles:
        for y in middles:
            over = [b for b in boxes if b.x[0] < x < b.x[1] and b.y[0] < y < b.y[1]]
            assert grey_at(program, x, y) == (over[-1].paint.colours[0].y if over else 0)


def test_more_rows_than_a_line_can_search_are_refused():
    with pytest.raises(SettingError, match="ladder has 60 bands"):
        DisplayList([Pattern("ladder", "", lambda _: rows([grey(0), grey(1)] * 30))])


def test_columns_narrower_than_the_walk_are_refused():
    with pytest.raises(SettingError, match="comb has a box too narrow"):
        DisplayList([Pattern("comb", "", lambda _: columns([grey(0), grey(1)] * 9, (0.5, 0.51)))])
