"""From a meter's readings to every code's level, and to the fault in a wrongly built circuit."""

from dataclasses import replace

import numpy as np
import pytest
from monoscope.gateware.registers import SettingError
from monoscope.platforms.board_circuits import design
from monoscope.platforms.boards import BOARDS, ICEBREAKER, ULX3S
from monoscope.platforms.dac.faults import check, find_outlier
from monoscope.platforms.dac.network import code_bits, levels
from monoscope.platforms.dac.readings import Readings, codes_to_read, simulated_readings
from monoscope.platforms.dac.tolerance import specimen

CIRCUITS = [(b, name) for b in (ICEBREAKER, ULX3S) for name in ("passive", "precision", "adv7123")]
CIRCUITS.append((BOARDS["ulx3s-jack"], "jack"))
LADDERS = [case for case in CIRCUITS if case[1] in ("passive", "precision")]


def each_of(circuits):
    ids = [f"{board.name}-{name}" for board, name in circuits]
    return pytest.mark.parametrize(("board", "name"), circuits, ids=ids)


def built(board, name, seed=0):
    return specimen(design(name, board), seed, 0.01, supply=3.3 + 0.1 * (-1) ** seed)


def changed(circuit, which, **changes):
    assert any(map(which, circuit.parts))
    parts = [replace(part, **changes) if which(part) else part for part in circuit.parts]
    return replace(circuit, parts=parts)


def leg(*nodes):
    return lambda part: part.place == "leg" and part.a in nodes


def refusal(volts):
    with pytest.raises(SettingError) as error:
        check(simulated_readings(volts))
    return str(error.value)


def test_the_codes_of_a_saved_file_stay_as_they_are():
    pairs = [128, 64, 192, 32, 96, 160, 224, 80, 176, 24, 156, 238, 17]
    assert codes_to_read(8) == [code for carry in pairs for code in (carry - 1, carry)]
    assert codes_to_read(10)[1::2] == [4 * carry for carry in pairs] + [602, 777]
    assert sorted(codes_to_read(4)) == list(range(1, 15))


@pytest.mark.parametrize("bits", range(4, 13))
def test_the_readings_tell_every_bit_apart(bits):
    table = code_bits(bits)[codes_to_read(bits)]
    assert np.linalg.matrix_rank(np.column_stack([table, np.ones(len(table))])) == bits + 1


@each_of(CIRCUITS)
def test_good_builds_are_taken_and_their_levels_found(board, name):
    for seed in range(25):
        true = levels(built(board, name, seed))
        readings = simulated_readings(true)
        check(readings)
        assert np.ptp(readings.levels() - true) < 3e-3
        assert np.ptp(simulated_readings(true, 1e-4).levels() - true) < 0.8e-3


def test_pins_that_pull_up_more_weakly_than_down_are_followed():
    """Each code is then a circuit of its own, and the bits' voltages do not add."""
    circuit = design("passive", ICEBREAKER)

    def level(code):
        def high(part):
            return part.place == "pin" and code >> int(part.a.removeprefix("bit")) & 1

        return levels(changed(circuit, high, values=(50,)) if code else circuit)[code]

    true = np.array([level(code) for code in range(256)])
    readings = simulated_readings(true, 1e-4)
    check(readings)
    assert np.ptp(readings.levels() - true) < 0.0025 * 0.7
    assert np.ptp(readings.levels(additive=True) - true) > 8e-3


def test_a_ladder_made_for_pins_with_no_series_resistor_can_be_calibrated():
    bare = design("passive", replace(ICEBREAKER, headers={}))
    true = levels(changed(bare, lambda part: part.place == "pin", values=(63,)))
    assert true[128] - true[127] < -12e-3
    check(simulated_readings(true))


@each_of(LADDERS)
def test_wires_in_the_wrong_order_are_named(board, name):
    true, bits = levels(built(board, name)), board.dac_bits

    def rewired(order):
        return true[code_bits(bits)[:, order] @ 2 ** np.arange(bits)]

    assert "reverse order" in refusal(rewired(np.arange(bits)[::-1]))
    assert "out of order" in refusal(rewired(np.roll(np.arange(bits), 4)))
    for low in range(bits - 7, bits - 1):
        order = np.arange(bits)
        order[[low, low + 1]] = low + 1, low
        assert f"bits {low} and {low + 1} are exchanged" in refusal(rewired(order))


@each_of(LADDERS)
def test_an_open_wire_a_bridge_and_a_wrong_resistor_are_named(board, name):
    circuit = built(board, name)
    for bit in range(board.dac_bits - 7, board.dac_bits):
        both = leg(f"pin{bit}", f"pin{bit}_copy")
        assert f"bit {bit} does nothing" in refusal(levels(changed(circuit, both, values=(1e12,))))
    bit = board.dac_bits - 3
    ohms = next(filter(leg(f"pin{bit}"), circuit.parts)).value
    wrong = changed(circuit, leg(f"pin{bit}"), values=(10 * ohms,))
    assert f"bit {bit}" in refusal(levels(wrong)) and "check the resistors" in refusal(
        levels(wrong)
    )
    bridged = replace(circuit, parts=[*circuit.parts])
    bridged.stray("Rbridge", f"pin{bit}", f"pin{bit - 1}", 0.01)
    assert f"bits {bit - 1} and {bit} have the same weight" in refusal(levels(bridged))


def test_a_missing_second_wire_for_the_top_bit_is_named():
    circuit = changed(built(ICEBREAKER, "passive"), leg("pin7_copy"), values=(1e12,))
    assert "dac_top" in refusal(levels(circuit))


@each_of(CIRCUITS)
def test_faults_of_the_load_and_the_probes_are_named(board, name):
    circuit = built(board, name, 1)

    def loaded(ohms):
        return levels(changed(circuit, lambda part: part.place == "load", values=(ohms,)))

    assert "put 75 ohm across" in refusal(loaded(1e7))
    assert "two 75 ohm loads" in refusal(loaded(37.5))
    assert "black probe" in refusal(-levels(circuit))
    assert "every code reads the same" in refusal(0 * levels(circuit))


@each_of(CIRCUITS)
def test_any_one_mistyped_reading_is_found(board, name):
    readings = simulated_readings(levels(built(board, name)))
    assert find_outlier(readings) is None
    for code, volts in readings.volts.items():
        for slip in -0.018, 0.3:
            spoilt = Readings(readings.bits, {**readings.volts, code: volts + slip})
            assert find_outlier(spoilt) == code
    with pytest.raises(SettingError, match=f"code {code} reads .* imply about") as error:
        check(spoilt)
    assert int(str(error.value).split()[-5]) == pytest.approx(1e3 * volts, abs=2)


def test_a_clipping_amplifier_and_a_gap_too_wide_to_bridge_are_refused():
    true = levels(design("precision", ICEBREAKER))
    assert "amplifier that clips" in refusal(np.minimum(true, 1.2))
    check(simulated_readings(true + 0.03 * (np.arange(256) >= 128)))
    assert "between 127 and 128" in refusal(true + 0.04 * (np.arange(256) >= 128))
