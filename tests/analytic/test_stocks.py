import numpy as np
import pytest
from scipy import integrate, stats

from rambayes.analytic.stocks import Stock, Supply, backorders, thinned

AT_ONCE = Supply(1, np.zeros(1), np.ones(1))


def stock(demand, places, spares, depot_spares=np.inf, turnaround=0):
    values = demand, 1, places, spares, depot_spares, turnaround
    return Stock(*(np.array(value, float) for value in values))


@pytest.mark.parametrize(("places", "spares"), [(1, 0), (2, 0), (4, 2)])
def test_one_ship_has_its_birth_and_death_chain(places, spares):
    away, weights = places * 0.5, [1.0]
    for items in range(spares + places):
        weights.append(weights[-1] * 0.5 * min(places, places + spares - items) / (items + 1))
    at_least = np.cumsum(weights[::-1])[::-1] / sum(weights)
    found = backorders(stock(away / 500, places, spares, 0, 500), AT_ONCE, places + 8)
    assert found[:places] == pytest.approx(at_least[spares + 1 :], rel=1e-6)


def test_two_echelons_are_within_a_percent_of_the_exact_pipeline():
    """A ship's pipeline is Poisson plus a binomial share of the depot's backorders."""
    ships, demand, counts = 4, 0.0036, np.arange(120)
    away = stats.poisson.pmf(counts, ships * demand * 1440)
    owed = np.bincount(np.maximum(counts - 16, 0), away, len(counts))
    share = stats.binom.pmf(counts[:, None], counts, 1 / ships) @ owed
    pipeline = np.convolve(share, stats.poisson.pmf(counts, demand * 550))[: len(counts)]
    supply = Supply(ships, np.array([550.0]), np.ones(1))
    found = backorders(stock(demand, 1e6, 4, 16, 1440), supply, 40).sum()
    assert found == pytest.approx(np.maximum(counts - 4, 0) @ pipeline, rel=0.01)


def test_a_stock_that_is_refilled_in_port_runs_down_over_the_operation(build):
    system = build({"a": {}}, missions=[{"name": "sea", "hours": 400, "functions": []}])
    short = integrate.quad(lambda hours: stats.poisson.sf(2, hours / 300), 0, 400)[0] / 400
    assert backorders(stock(1 / 300, 1e6, 2), Supply.of(system), 1) == pytest.approx(
        short, rel=1e-3
    )


def test_a_stock_with_no_limit_never_runs_out():
    assert not backorders(stock(1, 2, np.inf, 0, 500), AT_ONCE, 2).any()


def test_a_rows_share_of_geometric_backorders_is_exact():
    counts = np.arange(200)
    chances = stats.binom.pmf(counts[:, None], counts, 0.3) @ (0.6 * 0.4**counts)
    assert thinned(0.4 ** np.arange(1, 4), 0.3) == pytest.approx(1 - np.cumsum(chances)[:2])
