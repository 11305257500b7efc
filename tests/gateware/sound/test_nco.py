from hypothesis import example, given
from hypothesis import strategies as st
from monoscope.gateware.sound.nco import deviation_format


@given(st.integers(38_200_000, 81_000_000))
@example(54_000_000)
def test_full_deviation_with_the_pilot_fits_its_word_in_fine_steps(rate):
    hertz = deviation_format(rate)
    assert 2**14 - 1 <= hertz.code(50_000 + 1.5 * 2_500) < 2**15
