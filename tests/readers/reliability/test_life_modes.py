import numpy as np
import pytest

import rambayes as rb

INF = np.inf
MODES = "hours,status,mode\n100,F,seal\n200,F,shaft\n300,S,Censored\n400,F,seal\n500,S,"


def read(path, **options):
    return rb.read_lives(path, options=rb.TableOptions(**options))


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (MODES, {}),
        ("hours,고장모드\n100,seal\n200,shaft\n300,없음\n400,seal\n500,관측중단", {}),
        ("hours,cause\n100,seal\n200,shaft\n300,\n400,seal\n500,", {"fill": {"mode": "none"}}),
    ],
)
def test_failures_have_modes_and_survivors_none(write, table, options):
    lives = read(write(table), **options)
    assert lives.mode.tolist() == ["seal", "shaft", "", "seal", ""]
    assert lives.high.tolist() == [100, 200, INF, 400, INF]


@pytest.mark.parametrize("options", [{"only": {"mode": "seal"}}, {"without": {"mode": "shaft"}}])
def test_choosing_a_mode_keeps_the_other_rows_as_suspensions(write, options):
    lives = read(write(MODES), **options)
    assert lives.low.tolist() == [100, 200, 300, 400, 500]
    assert lives.high.tolist() == [100, INF, INF, 400, INF]


def test_by_mode_gives_each_mode_all_the_hours(cli, write):
    options = "--by", "mode", "--distribution", "exponential", "--exact", "--json"
    seal, shaft = cli("life", write(MODES), *options).json["results"].values()
    assert (seal["mle"]["scale"], shaft["mle"]["scale"]) == pytest.approx((750, 1500), rel=1e-4)
    assert (seal["only_modes"], seal["forecast"]) == (["seal"], None)


def test_labels_that_survivors_have_too_are_groups_of_items(write):
    path = write("hours,status,mode\n100,F,fast\n200,S,fast\n300,F,slow\n400,S,slow")
    with pytest.warns(rb.InputWarning, match="not taken for modes of failure"):
        lives = read(path, only={"mode": "slow"})
    assert (lives.mode, lives.low.tolist()) == (None, [300, 400])
    assert read(path, only={"mode": "slow"}, columns={"mode": "mode"}).items == 4


def test_a_failure_with_no_mode_is_a_mode_of_its_own(write):
    with pytest.warns(rb.InputWarning, match="failures with no mode under 'mode': 1"):
        lives = read(write(MODES.replace("shaft", "")))
    assert lives.failures_by_mode() == {"seal": 2, "(unknown)": 1}


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("hours,failure mode\n100,seal\n200,", {}, "no mode under 'failure mode'"),
        ("hours,cause\n100,1\n200,0\n300,2", {}, "'0' under 'cause' may be a mode"),
        (MODES + "rust", {"only": {"mode": "rust"}}, "No item failed by such a mode"),
        (MODES.replace("mode", "why"), {"only": {"why": "seal"}}, "leaves out every suspension"),
    ],
)
def test_refusals_name_the_cause(write, table, options, words):
    with pytest.raises(rb.InputError, match=words):
        read(write(table), **options)
