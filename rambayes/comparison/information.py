"""What it is worth to know more before choosing, from the draws in hand.

`losses` has a row for each option and a column for each draw. Choosing now costs the least of the
rows' means. After a test of T hours with n failures, draw d has the weight Poisson(n; T / MTBF_d),
and the choice is made again. The test's value is the expected fall in the loss.

A choice that is fitted to the draws flatters itself on them. So each draw is charged for the choice
that the other draws would make, which errs low.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from rambayes.results import Floats

_COUNTS = np.unique(np.geomspace(1, 1e7, 400).astype(int)) - 1
"""Outcomes are grouped up to these counts: singly at first, and then in steps of 4%."""
_NEGLIGIBLE = 1e-9


class Value(NamedTuple):
    """The expected fall in the loss, and the chance that the choice changes."""

    value: float
    chance_of_change: float


def of_perfect_information(losses: Floats) -> float:
    """The least expected loss, less the expected least loss."""
    return float(losses.mean(axis=1).min() - losses.min(axis=0).mean())


def of_a_test(losses: Floats, expected_failures: Floats) -> Value:
    """`expected_failures` has the test's mean count under each draw."""
    at_most = special.pdtr(_COUNTS, expected_failures[:, None])
    chances = np.diff(at_most, axis=1, prepend=0, append=1) / len(expected_failures)
    chances = chances[:, chances.sum(axis=0) > _NEGLIGIBLE]
    now = int(losses.mean(axis=1).argmin())
    extra = (losses - losses[now])[:, :, None] * chances  # by option, draw and outcome
    by_outcome = extra.sum(axis=1, keepdims=True)
    chosen = (by_outcome - extra).argmin(axis=0)
    value = -np.take_along_axis(extra, chosen[None], axis=0).sum()
    changes = by_outcome.min(axis=0)[0] < 0
    return Value(max(0.0, float(value)), float(chances.sum(axis=0) @ changes))


def centred_ranks(draws: Floats) -> Floats:
    """Each column's ranks, with a mean of 0 and a standard deviation of 1."""
    ranks = np.argsort(np.argsort(draws, axis=0), axis=0)
    return (ranks - ranks.mean(axis=0)) / ranks.std(axis=0)
