"""The simulator against what can be worked out on paper."""

import math

import numpy as np
import pytest
from scipy import stats

from rambayes.simulation.analysis import simulate

SHAPES = [("exponential", None), ("weibull", 0.7), ("weibull", 3), ("lognormal", 0.8)]
PAIR = {"pair": {"need": 1, "of": ["a", "b"]}}


def long_run(system):
    return simulate(system, hours=1e6, replications=40, seed=1)


def distribution(kind, shape, mean):
    if kind == "exponential":
        return stats.expon(scale=mean)
    family = stats.weibull_min if kind == "weibull" else stats.lognorm
    return family(shape, scale=mean / family(shape).mean())


def test_one_unit_from_new(build, on_target):
    result = simulate(build({"a": {}}), hours=40, replications=100_000, seed=1)
    rate = 1 / 100 + 1 / 10

    def mean_between(start, end):
        return 10 / 11 + (math.exp(-rate * start) - math.exp(-rate * end)) / (
            11 * rate * (end - start)
        )

    assert on_target(result.availability, mean_between(0, 40))
    assert all(on_target(s.availability, mean_between(s.start, s.end)) for s in result.timeline)


@pytest.mark.parametrize(("kind", "shape"), SHAPES)
def test_mtbf_and_mttr_are_means_in_any_distribution(build, on_target, kind, shape):
    unit = {"life": kind, "life_shape": shape, "repair": kind, "repair_shape": shape}
    result = long_run(build({"a": unit}, aldt=5))
    assert on_target(result.mtbf, 100)
    assert on_target(result.mean_down_time, 15)
    assert on_target(result.availability, 100 / 115)


@pytest.mark.parametrize(("kind", "shape"), SHAPES)
def test_a_mission_succeeds_as_often_as_the_life_outlasts_it(build, on_target, kind, shape):
    mission = {"name": "trip", "hours": 70, "functions": ["run"]}
    system = build({"a": {"life": kind, "life_shape": shape}}, missions=[mission])
    result = simulate(system, hours=70, replications=50_000, seed=1)
    assert on_target(result.missions["trip"].success, distribution(kind, shape, 100).sf(70))


@pytest.mark.parametrize(("kind", "shape"), SHAPES)
def test_repair_times_follow_their_distribution(build, kind, shape):
    system = build({"a": {"repair": kind, "repair_shape": shape}})
    trace = simulate(system, hours=1e6, replications=1, trace=25_000, seed=1).trace
    starts, ends = ([e.time for e in trace if e.event == k] for k in ("repair starts", "repaired"))
    lengths = np.subtract(ends, starts[: len(ends)])
    assert stats.kstest(lengths, distribution(kind, shape, 10).cdf).pvalue > 0.001


@pytest.mark.parametrize(("kind", "shape"), [*SHAPES, ("lognormal", 0.05)])
def test_minimal_repair_fails_as_often_as_the_cumulative_hazard(build, on_target, kind, shape):
    unit = {"life": kind, "life_shape": shape, "mttr": 0, "repair_effect": 0}
    result = simulate(
        build({"a": unit}), hours=700, replications=5000 * (shape != 0.05) or 50, seed=1
    )
    assert on_target(result.failures, -distribution(kind, shape, 100).logsf(700))


@pytest.mark.parametrize(("kind", "shape"), SHAPES)
@pytest.mark.parametrize("effect", [0.4, 1])
def test_maintenance_takes_age_off(build, on_target, kind, shape, effect):
    unit = {"life": kind, "life_shape": shape, "mttr": 0, "repair_effect": 0}
    level = {"name": "service", "every": 100, "hours": 0, "effect": effect}
    system = build({"a": unit}, maintenance=[level])
    life, age, expected = distribution(kind, shape, 100), 0, 0
    for _ in range(5):
        expected += life.logsf(age) - life.logsf(age + 100)
        age = (age + 100) * (1 - effect)
    assert on_target(simulate(system, hours=500, replications=10_000, seed=1).failures, expected)


@pytest.mark.parametrize(
    ("crews", "standby", "weights"),
    [
        (None, False, [1, 2 * 0.3, 0.3**2]),
        (1, False, [1, 2 * 0.3, 2 * 0.3**2]),
        (None, True, [1, 0.3, 0.3**2 / 2]),
        (1, True, [1, 0.3, 0.3**2]),
    ],
)
def test_a_pair_is_a_birth_and_death_chain(build, on_target, crews, standby, weights):
    groups = {"pair": PAIR["pair"] | {"standby": standby}}
    system = build({"a": {"mttr": 30}, "b": {"mttr": 30}}, groups=groups, crews=crews)
    assert on_target(long_run(system).availability, 1 - weights[2] / sum(weights))


def test_a_series_system_that_stops(build, on_target):
    result = long_run(build({"a": {}, "b": {"mtbf": 50, "mttr": 20}}, while_down="stop"))
    assert on_target(result.availability, 1 / 1.5)
    assert on_target(result.mtbf, 1 / (1 / 100 + 1 / 50))
    assert on_target(result.units["b"].down_hours, 1e6 * 0.4 / 1.5)


def test_a_stock_runs_out_as_a_poisson_count_passes_it(build, on_target):
    unit = {"mttr": 0, "discard_share": 0.5, "spares": 2}
    mission = {"name": "trip", "hours": 400, "functions": ["run"]}
    result = simulate(build({"a": unit}, missions=[mission]), hours=400_000, seed=1)
    assert on_target(result.stock_outs, 1000 * stats.poisson(2).sf(2))
    waited = stats.gamma(3, scale=200).expect(lambda time: 400 - time, ub=400)
    assert on_target(result.down_hours["spares"], 1000 * waited)


def test_delays_take_each_path_of_the_tree_by_its_probability(build):
    tree = {
        "report": {"hours": 1, "next": {"ship": 0.5, "never": 0, "shore": 0.5}},
        "shore": {"hours": 4, "next": {"ship": 0.2, "base": 0.7, "depot": 0.1}},
        "ship": {"hours": 2},
        "base": {"hours": 10},
        "depot": {"hours": 50},
        "never": {"hours": 999},
    }
    system = build({"a": {}}, delays={"supply": tree}, aldt="supply", aldt_cut=0.5)
    result = simulate(system, hours=1e6, replications=1, trace=25_000, seed=1)
    chances = {1.5: 0.5, 500: 0, 3.5: 0.1, 7.5: 0.35, 27.5: 0.05}
    assert {p.hours: p.probability for p in result.delay_paths} == pytest.approx(chances)
    assert result.delay_paths[2].steps == ("report", "shore", "ship")
    assert result.aldt == pytest.approx(sum(hours * p for hours, p in chances.items()))
    failed, started = (
        [e.time for e in result.trace if e.event == kind] for kind in ("failure", "repair starts")
    )
    hours, counts = np.unique(
        np.subtract(started, failed[: len(started)]).round(3), return_counts=True
    )
    assert stats.chisquare(counts, [chances[h] * counts.sum() for h in hours]).pvalue > 0.001


def test_cost_is_the_formula_of_han(build, fixed):
    costs = {"development_cost": 1000, "investment_cost": 500, "repair_cost": 8}
    unit = fixed(100, 10, mtbf_gain=0.5, mttr_cut=0.2, **costs)
    system = build({"a": unit}, aldt=4, aldt_cut=0.5, aldt_cost=40)
    result = simulate(system, hours=1600, replications=2)
    parts = {name: part.mean for name, part in result.cost_parts.items()}
    assert result.availability.mean == pytest.approx(150 / 160)
    assert parts == pytest.approx({"development": 250, "investment": 20 + 10, "repair": 10 * 10})
    assert result.cost.mean == pytest.approx(380)
