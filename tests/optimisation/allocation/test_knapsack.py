import itertools

import numpy as np
import pytest

from rambayes.optimisation.allocation.knapsack import Knapsack


@pytest.mark.parametrize("limits", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_the_choice_is_the_best_of_all(seed, limits):
    rng, menus, entries = np.random.default_rng(seed), 6, 4
    objective, uses = rng.random(menus * entries), rng.random((limits, menus * entries))
    most = np.full(limits, 0.45 * menus)
    choices = np.array(list(itertools.product(range(entries), repeat=menus)))
    choices += entries * np.arange(menus)
    fitting = choices[(uses[:, choices].sum(axis=2) <= most[:, None]).all(axis=0)]
    numbers = np.arange(menus * entries)
    picked = Knapsack(numbers // entries, numbers, objective, uses).solve(most)
    assert (uses[:, picked].sum(axis=1) <= most).all()
    assert objective[picked].sum() == pytest.approx(objective[fitting].sum(axis=1).min())


def test_a_limit_that_cannot_be_kept_is_come_nearest_to():
    numbers = np.arange(4)
    knapsack = Knapsack(numbers // 2, numbers, np.array([0.0, 9, 0, 9]), np.array([[3.0, 2, 5, 1]]))
    assert knapsack.solve(np.zeros(1)).tolist() == [1, 3]


def test_the_first_limit_gives_way_to_the_others():
    numbers, uses = np.arange(3), np.array([[9.0, 5, 1], [0, 1, 0], [0, 0, 1]])
    assert Knapsack(0 * numbers, numbers, np.arange(3.0), uses).solve(np.array([2.0, 0, 0])) == [0]
