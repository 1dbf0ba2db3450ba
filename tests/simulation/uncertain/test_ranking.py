"""Ao is a product over independent rows, so each input's effect and share have closed forms."""

import numpy as np
import pytest

from rambayes.simulation.analysis import simulate
from rambayes.system.description import Group, System, Unit
from rambayes.uncertainty.quantity import Quantity

DRAWS = 4000


@pytest.fixture(autouse=True)
def _brief(monkeypatch):
    """No more replications than were asked for."""
    monkeypatch.setattr("rambayes.simulation.uncertain.analysis._SPARE_EVENTS", 0)


def joint(mtbfs, names):
    origin = object()
    return {
        f"{name}.mtbf": Quantity(1 / np.mean(1 / own), own, origin=origin, key=name)
        for name, own in zip(names, mtbfs.T, strict=True)
    }


def exact_shares(availability, mtbfs):
    """Cov(f_j, Ao) / Var(Ao), where f_j is Ao with all other inputs at their point values."""
    whole, point = availability(mtbfs), 1 / np.mean(1 / mtbfs, axis=0)
    shares = []
    for j in range(len(point)):
        grid = np.quantile(mtbfs[:, j], np.linspace(0, 1, 200))
        alone = np.tile(point, (len(grid), 1))
        alone[:, j] = grid
        effect = np.interp(1 / mtbfs[:, j], 1 / grid[::-1], availability(alone)[::-1])
        shares.append(np.cov(effect, whole, ddof=0)[0, 1] / whole.var())
    return np.array(shares)


def test_300_correlated_inputs_are_ranked_from_100_draws():
    """Row 0 is a redundant pair, and row 1 backs up row 2, which takes nearly all their blame.

    The last row is trivial, but follows the shared factor so closely that no input is more
    correlated with Ao.
    """
    rng, count = np.random.default_rng(1), 300
    mtbf, mttr = rng.lognormal(np.log(60_000), 0.9, count), rng.lognormal(np.log(10), 0.7, count)
    mtbf[:3], mttr[:3], mttr[-1] = (1500, 6000, 300), (110, 400, 10), 0.01
    own = rng.gamma(4, 1 / 4, (DRAWS, count))
    own[:, 1], own[:, 2], own[:, -1] = rng.gamma(1.5, 2, DRAWS), 1, 1
    mtbfs = mtbf / (rng.lognormal(0, 0.1, (DRAWS, 1)) * own)
    names = [f"p{i}" for i in range(count)]
    units = [Unit(name=n, mtbf=a, mttr=b) for n, a, b in zip(names, mtbf, mttr, strict=True)]
    units[0] = units[0].model_copy(update={"quantity": 2, "need": 1})
    system = System(units=units, groups={"either": Group(need=1, of=("p1", "p2"))})

    def availability(mtbfs):
        down = mttr / (mtbfs + mttr)
        return (
            (1 - down[:, 0] ** 2) * (1 - down[:, 1] * down[:, 2]) * (1 - down[:, 3:]).prod(axis=1)
        )

    exact = dict(zip(joint(mtbfs, names), exact_shares(availability, mtbfs), strict=True))
    result = simulate(system, hours=100_000, uncertain=joint(mtbfs, names), draws=100, seed=1)
    ranking = result.uncertainty.ranking
    assert list(ranking.shares)[:2] == sorted(exact, key=exact.get, reverse=True)[:2]
    assert {name for name, share in exact.items() if share > 0.025} <= ranking.shares.keys()
    for name, share in ranking.shares.items():
        assert share.mean == pytest.approx(exact[name], rel=0.2, abs=0.01)
    assert np.corrcoef(mtbfs[:, -1], availability(mtbfs))[0, 1] > 0.7
    assert "p299.mtbf" not in ranking.shares
    total = sum(share.mean for share in ranking.shares.values())
    assert total + ranking.others + ranking.unexplained == pytest.approx(1)
    assert f"first get more test or field hours on {max(exact, key=exact.get)[:-5]}." in " ".join(
        str(result).split()
    )


def test_a_part_that_is_never_to_blame_leads_if_it_keeps_the_crew_busy():
    rng, count = np.random.default_rng(1), 40
    names = [f"p{i}" for i in range(count)]
    units = [Unit(name=name, mtbf=20_000, mttr=2) for name in names]
    units[-1] = Unit(name=names[-1], mtbf=500, mttr=50, need=0)
    mtbfs = np.array([unit.mtbf for unit in units]) / rng.gamma(6, 1 / 6, (DRAWS, count))
    options = {"hours": 50_000, "replications": 200, "draws": 50, "seed": 1}
    result = simulate(System(units=units, crews=1), uncertain=joint(mtbfs, names), **options)
    name, share = next(iter(result.uncertainty.ranking.shares.items()))
    assert result.units["p39"].down_hours.mean == 0
    assert (name, share.mean > 0.8) == ("p39.mtbf", True)


def test_inputs_that_matter_only_together_are_not_shared_out():
    """Two units in parallel are down a share d1 d2 of the time."""
    rng = np.random.default_rng(1)
    mtbfs = 1000 / rng.choice([0.01, 4], (DRAWS, 2), p=[0.75, 0.25])
    units = [Unit(name=name, mtbf=1000, mttr=20) for name in "ab"]
    system = System(units=units, groups={"either": Group(need=1, of=("a", "b"))})
    result = simulate(system, hours=100_000, uncertain=joint(mtbfs, "ab"), seed=1)
    assert result.uncertainty.ranking.unexplained == pytest.approx(0.6, abs=0.15)
    assert "rough" in str(result)


def test_a_rate_that_may_be_next_to_nothing_is_ranked():
    rng = np.random.default_rng(1)
    rates = np.column_stack([rng.gamma(0.05, 20, DRAWS), rng.gamma(50, 1 / 50, DRAWS)]) / 1000
    units = [Unit(name=name, mtbf=1000, mttr=20) for name in "ab"]
    uncertain = joint(1 / rates.clip(1e-14), "ab")
    result = simulate(System(units=units), hours=20_000, uncertain=uncertain, draws=100, seed=1)
    assert result.uncertainty.ranking.shares["a.mtbf"].mean > 0.8


def test_one_input_alone_is_not_ranked(build):
    uncertain = {"a.mtbf": np.linspace(50, 150, 100), "a.mttr": 10}
    result = simulate(build({"a": {}}), hours=5000, uncertain=uncertain, draws=20, seed=1)
    assert result.uncertainty.ranking is None
