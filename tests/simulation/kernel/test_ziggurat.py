import numba
import numpy as np
import pytest
from scipy import stats

from rambayes.simulation.kernel import ziggurat
from rambayes.simulation.kernel.ziggurat import GOLDEN, mix


@numba.njit
def draws(size):
    found = np.empty((3, size))
    for i in range(size):
        bits = mix(np.uint64(i) * GOLDEN)
        found[0, i] = ziggurat.uniform(bits)
        found[1, i] = ziggurat.exponential(bits)
        found[2, i] = ziggurat.normal(bits)
    return found


@pytest.mark.parametrize(("row", "law"), [(0, stats.uniform), (1, stats.expon), (2, stats.norm)])
def test_the_numbers_follow_their_law_far_into_the_tails(row, law):
    values = draws(4_000_000)[row]
    tail = np.array([0, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3])
    for levels in (np.linspace(0, 1, 500), np.concatenate([tail, 1 - tail[::-1]])):
        counts = np.bincount(np.searchsorted(law.ppf(levels[1:-1]), values))
        assert stats.chisquare(counts, len(values) * np.diff(levels)).pvalue > 0.001
    assert abs(np.corrcoef(values[1:], values[:-1])[0, 1]) < 0.002
