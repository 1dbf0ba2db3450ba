"""The path against a general solver, on losses with closed forms."""

import numpy as np
import pytest
from scipy import optimize, special

from rambayes.uncertainty.counts import CountRecord
from rambayes.uncertainty.likelihood_path import LikelihoodPath

LEVELS = np.array([0.6, 0.1, 0.01])


def path_of(counts, exposures, loss, worst=True):
    def with_slopes(k):
        steps = np.exp(1e-6 * np.eye(len(k)))
        return loss(k), np.array([loss(k * step) - loss(k) for step in steps]) / 1e-6

    records = [CountRecord(*record) for record in zip(counts, exposures, strict=True)]
    return LikelihoodPath(records, with_slopes, worst=worst)


def solved(counts, exposures, loss, level, sign):
    """The extreme loss within the budget, from many starts."""

    def room(logs):
        return -np.log(level) - special.kl_div(counts, np.exp(logs) * exposures).sum()

    rng, found = np.random.default_rng(1), []
    for _ in range(12):
        start = np.log((counts + rng.random(len(counts))) / exposures)
        fit = optimize.minimize(
            lambda logs: -sign * np.log(loss(np.exp(logs))),
            start,
            bounds=[(-12, 5)] * len(counts),
            constraints={"type": "ineq", "fun": room},
        )
        found += [-fit.fun] if room(fit.x) > -1e-6 else []
    return np.exp(sign * max(found))


@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")
@pytest.mark.parametrize("worst", [True, False])
@pytest.mark.parametrize(
    ("counts", "exposures", "loss"),
    [
        ([12, 3, 40, 0], [10, 5, 30, 4], lambda k: k @ [1, 2, 0.5, 0.4]),
        ([12, 0, 0], [10, 0.5, 3], lambda k: k @ [1, 0.2, 1]),
        ([30, 0, 0], [30, 1, 1], lambda k: k[0] + 0.5 * k[1] * k[2]),
        ([25, 1, 1], [25, 1, 1], lambda k: k[0] + 0.1 * k[1] / k[2]),
    ],
    ids=["series", "quiet parts", "a quiet pair in parallel", "a rate and its repair time"],
)
def test_the_path_finds_the_extreme_loss(counts, exposures, loss, worst):
    counts, exposures = np.array(counts, float), np.array(exposures, float)
    along = [loss(k) for k in path_of(counts, exposures, loss, worst).at(LEVELS)]
    expected = [solved(counts, exposures, loss, level, 1 if worst else -1) for level in LEVELS]
    assert along == pytest.approx(expected, rel=0.02)


def test_ignorance_does_not_compound():
    """Of a hundred parts with no failure, one takes the whole budget."""
    path = path_of(np.zeros(100), np.array([1] + [1.5] * 99), np.sum)
    assert path.at(LEVELS).sum(axis=1) == pytest.approx(-np.log(LEVELS), abs=0.03)
    assert path.shares_of_loss(0.1)[0] > 0.9
