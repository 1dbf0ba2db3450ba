import pytest

import rambayes as rb


@pytest.mark.parametrize(
    ("header", "cells", "symbol"),
    [
        ("celsius", ("-40", "85"), "°C"),
        ("Temp (K)", ("-40", "85"), "K"),
        ("temp_F", ("-40", "85"), "°F"),
        ("시험온도", ("-40℃", "85 ℃"), "°C"),
        ("Voltage (kV)", ("-40", "85 kV"), "kV"),
        ("Load (%)", ("-40", "85"), "%"),
        ("ratio", ("-40", "85"), ""),
    ],
)
def test_the_unit_is_the_headers_or_the_cells(write, header, cells, symbol):
    path = write(f"hours,event,{header}\n9,F,{cells[0]}\n5,F,{cells[1]}")
    lives = rb.read_lives(path, stress=header)
    assert (lives.stress.tolist(), lives.stress_unit.symbol) == ([-40, 85], symbol)


def test_the_failures_and_the_passes_of_a_row_share_its_stress(write):
    lives = rb.read_lives(write("age,tested,failed,T1\n5,9,1,60\n5,9,4,80"), stress="T1")
    assert lives.stress.tolist() == [60, 80, 60, 80]


@pytest.mark.parametrize("header", ["stress", "Temperature (°C)", "전압"])
def test_several_stresses_are_not_pooled_in_silence(write, header):
    with pytest.warns(rb.InputWarning) as told:
        lives = rb.read_lives(write(f"hours,event,{header}\n9,F,60\n5,F,80\n6,S,80"))
    assert lives.stress is None
    assert any("ran at several stresses" in str(each.message) for each in told)


@pytest.mark.parametrize(
    ("cells", "stress", "words"),
    [
        (("60", "80"), "heat", "no stresses under a header 'heat'"),
        (("60", ""), "temp", "row 3, column 'temp': the cell is empty"),
        (("60°C", "353K"), "temp", "'353K' is not in °C"),
    ],
)
def test_refusals_name_the_cause(write, cells, stress, words):
    with pytest.raises(rb.InputError, match=words):
        rb.read_lives(write(f"hours,event,temp\n9,F,{cells[0]}\n5,F,{cells[1]}"), stress=stress)
