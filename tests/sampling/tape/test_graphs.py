"""Tapes against PyTensor's own NumPy code, and their gradients against differences."""

import numpy as np
import pytensor.tensor as pt
import pytest
from scipy import special

from rambayes.sampling import stack
from rambayes.sampling.tape import graphs

X = pt.vector("x", shape=(4,))
POINT = np.array([0.3, 1.7, 0.9, 31.0])
TABLE = X[:, None] * X[::-1] + np.arange(4)
FORMULAS = {
    "arithmetic": (X + 2 * X - 1 / X) / X[0] - abs(1 - X) + pt.sqr(X) * [0, 1, 2, 3],
    "powers": X**2
    + X**-3
    + X**0.7
    + 1.1**X
    + X[0] ** X
    + (-X) ** 4
    + pt.sqrt(X)
    + pt.reciprocal(X),
    "logs": pt.log(X) + pt.log1p(X) + pt.exp(-X) + pt.expm1(-X) + pt.log1mexp(-X),
    "shares": pt.sigmoid(X) + pt.softplus(-X) + pt.log1p(-pt.sigmoid(X / 9)) + pt.log(pt.exp(X)),
    "special": pt.gammaln(X) + pt.erfc(X) + 100 * pt.erfcx(X),
    "extremes": pt.maximum(X, 1) + pt.minimum(X, X[2] + 0.1) + pt.clip(X, 0.5, 2) + X.min(),
    "choices": pt.switch((X > 1) & ~(X >= 9) | (X < 0.5), X, -X) + pt.switch([1, 0, 0, 1], X, 5),
    "tests": X * pt.eq(X, X[0]) + X * pt.neq(X, X[1]) * (X <= 1) + X * pt.sign(X - 1),
    "folds": TABLE.sum(axis=0) + TABLE.max(axis=1) + X[:3].prod() + TABLE.mean() + X[:0].sum(),
    "running": pt.cumsum(TABLE, axis=1)[1] + pt.cumprod(X) + pt.cumsum(TABLE)[-4:],
    "places": pt.concatenate([X[[2, 2]], [5.0], TABLE.T.ravel()[1:2]]) + pt.stack([X[1], 0, 1, 2]),
    "filling": pt.repeat(X[:2], 2) + pt.zeros_like(X) + pt.broadcast_to(X[0], (4,)),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_values_and_gradients(name, by_pytensor, as_nutpie_calls):
    formula = FORMULAS[name]
    exact = by_pytensor([X], formula)
    assert graphs.record([formula], {X: (4,)}).at(POINT[None])[0][0] == pytest.approx(exact(POINT))
    weights = np.array([1, -2, 3, 0.5])
    _, _, gradient = as_nutpie_calls(graphs.record([(weights * formula).sum()], {X: (4,)}), POINT)
    slopes = [weights @ (exact(POINT + h) - exact(POINT - h)) / 2e-5 for h in 1e-5 * np.eye(4)]
    assert gradient == pytest.approx(slopes, rel=1e-5, abs=1e-5)


def test_a_share_keeps_its_precision_near_1():
    share, odds = pt.sigmoid(X), np.array([[-800, 0, 40, 800.0]])
    found = graphs.record([pt.log(1 - share), pt.log1p(-share), pt.log(share)], {X: (4,)}).at(odds)
    assert np.vstack(found) == pytest.approx(special.log_expit([-odds[0], -odds[0], odds[0]]))


def test_a_branch_not_taken_cannot_spoil_the_gradient(as_nutpie_calls):
    tape = graphs.record([pt.switch(X > 1, pt.sqrt(X - 1), X).sum()], {X: (4,)})
    status, _, gradient = as_nutpie_calls(tape, [0, 1, 2, 5])
    assert (status, list(gradient)) == (0, [1, 1, 0.5, 0.25])


def test_an_impossible_parameter_has_no_density(as_nutpie_calls):
    pm = stack.pymc()
    tape = graphs.record([pm.logp(pm.Poisson.dist(X), 0).sum()], {X: (4,)})
    assert as_nutpie_calls(tape, [1, 1, 1, 1])[:2] == (0, -4)
    assert as_nutpie_calls(tape, [1, 1, -1, 1])[:2] == (1, -np.inf)


def test_equal_records_are_worked_out_once():
    tape = graphs.record([pt.exp(X[0] * np.tile([2.0, 3, 4], 10_000)).sum()], {X: (4,)})
    assert len(tape.steps) < 100
    assert tape.at(POINT[None])[0] == pytest.approx(10_000 * np.exp([0.6, 0.9, 1.2]).sum())


@pytest.mark.parametrize("formula", [pt.sin(X), pt.sort(X), X[(X[0] > 1).astype("int64")]])
def test_what_a_tape_cannot_hold_is_refused(formula):
    with pytest.raises(NotImplementedError, match="does not know"):
        graphs.record([formula], {X: (4,)})
