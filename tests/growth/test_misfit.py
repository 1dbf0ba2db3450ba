import numpy as np
import pytest
from scipy import stats

from rambayes import fit_growth
from rambayes.growth.crow import estimate
from rambayes.growth.misfit import MISFIT_LEVEL, check_fit
from rambayes.growth.records import GroupedFailures, Stages
from rambayes.records.histories import FailureTimes, History


def codes(data):
    return [notice.code for notice in fit_growth(data, exact=True).notices]


def test_a_last_stage_far_from_the_model_is_a_misfit_without_sampling():
    fit = fit_growth(Stages((10, 20, 30, 5), (8, 2, 0, 3)), exact=True)
    assert fit.fit_check.worst == 3
    assert fit.fit_check.p_value == pytest.approx(2 * stats.binom.sf(2, 5, 1 - fit.mle.reliability))
    assert "model-misfit" in [notice.code for notice in fit.notices]
    assert all(words in " ".join(str(fit).split()) for words in ("passed 2 of 5", "do not rely"))


def test_a_burst_and_a_steady_drift_are_misfits():
    assert "model-misfit" in codes(GroupedFailures((1, 2, 3, 4, 5), (5, 4, 30, 5, 4)))
    fitted = np.full(30, 100.0)
    assert check_fit(fitted + np.resize([-17, 17], 30), fitted, None).p_value < 0.001


def test_a_true_model_seldom_fails_the_check():
    rng, edges = np.random.default_rng(1), np.arange(9.0)
    alarms = []
    for counts in rng.poisson(20 * np.diff(edges**0.6), (100, 8)):
        mle = estimate(GroupedFailures(tuple(edges[1:]), tuple(counts.tolist())))
        fitted = mle.lambda_ * np.diff(edges**mle.beta)
        alarms.append(check_fit(counts.astype(float), fitted, None).p_value < MISFIT_LEVEL)
    assert np.mean(alarms) <= 0.08


def test_systems_and_failures_that_are_not_as_the_model_has_them():
    spread = tuple(np.linspace(1, 99, 40))
    unlike = (History(spread, "A", end=100), History((50.0,), "B", end=100))
    assert "systems-differ" in codes(FailureTimes(unlike))
    assert "failures-together" in codes(FailureTimes((History((5, 5, 5, 60, 60), end=100),)))
    assert "ends-not-stated" in codes(FailureTimes((History((5, 40), "A"), History((9, 30), "B"))))
    assert not codes(FailureTimes((History(spread, "A", end=100), History(spread, "B", end=100))))
