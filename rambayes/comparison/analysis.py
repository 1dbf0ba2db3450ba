"""Simulates every option on the same random numbers and the same draws, and chooses."""

import logging
from collections.abc import Callable, Mapping

import numpy as np

from rambayes import checks, defaults
from rambayes.comparison import information
from rambayes.comparison.choice import Prospect, choose, penalty_ranges
from rambayes.comparison.differences import differences, footing_notices
from rambayes.comparison.options import Options, candidates
from rambayes.comparison.results import ComparisonResult, Loss, Option
from rambayes.comparison.testing import check_tests, weigh_tests
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.noticing import notices_of
from rambayes.preparing import in_one_step
from rambayes.results import Estimate, Floats, Notice, listed, note, warning
from rambayes.simulation.analysis import prepare_simulation
from rambayes.simulation.moments import Moments
from rambayes.simulation.results import SimulationResult, required_measures
from rambayes.simulation.running import Simulation
from rambayes.simulation.uncertain.sources import Sources, UncertainInputs

_NAMED = 3

_log = logging.getLogger(__name__)


def prepare_comparison(
    options: Options,
    *,
    hours: float,
    penalty: float | None = None,
    test: Mapping[str, float] | None = None,
    replications: int | None = None,
    precision: float | None = None,
    target: float | None = None,
    ready: int | None = None,
    ready_target: float | None = None,
    ready_for: str | None = None,
    mission_target: float | None = None,
    mission_scenario: str | None = None,
    uncertain: UncertainInputs | None = None,
    uncertain_from: Sources | None = None,
    draws: int = defaults.COMPARED_DRAWS,
    threads: int | None = None,
    seed: int | None = None,
) -> Callable[[], ComparisonResult]:
    """Set options side by side, choose between them, and say whether to test first.

    `options` has systems by name, or designs from `optimize`, which are built into the first
    system. `penalty` is what missing any requirement would cost. `test` has the hours of each
    proposed test by its row. The rest is as for `simulate`, and a key of `uncertain` may begin with
    an option's name and a colon.
    """
    chosen, notices = candidates(options, uncertain)
    notices += notices_of(*options.values())
    seed, tests = checks.seed(seed), dict(test or {})
    runs = {
        name: prepare_simulation(
            candidate.system,
            design=candidate.design,
            uncertain=candidate.uncertain,
            uncertain_from=uncertain_from,
            hours=hours,
            replications=replications,
            precision=precision,
            target=target,
            ready=ready,
            ready_target=ready_target,
            ready_for=ready_for,
            mission_target=mission_target,
            mission_scenario=mission_scenario,
            draws=draws,
            threads=threads,
            seed=seed,
        )
        for name, candidate in chosen.items()
    }
    systems = {name: run.engine.system for name, run in runs.items()}
    notices += footing_notices(systems)
    _check_penalty(
        penalty, tests, runs, has_requirement=bool(target or ready_target or mission_target)
    )
    check_tests(tests, runs)

    def run() -> ComparisonResult:
        results = _simulated(runs)
        prospects = {n: found for n, result in results.items() if (found := _prospect(result))}
        if len(prospects) < len(results):
            prospects = {}
        losses = {n: p.loss(penalty) for n, p in prospects.items() if penalty is not None}
        choice = choose(losses) if losses else None
        if choice and choice.bayesian != choice.cautious:
            thin = _thin_records(results[choice.bayesian], runs[choice.bayesian])
            choice = choice.model_copy(update={"thin_records": thin})
        is_uncertain, worth = any(run.gathered.quantities for run in runs.values()), {}
        if penalty is not None and is_uncertain:
            by_draw = _losses_by_draw(runs, prospects, penalty, draws)
            proposed, best = weigh_tests(tests, runs, by_draw)
            perfect = information.of_perfect_information(by_draw)
            worth = {"tests": proposed, "best_test": best, "perfect_information": perfect}
        count = min(result.replications for result in results.values())
        first, gaps = next(iter(results.values())), _differences(runs, count)
        return ComparisonResult(
            hours=hours,
            replications=count,
            draws=draws if is_uncertain else None,
            seed=seed,
            currency=max(system.currency for system in systems.values()),
            penalty=penalty,
            options={
                name: _option(result, first, gaps[name], losses.get(name))
                for name, result in results.items()
            },
            differences=differences(systems),
            penalty_ranges={
                rule: penalty_ranges({n: (p.cost, getattr(p, on)) for n, p in prospects.items()})
                for rule, on in (("bayesian", "probability"), ("cautious", "belief"))
                if prospects
            },
            choice=choice,
            notices=notices + _each_once(results),
            **worth,
        )

    return run


compare = in_one_step(prepare_comparison, "compare")


def _check_penalty(
    penalty: float | None,
    tests: Mapping[str, float],
    runs: Mapping[str, Simulation],
    *,
    has_requirement: bool,
) -> None:
    if penalty is None:
        if tests:
            raise InputError(
                say("A test is worth what it saves, so --test needs --penalty, the cost of a miss.")
            )
        return
    checks.positive("penalty", penalty)
    if not has_requirement:
        raise InputError(
            say(
                "A penalty is for missing a requirement. Give --target, --ready-target or "
                "--mission-target."
            )
        )
    if not all(q.certifies for run in runs.values() for q in run.gathered.quantities.values()):
        raise InputError(
            say(
                "An input is only a range of expected values, which says nothing of the chance of "
                "a miss. So no penalty can be weighed."
            )
        )


def _simulated(runs: Mapping[str, Simulation]) -> dict[str, SimulationResult]:
    every_input = [
        quantity for run in runs.values() for quantity in run.gathered.quantities.values()
    ]
    results = {}
    for name, run in runs.items():
        _log.info(say("simulating the option {name}", name=name))
        run.among = every_input
        results[name] = run()
    return results


def _prospect(result: SimulationResult) -> Prospect | None:
    """None if there is no requirement, or none that the inputs can judge."""
    if not (measures := required_measures(result).values()):
        return None
    if result.uncertainty is None:
        # Only the simulation's noise can leave a requirement open.
        likely, surely, maybe = (
            float(all(getattr(m.at_point, end) >= m.target for m in measures))
            for end in ("mean", "low", "high")
        )
        return Prospect(result.cost.mean, likely, surely, maybe)
    whole = result.assessments.get("all") or next(iter(result.assessments.values()))
    if (p := whole.probability) is None:
        return None
    if whole.belief is None or whole.plausibility is None:
        return Prospect(result.cost.mean, p, p, p)
    return Prospect(result.cost.mean, p, whole.belief, whole.plausibility)


def _losses_by_draw(
    runs: Mapping[str, Simulation], prospects: Mapping[str, Prospect], penalty: float, draws: int
) -> Floats:
    """An option with no uncertain input fares the same in every draw."""
    losses = []
    for name, run in runs.items():
        met = run.propagated.met if run.propagated else None
        support = np.full(draws, prospects[name].probability) if met is None else met
        losses.append(prospects[name].cost + penalty * (1.0 - support))
    return np.array(losses)


def _differences(runs: Mapping[str, Simulation], count: int) -> dict[str, Estimate]:
    """Each option's Ao less the first's, replication by replication."""
    by_replication = {
        name: np.concatenate(list(run.engine.run(run.at_point(count), run.engine.availability)))
        for name, run in runs.items()
    }
    first = next(iter(by_replication.values()))
    gaps = Moments.of({name: own - first for name, own in by_replication.items()})
    margins = {name: float(gaps.reach * gaps.error(name)) for name in runs}
    return {
        name: Estimate(
            mean=mean, low=max(mean - margins[name], -1), high=min(mean + margins[name], 1)
        )
        for name, mean in gaps.mean.items()
    }


def _option(
    result: SimulationResult, first: SimulationResult, difference: Estimate, loss: Loss | None
) -> Option:
    extra = result.cost.mean - first.cost.mean
    return Option(
        availability=result.availability,
        cost=result.cost,
        difference=difference,
        cost_of_a_point=extra / (100 * difference.mean) if difference.low > 0 else None,
        measures={name: measure.at_point for name, measure in required_measures(result).items()},
        spread=result.uncertainty.availability if result.uncertainty else None,
        assessments=result.assessments,
        loss=loss,
    )


def _thin_records(result: SimulationResult, run: Simulation) -> tuple[str, ...]:
    """The inputs with evidence: first those that hold belief down, then by share of the doubt."""
    if (spread := result.uncertainty) is None:
        return ()
    shares = (
        {name: share.mean for name, share in spread.ranking.shares.items()}
        if spread.ranking
        else {}
    )
    shares |= {name: max(s, shares.get(name, 0)) for name, s in spread.held_down_by.items()}
    doubted = [name for name, quantity in run.gathered.quantities.items() if quantity.evidence]
    return tuple(sorted(doubted, key=lambda name: -shares.get(name, 0))[:_NAMED])


def _each_once(results: Mapping[str, SimulationResult]) -> list[Notice]:
    """The simulations' notices, each with the options that it is about unless that is all."""
    about: dict[Notice, list[str]] = {}
    for name, result in results.items():
        for notice in result.notices:
            about.setdefault(notice, []).append(name)
    return [
        notice
        if len(names) == len(results)
        else (warning if notice.level == "warning" else note)(
            notice.code, say("For {names}: {notice}", names=listed(names), notice=notice.text)
        )
        for notice, names in about.items()
    ]
